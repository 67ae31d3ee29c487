#include "portability.h"

#include <pthread.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <time.h>

#include <cstddef>
#include <new>

namespace remezfir {

#ifdef __x86_64__
bool cpu_has_avx2() { return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"); }
bool cpu_has_avx512() { return cpu_has_avx2() && __builtin_cpu_supports("avx512f"); }
#else
bool cpu_has_avx2() { return false; }
bool cpu_has_avx512() { return false; }
#endif

void* allocate_aligned(std::size_t bytes)
{
    constexpr std::size_t cache_line = 64, huge_page = 1 << 21;
    void* block;
    if (posix_memalign(&block, bytes < huge_page ? cache_line : huge_page, bytes))
        throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
    if (bytes >= huge_page)
        madvise(block, bytes, MADV_HUGEPAGE);
#endif
    return block;
}

void free_aligned(void* block) noexcept { free(block); }

void on_fork(void (*before)(), void (*in_parent)(), void (*in_child)())
{
    pthread_atfork(before, in_parent, in_child);
}

double coarse_seconds()
{
    timespec now;
#ifdef CLOCK_MONOTONIC_COARSE
    clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
#else
    clock_gettime(CLOCK_MONOTONIC, &now);
#endif
    return double(now.tv_sec) + 1e-9 * double(now.tv_nsec);
}

} // namespace remezfir
