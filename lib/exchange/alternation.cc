#include "exchange/alternation.h"

#include "numeric/parallel.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <vector>

namespace remezfir {
namespace {

bool smaller(const Sample& a, const Sample& b) { return std::abs(a.value) < std::abs(b.value); }

/// Bands that touch may both offer their common edge, and an interpolant can take it only once.
bool clash(const Sample& a, const Sample& b)
{
    return a.at == b.at || std::signbit(a.value) == std::signbit(b.value);
}

/// Keeps the largest of each run of one sign, among the points that it is offered in order.
struct Leaders {
    Sample *first, *last;

    void offer(Sample point)
    {
        for (; last != first && clash(last[-1], point); --last)
            if (!smaller(last[-1], point))
                point = last[-1];
        *last++ = point;
    }
};

/// feed(begin, end, leaders) offers the candidates that go with those items. There are room(index)
/// candidates, at most, before an item.
template <class Room, class Feed>
Samples run_leaders(std::size_t count, Room room, Feed feed)
{
    Samples found(room(count));
    if (count <= part_size) {
        Leaders leaders{found.data(), found.data()};
        feed(0, count, leaders);
        found.resize(std::size_t(leaders.last - leaders.first));
        return found;
    }
    std::vector<Slice<Sample>> parts((count + part_size - 1) / part_size), kept;
    for_parts(count, 100, {}, [&](std::size_t begin, std::size_t end) {
        Sample* const place = found.data() + room(begin);
        Leaders leaders{place, place};
        feed(begin, end, leaders);
        parts[begin / part_size] = {leaders.first, leaders.last};
    });
    for (Slice<Sample> part : parts) {
        while (!kept.empty() && part.begin != part.end && clash(kept.back().end[-1], *part.begin))
            if (!smaller(kept.back().end[-1], *part.begin))
                ++part.begin;
            else if (--kept.back().end == kept.back().begin)
                kept.pop_back();
        if (part.begin != part.end)
            kept.push_back(part);
    }
    Samples joined;
    concatenate(kept, joined);
    return joined;
}

/// Drops the smallest of points that alternate, so that the rest still do.
Samples thinned(Samples points, std::size_t count)
{
    const std::size_t size = points.size();
    if (size <= count)
        return points;
    if (size == count + 1) {
        points.erase(smaller(points.front(), points.back()) ? points.begin() : points.end() - 1);
        return points;
    }

    // A ring of the points that are left, closed by the index `size`.
    Array<std::size_t> next(size + 1), previous(size + 1);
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

    Array<std::size_t> heap(size);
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

    Samples chosen;
    chosen.reserve(count);
    for (std::size_t i = next[size]; i != size; i = next[i])
        chosen.push_back(points[i]);
    return chosen;
}

} // namespace

Samples alternating(const Samples& candidates, std::size_t count)
{
    const auto feed = [&](std::size_t begin, std::size_t end, Leaders& leaders) {
        for (std::size_t i = begin; i < end; ++i)
            leaders.offer(candidates[i]);
    };
    return thinned(run_leaders(candidates.size(), [](std::size_t i) { return i; }, feed), count);
}

// The old points stay among the candidates, with their nominal errors, so that alternation
// survives round-off and a level of zero.
Samples next_reference(const Samples& reference, double level, const Samples& extrema, Step step)
{
    double least = std::abs(level);
    if (step >= Step::worst && !extrema.empty()) {
        const double most =
            std::abs(std::max_element(extrema.begin(), extrema.end(), smaller)->value);
        least = step == Step::single ? most : (least + most) / 2;
    }
    // Item k is the extrema between the old points k - 1 and k, and then that point.
    const auto extrema_before = [&](std::size_t k) {
        if (k == 0 || k > reference.size())
            return k ? extrema.end() : extrema.begin();
        return std::partition_point(extrema.begin(), extrema.end(), [&](const Sample& one) {
            return one.at < reference[k - 1].at;
        });
    };
    const auto feed = [&](std::size_t begin, std::size_t end, Leaders& leaders) {
        auto extremum = extrema_before(begin);
        for (std::size_t k = begin; k < end; ++k) {
            const Sample* largest = nullptr;
            for (; extremum != extrema.end() &&
                   (k == reference.size() || extremum->at < reference[k].at);
                 ++extremum) {
                const bool contradicts_old_point = // in round-off only
                    k > 0 && extremum->at == reference[k - 1].at &&
                    std::signbit(extremum->value) != std::signbit(alternated(level, k - 1));
                if (!(std::abs(extremum->value) >= least) || contradicts_old_point)
                    continue;
                if (step == Step::free)
                    leaders.offer(*extremum);
                else if (!largest || smaller(*largest, *extremum))
                    largest = &*extremum;
            }
            if (largest)
                leaders.offer(*largest);
            if (k < reference.size())
                leaders.offer({reference[k].at, alternated(level, k), reference[k].piece});
        }
    };
    const auto room = [&](std::size_t k) {
        return k + std::size_t(extrema_before(k) - extrema.begin());
    };
    return thinned(run_leaders(reference.size() + 1, room, feed), reference.size());
}

} // namespace remezfir
