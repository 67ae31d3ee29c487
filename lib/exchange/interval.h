// A stretch of frequency on which the exchange watches the error.
#pragma once

#include "numeric/double_double.h"
#include "numeric/peaks.h"

#include <remezfir/problem.h>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <vector>

namespace remezfir {

/// Frequencies, ascending, with the weighted error at each; `piece` indexes Task::intervals.
using Reference = Samples;

inline std::vector<double> frequencies_of(const Reference& reference)
{
    std::vector<double> frequencies(reference.size());
    std::transform(reference.begin(), reference.end(), frequencies.begin(),
                   [](const Sample& point) { return point.at; });
    return frequencies;
}

/// The weighted error may reach `base + share * level`, and the exchange minimises the level.
/// A plain band has no base. A held band has next to no share. The ceiling on a gap has both.
struct ErrorBound {
    double base = 0;
    double share = 1;
    double base_tolerance = 0; ///< By how much a finished design may pass the base.

    double at(double level) const { return base + share * level; }
    /// The level that an error of this size needs.
    double level_for(double size) const { return (size - base - base_tolerance) / share; }
};

struct Interval {
    double lo, hi;
    double first, last; ///< The part that is searched: just short of a forced zero.
    double gain;        ///< At `lo`.
    double slope;       ///< With a gain shape, of its chord.
    double weight;
    bool relative;
    const Shape* gain_shape;
    const Shape* weight_shape;
    ErrorBound allowed;
    std::optional<std::size_t> band; ///< Its place in the Problem; none on a gap.

    // Surveyed once, since shapes are slow to ask.
    double peak, weight_at_peak;
    double weight_at_lo, weight_at_hi;
    double max_noise_weight; ///< The most that round-off is weighted by.

    bool shaped() const { return gain_shape || weight_shape; }
    bool minimised() const { return band && allowed.base == 0; }
    bool held() const { return band && allowed.base > 0; }
    bool ceiling() const { return !band && allowed.base > 0; }

    template <class Real = double>
    Real line(double f) const
    {
        return Real(gain) + Real(slope) * (Real(f) - Real(lo));
    }

    double unshaped_weight(double f) const { return relative ? 2 * weight / f : weight; }

    /// Round-off in an odd response vanishes at DC too, so 1 / f does not magnify it for ever.
    double noise_weight(const Sample& point) const
    {
        return relative ? point.weight * std::min(1.0, point.at / noise_corner) : point.weight;
    }
    double noise_corner; ///< The frequency below which that is so.

    void scale_weight(double factor)
    {
        for (double* one :
             {&weight, &weight_at_peak, &weight_at_lo, &weight_at_hi, &max_noise_weight})
            *one *= factor;
    }
};

} // namespace remezfir
