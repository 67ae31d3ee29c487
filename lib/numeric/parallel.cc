#include "numeric/parallel.h"

#include "kernels/kernels.h"

#include <remezfir/runtime.h>

#ifdef _OPENMP
#include <omp.h>
#endif

#include <algorithm>
#include <cstddef>
#include <exception>
#include <functional>

namespace remezfir {
namespace {

/// Work is counted in multiply-adds. Below this amount, a loop is not worth waking threads for.
constexpr std::size_t min_parallel_work = 1'000'000;
/// Smaller chunks balance the load better, and larger ones cost less to schedule.
constexpr std::size_t work_per_chunk = 100'000;
/// Each thread does this much between two polls, which takes some tens of milliseconds.
constexpr std::size_t work_between_polls = 200'000'000;

using Body = std::function<void(std::size_t, std::size_t)>;

#ifdef _OPENMP
// OpenMP's worker threads do not survive a fork, and a child process that waits for them hangs. A
// child therefore runs everything on one thread.
bool forked = false;
struct ForkWatch {
    ForkWatch()
    {
        on_fork(nullptr, nullptr, [] { forked = true; });
    }
} fork_watch;

void run_on_threads(std::size_t first, std::size_t last, std::size_t chunk, const Body& body)
{
    std::exception_ptr failure;
#pragma omp parallel for schedule(guided)
    for (std::size_t begin = first; begin < last; begin += chunk)
        try {
            body(begin, std::min(begin + chunk, last));
        } catch (const std::exception&) {
#pragma omp critical(remezfir_failure)
            failure = std::current_exception();
        }
    if (failure)
        std::rethrow_exception(failure);
}
#else
void run_on_threads(std::size_t first, std::size_t last, std::size_t, const Body& body)
{
    body(first, last);
}
#endif

void distribute(std::size_t count, std::size_t cost, std::size_t chunk, const Poll& poll,
                const Body& body)
{
    if (count * cost < min_parallel_work || count <= chunk) {
        body(0, count);
        return;
    }
    const auto threads = std::size_t(thread_count());
    const std::size_t slice = (work_between_polls / (chunk * cost) + 1) * chunk * threads;
    for (std::size_t first = 0; first < count; first += slice) {
        const std::size_t last = std::min(first + slice, count);
        if (threads == 1)
            body(first, last);
        else
            run_on_threads(first, last, chunk, body);
        if (poll)
            poll();
    }
}

} // namespace

#ifdef _OPENMP
bool has_openmp() { return true; }
int thread_count() { return forked ? 1 : omp_get_max_threads(); }
void limit_threads(int most) { omp_set_num_threads(std::max(most, 1)); }
#else
bool has_openmp() { return false; }
int thread_count() { return 1; }
void limit_threads(int) {}
#endif

void for_blocks(std::size_t count, std::size_t cost, const Poll& poll,
                const std::function<void(std::size_t, std::size_t)>& body)
{
    distribute(count, cost, kernels::padded(work_per_chunk / std::max<std::size_t>(cost, 1) + 1),
               poll, body);
}

void for_each(std::size_t count, std::size_t cost, const Poll& poll,
              const std::function<void(std::size_t)>& body)
{
    distribute(count, cost, 1, poll, [&](std::size_t begin, std::size_t end) {
        for (std::size_t index = begin; index < end; ++index)
            body(index);
    });
}

} // namespace remezfir
