#include "numeric/array.h"

#include "portability.h"

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <utility>

namespace remezfir {
namespace {

constexpr std::size_t most_spare = 64;

thread_local BlockPool* current = nullptr;

/// In steps of an eighth, so that arrays of nearly one length can take each other's blocks.
std::size_t rounded(std::size_t bytes)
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

void* BlockPool::take_large(std::size_t bytes)
{
    const std::size_t size = rounded(bytes);
    if (current) {
        auto& spare = current->spare_;
        const auto found = std::find_if(spare.rbegin(), spare.rend(),
                                        [&](const auto& one) { return one.first == size; });
        if (found != spare.rend()) {
            void* const block = found->second;
            spare.erase(std::next(found).base());
            return block;
        }
        spare.reserve(most_spare); // so that giving back cannot fail
    }
    return allocate_aligned(size);
}

void BlockPool::give_back_large(void* block, std::size_t bytes) noexcept
{
    if (!current || !current->spare_.capacity())
        return free_aligned(block);
    auto& spare = current->spare_;
    if (spare.size() == most_spare) {
        free_aligned(spare.front().second);
        spare.erase(spare.begin());
    }
    spare.emplace_back(rounded(bytes), block);
}

} // namespace remezfir
