// A vector for the long arrays of a design. With a million taps, fresh pages from the system would
// cost more than the arithmetic, and one thread would clear them all.
#pragma once

#include <cstddef>
#include <new>
#include <utility>
#include <vector>

namespace remezfir {

/// While one of these lives, the large blocks that its thread frees are kept for its next use.
class BlockPool {
public:
    BlockPool();
    BlockPool(const BlockPool&) = delete;
    ~BlockPool();

    /// Aligned as by `operator new`; large blocks to a cache line.
    static void* take(std::size_t bytes)
    {
        return bytes < least_large ? ::operator new(bytes) : take_large(bytes);
    }
    static void give_back(void* block, std::size_t bytes) noexcept
    {
        bytes < least_large ? ::operator delete(block) : give_back_large(block, bytes);
    }

    static constexpr std::size_t least_large = 1 << 17;

private:
    static void* take_large(std::size_t bytes);
    static void give_back_large(void* block, std::size_t bytes) noexcept;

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

    T* allocate(std::size_t count) { return static_cast<T*>(BlockPool::take(count * sizeof(T))); }
    void deallocate(T* block, std::size_t count) { BlockPool::give_back(block, count * sizeof(T)); }

    template <class U, class... Arguments>
    void construct(U* place, Arguments&&... arguments)
    {
        if constexpr (sizeof...(Arguments) > 0)
            new (place) U(std::forward<Arguments>(arguments)...);
    }

    bool operator==(const PoolAllocator&) const { return true; }
    bool operator!=(const PoolAllocator&) const { return false; }
};

/// For plain data. Unlike a std::vector's, items that are given no value are left unset.
template <class T>
using Array = std::vector<T, PoolAllocator<T>>;

} // namespace remezfir
