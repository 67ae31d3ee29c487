#include "numeric/array.h"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>

namespace remezfir {
namespace {

constexpr std::size_t huge_page = 1 << 21, most_spare = 64;

thread_local Recycling* current = nullptr;

/// In steps of an eighth, so that arrays of nearly one length can take each other's blocks.
std::size_t rounded(std::size_t bytes)
{
    const std::size_t step = std::size_t{1} << (60 - __builtin_clzll(bytes));
    return (bytes + step - 1) / step * step;
}

} // namespace

Recycling::Recycling() : outer_(std::exchange(current, this)) {}

Recycling::~Recycling()
{
    current = outer_;
    for (const auto& [size, block] : spare_)
        std::free(block);
}

void* Recycling::take_large(std::size_t bytes)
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
    void* block;
    if (posix_memalign(&block, size < huge_page ? 64 : huge_page, size))
        throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
    if (size >= huge_page)
        madvise(block, size, MADV_HUGEPAGE);
#endif
    return block;
}

void Recycling::give_back_large(void* block, std::size_t bytes) noexcept
{
    if (!current || !current->spare_.capacity())
        return std::free(block);
    auto& spare = current->spare_;
    if (spare.size() == most_spare) {
        std::free(spare.front().second);
        spare.erase(spare.begin());
    }
    spare.emplace_back(rounded(bytes), block);
}

} // namespace remezfir
