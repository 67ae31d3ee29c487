// Bands that touch act as one when points are spread over them.
#pragma once

#include "exchange/scaled_spec.h"

#include <algorithm>
#include <cstddef>
#include <functional>
#include <vector>

namespace remezfir {

struct Span {
    std::size_t first, last; ///< Intervals, inclusive.
    double lo, hi;
    /// The room, in steps between points, to leave at each end: half a step at a forced zero.
    double inset_lo, inset_hi;

    bool wide() const { return hi - lo > min_separation; }
};

std::vector<Span> spans_of(const ScaledSpec& spec);

/// Shares `count` points among the spans, in proportion to `masses`, with at least one
/// in each. Empty if there are too many spans for that.
std::vector<std::size_t> allocate_points(std::size_t count, const std::vector<Span>& spans,
                                         const std::vector<double>& masses);

/// Puts counts[s] points in span s, at quantile(s, share) for evenly spaced shares in [0, 1].
/// Empty if two of them coincide.
Reference place_points(const ScaledSpec& spec, const std::vector<Span>& spans,
                       const std::vector<std::size_t>& counts,
                       const std::function<double(std::size_t, double)>& quantile);

/// The broken line through (xs, ys), at x. There are two or more xs, ascending.
inline double interpolate(const std::vector<double>& xs, const std::vector<double>& ys, double x)
{
    const auto i = std::size_t(std::upper_bound(xs.begin() + 1, xs.end() - 1, x) - xs.begin());
    return ys[i - 1] + (ys[i] - ys[i - 1]) * (x - xs[i - 1]) / (xs[i] - xs[i - 1]);
}

} // namespace remezfir
