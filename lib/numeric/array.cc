#include "numeric/array.h"

#include "portability.h"

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <utility>

namespace remezfir {
namespace {

/// The number of free blocks that a pool keeps. More would save allocations but hold more memory.
constexpr std::size_t max_spare_blocks = 64;

thread_local BlockPool* current = nullptr;

/// Rounds up to one of eight sizes per octave, so that arrays of similar length can share blocks.
std::size_t size_class(std::size_t bytes)
{
    const std::size_t step = std::size_t{1} << (bit_length(bytes) - 4);
    return (bytes + step - 1) / step * step;
}

} // namespace

BlockPool::BlockPool() : outer_(std::exchange(current, this)) {}

BlockPool::~BlockPool()
{
    current = outer_;
    for (const auto& [size, block] : spare_)
        free_aligned(block);
}

void* BlockPool::acquire_large(std::size_t bytes)
{
    const std::size_t size = size_class(bytes);
    if (current) {
        auto& spare = current->spare_;
        const auto found = std::find_if(spare.rbegin(), spare.rend(),
                                        [&](const auto& one) { return one.first == size; });
        if (found != spare.rend()) {
            void* const block = found->second;
            spare.erase(std::next(found).base());
            return block;
        }
        spare.reserve(max_spare_blocks); // so that releasing a block never has to allocate
    }
    return allocate_aligned(size);
}

void BlockPool::release_large(void* block, std::size_t bytes) noexcept
{
    if (!current || !current->spare_.capacity())
        return free_aligned(block);
    auto& spare = current->spare_;
    if (spare.size() == max_spare_blocks) {
        free_aligned(spare.front().second);
        spare.erase(spare.begin());
    }
    spare.emplace_back(size_class(bytes), block);
}

} // namespace remezfir
