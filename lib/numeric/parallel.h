// Parallel loops that can be interrupted, and whose results do not depend on the thread count.
#pragma once

#include "numeric/array.h"

#include <remezfir/minimax.h>

#include <algorithm>
#include <cstddef>
#include <functional>
#include <vector>

namespace remezfir {

/// The nominal cost of an item that is limited by memory traffic rather than by arithmetic. It
/// makes such loops use threads from about 16,000 items on.
inline constexpr std::size_t light_item_cost = 64;

/// Runs body(begin, end) over [0, count), in ranges that begin at a multiple of kernels::block. The
/// items must be independent of each other. `cost` is the rough work per item, in multiply-adds. It
/// only decides whether to use threads, how to divide the work and when to poll.
void for_blocks(std::size_t count, std::size_t cost, const Poll& poll,
                const std::function<void(std::size_t, std::size_t)>& body);

/// Runs body(index) for each of a few expensive items, which are scheduled one at a time.
void for_each(std::size_t count, std::size_t cost, const Poll& poll,
              const std::function<void(std::size_t)>& body);

/// The number of items in one part of a reduction. It is fixed, so that the order of a sum, and
/// hence its rounding, does not depend on the thread count.
inline constexpr std::size_t part_size = 4096;

/// Runs body(begin, end) on each part of [0, count).
template <class Body>
void for_parts(std::size_t count, std::size_t cost, const Poll& poll, Body body)
{
    if (count <= part_size)
        return body(0, count);
    for_each((count + part_size - 1) / part_size, cost * part_size, poll, [&](std::size_t index) {
        body(index * part_size, std::min(count, (index + 1) * part_size));
    });
}

/// Computes part(begin, end) for each part of [0, count), and folds the results in order with
/// `join`, starting from `total`.
template <class Value, class Part, class Join>
Value parallel_reduce(std::size_t count, std::size_t cost, const Poll& poll, Value total, Part part,
                      Join join)
{
    if (count <= part_size)
        return join(std::move(total), part(0, count));
    std::vector<Value> parts((count + part_size - 1) / part_size);
    for_parts(count, cost, poll, [&](std::size_t begin, std::size_t end) {
        parts[begin / part_size] = part(begin, end);
    });
    for (Value& value : parts)
        total = join(std::move(total), std::move(value));
    return total;
}

/// Returns the sum of term(i) for i in [0, count).
template <class Value, class Term>
Value parallel_sum(std::size_t count, std::size_t cost, Term term)
{
    const auto part = [&](std::size_t begin, std::size_t end) {
        Value total = 0.0;
        for (std::size_t i = begin; i < end; ++i)
            total = total + term(i);
        return total;
    };
    return parallel_reduce(count, cost, {}, Value(0.0), part, std::plus<>());
}

/// Runs body(i) for every item, where each item is little more than a load and a store.
template <class Body>
void for_items(std::size_t count, Body body)
{
    for_parts(count, light_item_cost, {}, [&](std::size_t begin, std::size_t end) {
        for (std::size_t i = begin; i < end; ++i)
            body(i);
    });
}

template <class T>
void parallel_copy(const Array<T>& from, Array<T>& to)
{
    to.clear();
    to.resize(from.size());
    for_items(from.size(),
              [source = from.data(), target = to.data()](std::size_t i) { target[i] = source[i]; });
}

/// A contiguous range of an array.
template <class T>
struct Slice {
    const T* begin;
    const T* end;
};

template <class T>
void concatenate(const std::vector<Slice<T>>& slices, Array<T>& to)
{
    std::vector<std::size_t> starts{0};
    for (const Slice<T>& slice : slices)
        starts.push_back(starts.back() + std::size_t(slice.end - slice.begin));
    to.clear();
    to.resize(starts.back());
    for_each(slices.size(), light_item_cost * part_size, {}, [&](std::size_t i) {
        std::copy(slices[i].begin, slices[i].end, to.data() + starts[i]);
    });
}

} // namespace remezfir
