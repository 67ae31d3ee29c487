// A Problem made ready for the exchange: checked, scaled, and kept clear of forced zeros.
#pragma once

#include "exchange/filter_type.h"
#include "numeric/peaks.h"

#include <remezfir/minimax.h>

#include <algorithm>
#include <optional>

namespace remezfir {

/// A deviation this small, next to the largest gain, counts as none: some 90 roundings of it.
inline constexpr double round_off = 2e-14;

/// Frequencies, ascending, with the weighted error at each; `piece` indexes Task::intervals.
using Reference = std::vector<Sample>;

inline std::vector<double> frequencies_of(const Reference& reference)
{
    std::vector<double> frequencies(reference.size());
    std::transform(reference.begin(), reference.end(), frequencies.begin(),
                   [](const Sample& point) { return point.at; });
    return frequencies;
}

struct Interval {
    double lo, hi;
    double first, last; ///< The part that is searched: just short of a forced zero.
    double gain;        ///< At `lo`.
    double slope;
    double weight;
    bool relative;
    double heaviest;                 ///< The most that round-off is weighted by.
    std::optional<std::size_t> band; ///< Its place in the Problem; none for a guard on a gap.

    template <class Real = double>
    Real desired(double f) const
    {
        return Real(gain) + Real(slope) * (Real(f) - Real(lo));
    }

    double weight_at(double f) const { return relative ? 2 * weight / f : weight; }

    /// Round-off in an odd response vanishes at DC too, so 1 / f does not magnify it for ever.
    double noise_weight(double f) const { return std::min(weight_at(f), heaviest); }
};

struct Gap {
    double lo, hi;
    const Interval* before; ///< Null at DC.
    const Interval* after;  ///< Null at Nyquist.
};

struct Task {
    Task(const Problem& problem, const Options& options);

    FilterType type;
    std::vector<Interval> intervals;
    std::size_t band_count;
    double scale;     ///< The power of two by which the gains were divided.
    double peak_gain; ///< After that division.
    Options options;

    /// The weighted error at `point` that counts as none.
    double allowance(const Sample& point) const
    {
        return round_off * peak_gain * intervals[point.piece].noise_weight(point.at);
    }

    /// The weight of P(cos pi f), that is, with the type's factor.
    double polynomial_weight(const Sample& point) const
    {
        return intervals[point.piece].weight_at(point.at) * type.factor(point.at);
    }

    double heaviest_weight() const;
    std::vector<Gap> gaps() const;

    /// The same bands for a shorter filter of the same type.
    Task with_terms(std::size_t terms) const;

    /// With a band in every gap that weighs `share` of the heaviest band. That holds the gain
    /// there to the error divided by that weight.
    Task with_guards(double share) const;

    void poll() const
    {
        if (options.poll)
            options.poll();
    }
};

} // namespace remezfir
