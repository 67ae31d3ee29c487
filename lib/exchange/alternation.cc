#include "exchange/alternation.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace remezfir {
namespace {

bool smaller(const Sample& a, const Sample& b) { return std::abs(a.value) < std::abs(b.value); }

/// The largest of each run of one sign. Bands that touch may both offer their common edge, and
/// an interpolant can take it only once.
std::vector<Sample> run_leaders(const std::vector<Sample>& candidates)
{
    std::vector<Sample> leaders;
    leaders.reserve(candidates.size());
    for (Sample point : candidates) {
        while (!leaders.empty() &&
               (leaders.back().at == point.at ||
                std::signbit(leaders.back().value) == std::signbit(point.value))) {
            if (!smaller(leaders.back(), point))
                point = leaders.back();
            leaders.pop_back();
        }
        leaders.push_back(point);
    }
    return leaders;
}

} // namespace

std::vector<Sample> alternating(const std::vector<Sample>& candidates, std::size_t count)
{
    const std::vector<Sample> points = run_leaders(candidates);
    const std::size_t size = points.size();
    if (size <= count)
        return points;

    // A ring of the points that are left, closed by the index `size`.
    std::vector<std::size_t> next(size + 1), previous(size + 1);
    for (std::size_t i = 0; i <= size; ++i) {
        next[i] = i == size ? 0 : i + 1;
        previous[i] = i == 0 ? size : i - 1;
    }
    std::size_t left = size;
    const auto drop = [&](std::size_t i) {
        next[previous[i]] = next[i];
        previous[next[i]] = previous[i];
        next[i] = i;
        --left;
    };
    const auto drop_smaller = [&](std::size_t i, std::size_t j) {
        drop(smaller(points[i], points[j]) ? i : j);
    };

    std::vector<std::size_t> heap(size);
    std::iota(heap.begin(), heap.end(), 0);
    const auto larger = [&](std::size_t i, std::size_t j) { return smaller(points[j], points[i]); };
    std::make_heap(heap.begin(), heap.end(), larger);
    while (left > count + 1) {
        std::pop_heap(heap.begin(), heap.end(), larger);
        const std::size_t i = heap.back(), before = previous[i], after = next[i];
        heap.pop_back();
        if (after == i)
            continue;
        drop(i);
        if (before != size && after != size) // its neighbours now share a sign
            drop_smaller(before, after);
    }
    if (left > count)
        drop_smaller(next[size], previous[size]);

    std::vector<Sample> chosen;
    chosen.reserve(count);
    for (std::size_t i = next[size]; i != size; i = next[i])
        chosen.push_back(points[i]);
    return chosen;
}

// The old points stay among the candidates, with their nominal errors, so that alternation
// survives round-off and a level of zero.
std::vector<Sample> next_reference(const std::vector<Sample>& reference, double level,
                                   const std::vector<Sample>& extrema, Step step)
{
    double least = std::abs(level);
    if (step >= Step::worst && !extrema.empty()) {
        const double most =
            std::abs(std::max_element(extrema.begin(), extrema.end(), smaller)->value);
        least = step == Step::single ? most : (least + most) / 2;
    }
    std::vector<Sample> candidates;
    candidates.reserve(reference.size() + extrema.size());
    auto extremum = extrema.begin();
    for (std::size_t k = 0; k <= reference.size(); ++k) {
        const std::size_t before = candidates.size();
        for (;
             extremum != extrema.end() && (k == reference.size() || extremum->at < reference[k].at);
             ++extremum) {
            const bool contradicts_old_point = // in round-off only
                k > 0 && extremum->at == reference[k - 1].at &&
                std::signbit(extremum->value) != std::signbit(alternated(level, k - 1));
            if (!(std::abs(extremum->value) >= least) || contradicts_old_point)
                continue;
            if (step == Step::free || candidates.size() == before)
                candidates.push_back(*extremum);
            else if (smaller(candidates.back(), *extremum))
                candidates.back() = *extremum;
        }
        if (k < reference.size())
            candidates.push_back({reference[k].at, alternated(level, k), reference[k].piece});
    }
    return alternating(candidates, reference.size());
}

} // namespace remezfir
