// A vector type for the long arrays of a design. It reuses freed memory and skips initialisation.
// With a million taps, getting fresh pages from the system and clearing them on one thread would
// take longer than the arithmetic.
#pragma once

#include <cstddef>
#include <new>
#include <utility>
#include <vector>

namespace remezfir {

/// While a pool exists, large blocks that its thread frees are kept for that thread to reuse.
class BlockPool {
public:
    BlockPool();
    BlockPool(const BlockPool&) = delete;
    ~BlockPool();

    /// Small blocks are aligned as by `operator new`, and large ones to a cache line.
    static void* acquire(std::size_t bytes)
    {
        return bytes < min_pooled_bytes ? ::operator new(bytes) : acquire_large(bytes);
    }
    static void release(void* block, std::size_t bytes) noexcept
    {
        bytes < min_pooled_bytes ? ::operator delete(block) : release_large(block, bytes);
    }

    /// Smaller blocks are left to the general allocator, which reuses them well enough.
    static constexpr std::size_t min_pooled_bytes = 1 << 17;

private:
    static void* acquire_large(std::size_t bytes);
    static void release_large(void* block, std::size_t bytes) noexcept;

    BlockPool* outer_;
    std::vector<std::pair<std::size_t, void*>> spare_;
};

template <class T>
struct PoolAllocator {
    using value_type = T;

    PoolAllocator() = default;
    template <class U>
    PoolAllocator(const PoolAllocator<U>&)
    {
    }

    T* allocate(std::size_t count)
    {
        return static_cast<T*>(BlockPool::acquire(count * sizeof(T)));
    }
    void deallocate(T* block, std::size_t count) { BlockPool::release(block, count * sizeof(T)); }

    template <class U, class... Arguments>
    void construct(U* place, Arguments&&... arguments)
    {
        if constexpr (sizeof...(Arguments) > 0)
            new (place) U(std::forward<Arguments>(arguments)...);
    }

    bool operator==(const PoolAllocator&) const { return true; }
    bool operator!=(const PoolAllocator&) const { return false; }
};

/// A vector of plain data. Elements that are given no value are left uninitialised.
template <class T>
using Array = std::vector<T, PoolAllocator<T>>;

} // namespace remezfir
