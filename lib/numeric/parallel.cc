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

constexpr std::size_t work_worth_threads = 1'000'000;
constexpr std::size_t work_per_task = 100'000;
constexpr std::size_t work_between_polls = 200'000'000; // per thread; some tens of milliseconds

using Body = std::function<void(std::size_t, std::size_t)>;

#ifdef _OPENMP
// OpenMP's workers do not survive a fork, and a child that waits for them never wakes.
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

void share_out(std::size_t count, std::size_t cost, std::size_t chunk, const Poll& poll,
               const Body& body)
{
    if (count * cost < work_worth_threads || count <= chunk) {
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
    share_out(count, cost, kernels::padded(work_per_task / std::max<std::size_t>(cost, 1) + 1),
              poll, body);
}

void for_each(std::size_t count, std::size_t cost, const Poll& poll,
              const std::function<void(std::size_t)>& body)
{
    share_out(count, cost, 1, poll, [&](std::size_t begin, std::size_t end) {
        for (std::size_t index = begin; index < end; ++index)
            body(index);
    });
}

} // namespace remezfir
