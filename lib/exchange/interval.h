// A range of frequency on which the exchange bounds the error: either a band or a bounded gap.
#pragma once

#include "numeric/double_double.h"
#include "numeric/peaks.h"

#include <remezfir/problem.h>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <vector>

namespace remezfir {

/// The reference of the Remez exchange: ascending frequencies with the weighted error at each. A
/// point's `piece` is an index into ScaledSpec::intervals.
using Reference = Samples;

inline std::vector<double> frequencies_of(const Reference& reference)
{
    std::vector<double> frequencies(reference.size());
    std::transform(reference.begin(), reference.end(), frequencies.begin(),
                   [](const Sample& point) { return point.at; });
    return frequencies;
}

/// The weighted error in an interval may reach base + share * level, and the exchange minimises the
/// level. An ordinary band has base = 0 and share = 1. A band that is held to a limit has that
/// limit as its base, and a share of nearly 0. The ceiling on a gap uses both terms, and so does a
/// band with slack.
///
/// Grenez, "Design of linear or minimum-phase FIR filters by constrained Chebyshev approximation".
struct ErrorBound {
    double base = 0;
    double share = 1;
    double base_tolerance = 0; ///< How far a finished design may exceed the base.

    double at(double level) const { return base + share * level; }
    /// The lowest level that allows an error of this magnitude.
    double level_for(double size) const { return (size - base - base_tolerance) / share; }
};

struct Interval {
    double lo, hi;
    double first, last; ///< The range that is searched. It stops just short of a forced zero.
    double gain;        ///< The desired gain at `lo`.
    double slope;       ///< The desired gain's slope; with a gain shape, its chord's.
    double weight;
    bool relative;
    const Shape* gain_shape;
    const Shape* weight_shape;
    ErrorBound allowed;
    std::optional<std::size_t> band; ///< The index into Problem::bands. A gap has none.
    double slack;                    ///< The part of the base that is no part of the band's error.
    std::size_t samples;
    /// Whether it is a stopband with so much slack that, like a gap, it may have no ripples at all.
    bool mostly_slack;

    // These are computed once, because Shape callbacks are slow. `peak` is the largest desired
    // |gain|.
    double peak, weight_at_peak;
    double weight_at_lo, weight_at_hi;
    double max_noise_weight; ///< The largest value of `noise_weight` in the interval.

    bool shaped() const { return gain_shape || weight_shape; }
    bool held() const { return band && allowed.base_tolerance > 0; }
    bool minimised() const { return band && !held(); }
    bool ceiling() const { return (!band || mostly_slack) && allowed.base > 0; }

    template <class Real = double>
    Real line(double f) const
    {
        return Real(gain) + Real(slope) * (Real(f) - Real(lo));
    }

    double unshaped_weight(double f) const { return relative ? 2 * weight / f : weight; }

    /// The weight by which round-off in A is multiplied at a point. With odd symmetry the round-off
    /// itself vanishes at DC, so a relative weight stops magnifying it below `noise_corner`.
    double noise_weight(const Sample& point) const
    {
        return relative ? point.weight * std::min(1.0, point.at / noise_corner) : point.weight;
    }
    double noise_corner;

    void scale_weight(double factor)
    {
        for (double* one :
             {&weight, &weight_at_peak, &weight_at_lo, &weight_at_hi, &max_noise_weight})
            *one *= factor;
    }
};

} // namespace remezfir
