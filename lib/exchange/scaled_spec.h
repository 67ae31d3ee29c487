// A Problem made ready for the exchange: checked, scaled, and kept clear of forced zeros.
#pragma once

#include "exchange/filter_type.h"
#include "exchange/interval.h"
#include "numeric/parallel.h"

#include <remezfir/minimax.h>

#include <algorithm>
#include <cstddef>
#include <vector>

namespace remezfir {

/// A deviation this small, next to the largest gain, counts as none: some 90 roundings of it.
inline constexpr double round_off = 2e-14;

/// Edges closer than this are one frequency.
inline constexpr double min_separation = 1e-13;

struct Gap {
    double lo, hi;
    const Interval* before; ///< Null at DC.
    const Interval* after;  ///< Null at Nyquist.
};

/// The gains and the weights at some frequencies of a shaped interval.
struct DesiredValues {
    std::vector<double> gains; ///< Empty if the gain is the interval's line.
    std::vector<double> weights;
};

struct ScaledSpec {
    /// `problem` must outlive the task and its copies.
    ScaledSpec(const Problem& problem, const Options& options);

    FilterType type;
    std::vector<Interval> intervals; ///< Ascending.
    std::vector<ForcedPoint> forced;
    std::size_t band_count;
    double scale = 1;     ///< The power of two by which the gains were divided.
    double peak_gain = 0; ///< After that division.
    double give_up_level; ///< Work stops once the level is proven to be above this.
    Options options;

    /// Forced points take the place of some.
    std::size_t reference_size() const { return type.reference_size() - forced.size(); }

    /// Whether any interval has a base.
    bool constrained() const;

    /// The error changes sign at a forced point, so alternation is counted with this factor.
    double alternation_sign(double f) const { return forced_below(f) % 2 ? -1 : 1; }

    std::size_t forced_below(double f) const
    {
        const auto below = [&](const ForcedPoint& point) { return point.frequency < f; };
        return std::size_t(std::partition_point(forced.begin(), forced.end(), below) -
                           forced.begin());
    }

    /// The weighted error at a weighed point that counts as none.
    double round_off_floor(const Sample& point) const
    {
        return round_off * peak_gain * intervals[point.piece].noise_weight(point);
    }

    DesiredValues desired(const Interval& interval, const std::vector<double>& frequencies) const;

    /// Fills in each point's weight, and its weighted error given amplitude(index).
    template <class Amplitude>
    void fill_errors(Sample* points, std::size_t count, Amplitude amplitude) const;

    /// With the error of the filter that is zero everywhere.
    void fill_errors(Samples& points) const;

    /// Runs body(begin, end) over points to be weighed: side by side, unless that asks a shape.
    template <class Body>
    void for_points(std::size_t count, Body body) const
    {
        if (count <= part_size || shaped())
            return body(0, count);
        for_parts(count, 200, options.poll, body);
    }

    bool shaped() const;
    double max_weight() const;
    /// About the level of the zero filter: no sensible design has more.
    double zero_filter_level() const;
    std::vector<Gap> gaps() const;

    /// The same bands for a shorter filter of the same type.
    ScaledSpec with_terms(std::size_t terms) const;

    /// With one weight for all that is minimised, since round-off is the same in every band.
    ScaledSpec evenly_weighted() const;

    /// With every band minimised, and no ceilings.
    ScaledSpec unconstrained() const;

    /// With a band in every gap that weighs `share` of the heaviest band. That holds the gain
    /// there to the error divided by that weight.
    ScaledSpec with_guards(double share) const;

    /// With weights in place of bases, such that an error of `level` would just break each.
    ScaledSpec relaxed(double level) const;

    void poll() const
    {
        if (options.poll)
            options.poll();
    }

private:
    void add_band(const Band& band, std::size_t index);
    void scale_gains();
    void hold_bands(const Problem& problem);
    void fill_gaps(const Interval& model);
    void join_neighbours(std::size_t piece);
};

template <class Amplitude>
void ScaledSpec::fill_errors(Sample* points, std::size_t count, Amplitude amplitude) const
{
    using Real = decltype(amplitude(0));
    for (std::size_t begin = 0, end = 0; begin < count; begin = end) {
        const Interval& interval = intervals[points[begin].piece];
        while (end < count && points[end].piece == points[begin].piece)
            ++end;
        DesiredValues shaped;
        if (interval.shaped())
            shaped = desired(interval, frequencies_of({points + begin, points + end}));
        for (std::size_t i = begin; i < end; ++i) {
            Sample& point = points[i];
            const Real gain = shaped.gains.empty() ? interval.line<Real>(point.at)
                                                   : Real(shaped.gains[i - begin]);
            point.weight = shaped.weights.empty() ? interval.unshaped_weight(point.at)
                                                  : shaped.weights[i - begin];
            point.value = point.weight * to_double(gain - amplitude(i));
        }
    }
}

} // namespace remezfir
