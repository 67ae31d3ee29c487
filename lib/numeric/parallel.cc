#include "numeric/parallel.h"

#include "kernels/kernels.h"

#include <remezfir/runtime.h>

#include <omp.h>
#include <pthread.h>

#include <algorithm>

namespace remezfir {
namespace {

constexpr std::size_t work_worth_threads = 1'000'000;
constexpr std::size_t work_per_task = 100'000;
constexpr std::size_t work_between_polls = 200'000'000; // per thread; some tens of milliseconds

// OpenMP's workers do not survive a fork, and a child that waits for them never wakes.
bool forked = false;
[[maybe_unused]] const int fork_watch = pthread_atfork(nullptr, nullptr, [] { forked = true; });

} // namespace

int thread_count() { return forked ? 1 : omp_get_max_threads(); }

void for_blocks(std::size_t count, std::size_t cost, const Poll& poll,
                const std::function<void(std::size_t, std::size_t)>& body)
{
    if (count * cost < work_worth_threads) {
        body(0, count);
        return;
    }
    const auto threads = std::size_t(thread_count());
    const std::size_t task = kernels::padded(work_per_task / cost + 1);
    const std::size_t slice = (work_between_polls / (task * cost) + 1) * task * threads;
    for (std::size_t first = 0; first < count; first += slice) {
        const std::size_t last = std::min(first + slice, count);
        if (threads == 1) {
            body(first, last);
        } else {
#pragma omp parallel for schedule(dynamic)
            for (std::size_t begin = first; begin < last; begin += task)
                body(begin, std::min(begin + task, last));
        }
        if (poll)
            poll();
    }
}

} // namespace remezfir
