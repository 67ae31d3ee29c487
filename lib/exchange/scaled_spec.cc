#include "exchange/scaled_spec.h"

#include "exchange/validation.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <utility>
#include <vector>

namespace remezfir {
namespace {

/// The search stops short of a forced zero, where 1 / Q is infinite. The distance is the smaller of
/// zero_clearance / numtaps and a fraction of the interval, both far less than one ripple.
constexpr double zero_clearance = 1e-6;
constexpr double max_clearance_fraction = 1e-3;

/// A relative error is 0 / 0 at DC, so it needs more clearance to avoid magnifying round-off. The
/// error is even in f, so at this distance (over numtaps) it is very close to its limit.
constexpr double relative_dc_clearance = 1e-3;

/// The number of steps at which a Shape is sampled to find its largest gain and weight.
constexpr std::size_t shape_samples = 1024;

/// A held band keeps a tiny share, so that the level stays finite even if its limit cannot be met.
/// At the level of the all-zero filter, the share adds this fraction to the limit.
constexpr double held_share = 1e-9;

/// The fraction by which a finished design may exceed a held band's limit.
constexpr double held_tolerance = 1e-6;

/// At this multiple of the all-zero filter's level, the share has added `held_tolerance` to the
/// limit. A higher level means that the limit cannot be met.
constexpr double unreachable_level_factor = 1e3;

/// A held band's base is set a tenth of the round-off floor below its limit, so that rounding the
/// taps does not push the error over the limit.
constexpr double held_margin_divisor = 10;

/// A stopband counts as a ceiling if its slack is at least this. Slack is in units of the level at
/// which a spec is just met.
constexpr double min_ceiling_slack = 2;

/// Sets the range that is searched. Returns false if the interval is nothing but a forced zero.
bool exclude_forced_zeros(Interval& interval, FilterType type)
{
    const auto numtaps = double(type.real_length());
    const double step =
        std::min(zero_clearance / numtaps, max_clearance_fraction * (interval.hi - interval.lo));
    const double from_dc =
        interval.relative ? std::min(relative_dc_clearance / numtaps, interval.hi / 2) : step;
    interval.first = type.zero_at_dc() && interval.lo == 0 ? from_dc : interval.lo;
    interval.last = type.zero_at_nyquist() && interval.hi == 1 ? 1 - step : interval.hi;
    interval.noise_corner = std::min(2 / numtaps, interval.hi);
    return type.factor(interval.first) > 0 && type.factor(interval.last) > 0;
}

void measure_gain_and_weight(const ScaledSpec& spec, Interval& interval)
{
    const std::size_t steps = interval.shaped() ? shape_samples : 1;
    std::vector<double> at(steps + 1);
    for (std::size_t i = 0; i <= steps; ++i)
        at[i] = std::min(interval.last, interval.first + (interval.last - interval.first) *
                                                             double(i) / double(steps));
    const DesiredValues desired = spec.desired_values(interval, at);
    interval.weight_at_lo = desired.weights.front();
    interval.weight_at_hi = desired.weights.back();
    interval.peak = -1;
    interval.max_noise_weight = 0;
    for (std::size_t i = 0; i <= steps; ++i) {
        const double gain = std::abs(interval.gain_shape ? desired.gains[i] : interval.line(at[i]));
        const double weight = desired.weights[i];
        if (gain > interval.peak || (gain == interval.peak && weight < interval.weight_at_peak)) {
            interval.peak = gain;
            interval.weight_at_peak = weight;
        }
        interval.max_noise_weight =
            std::max(interval.max_noise_weight, interval.noise_weight({at[i], 0, 0, weight}));
    }
}

Interval flat_interval(double weight, ErrorBound allowed)
{
    Interval interval{};
    interval.weight = interval.weight_at_peak = interval.weight_at_lo = interval.weight_at_hi =
        interval.max_noise_weight = weight;
    interval.allowed = allowed;
    return interval;
}

} // namespace

ScaledSpec::ScaledSpec(const Problem& problem, const Options& design_options)
    : type{problem.numtaps, problem.symmetry == Symmetry::odd,
           problem.symmetry == Symmetry::conjugate},
      band_count(problem.bands.size()), options(design_options)
{
    check_arguments(problem, options);
    intervals.reserve(2 * band_count + 1);
    for (std::size_t b = 0; b < band_count; ++b)
        add_band(problem.bands[b], b);
    std::copy_if(problem.forced.begin(), problem.forced.end(), std::back_inserter(forced),
                 [&](const ForcedPoint& point) { return type.factor(point.frequency) > 0; });
    scale_gains();
    hold_bands(problem);
    check_consistency(problem, *this);

    if (problem.bounded_gaps && peak_gain > 0) {
        // The ceiling follows the band that reaches highest. Among bands of equal gain, that is the
        // one with the smallest weight, because its ripple is the largest.
        const auto height = [](const Interval& one) {
            return std::pair(one.peak + one.allowed.base / one.weight_at_peak, -one.weight_at_peak);
        };
        const Interval top = *std::max_element(
            intervals.begin(), intervals.end(),
            [&](const Interval& a, const Interval& b) { return height(a) < height(b); });
        ErrorBound allowed = top.allowed;
        allowed.base = top.weight_at_peak * std::max(height(top).first, peak_gain);
        fill_gaps(flat_interval(top.weight_at_peak, allowed));
        for (const Ceiling& raised : problem.raised_ceilings)
            for (Interval& gap : intervals)
                if (!gap.band && gap.lo < raised.frequency && raised.frequency < gap.hi)
                    gap.allowed.base = std::max(gap.allowed.base, gap.weight * raised.gain / scale);
    }
}

void ScaledSpec::add_band(const Band& band, std::size_t index)
{
    Interval interval{};
    interval.lo = band.lo;
    interval.hi = band.hi;
    interval.gain = type.zero_at_dc() && band.lo == 0 ? 0 : band.gain_lo;
    if (band.hi - band.lo >= min_separation)
        interval.slope = (band.gain_hi - interval.gain) / (band.hi - band.lo);
    interval.weight = band.weight;
    interval.relative = band.relative;
    interval.gain_shape = band.gain_shape ? &band.gain_shape : nullptr;
    interval.weight_shape = band.weight_shape ? &band.weight_shape : nullptr;
    interval.band = index;
    interval.slack = band.slack;
    interval.samples = band.samples;
    interval.mostly_slack = band.slack >= min_ceiling_slack && band.limit == 0 &&
                            !band.gain_shape && band.gain_lo == 0 && band.gain_hi == 0;
    if (!exclude_forced_zeros(interval, type))
        return;
    measure_gain_and_weight(*this, interval);
    peak_gain =
        std::max({peak_gain, interval.peak, std::abs(band.gain_lo), std::abs(band.gain_hi)});
    intervals.push_back(interval);
}

void ScaledSpec::scale_gains()
{
    for (const ForcedPoint& point : forced)
        peak_gain = std::max(peak_gain, std::abs(point.gain));
    scale = peak_gain > 0 ? std::ldexp(1.0, std::ilogb(peak_gain)) : 1;
    peak_gain /= scale;
    for (Interval& interval : intervals)
        for (double* gain : {&interval.gain, &interval.slope, &interval.peak, &interval.slack})
            *gain /= scale;
    for (ForcedPoint& point : forced)
        point.gain /= scale;
}

// Turns each band's limit into its ErrorBound, leaving a margin for round-off below the limit.
void ScaledSpec::hold_bands(const Problem& problem)
{
    give_up_level = options.give_up_above / scale;
    const auto limit_of = [&](const Interval& one) { return problem.bands[*one.band].limit; };
    for (Interval& interval : intervals) // this marks the held bands, for zero_filter_level
        interval.allowed = {interval.slack, 1, limit_of(interval)};
    const double worst = zero_filter_level();
    for (Interval& interval : intervals)
        if (interval.held()) {
            const double limit = limit_of(interval) / scale;
            const double rounding =
                round_off / held_margin_divisor * peak_gain * interval.max_noise_weight;
            const double base = std::max(limit - rounding, limit / 2);
            interval.allowed = {base + interval.slack, worst > 0 ? held_share * base / worst : 1,
                                held_tolerance * base};
            give_up_level = std::min(give_up_level, unreachable_level_factor * worst);
        }
}

void ScaledSpec::fill_gaps(const Interval& model)
{
    for (const Gap& gap : gaps()) {
        Interval filler = model;
        filler.lo = gap.lo;
        filler.hi = gap.hi;
        if (exclude_forced_zeros(filler, type))
            intervals.push_back(filler);
    }
    std::stable_sort(intervals.begin(), intervals.end(), [](const Interval& a, const Interval& b) {
        return std::pair(a.lo, a.hi) < std::pair(b.lo, b.hi);
    });
}

/// Sets the desired gain in a gap to the straight line between its neighbours, to avoid jumps.
void ScaledSpec::join_neighbours(std::size_t piece)
{
    Interval& gap = intervals[piece];
    const bool first = piece == 0, last = piece + 1 == intervals.size();
    if (type.on_circle && (first || last)) {
        // The line runs from the last band, through Nyquist, to the first.
        const auto is_band = [](const Interval& one) { return one.band.has_value(); };
        const Interval& from = *std::find_if(intervals.rbegin(), intervals.rend(), is_band);
        const Interval& to = *std::find_if(intervals.begin(), intervals.end(), is_band);
        const double sign = type.sign_after_a_turn(), start = sign * from.line(from.hi);
        const double slope = (to.line(to.lo) - start) / (to.lo + 1 - from.hi);
        gap.gain = first ? start + slope * (1 - from.hi) : sign * start;
        gap.slope = first ? slope : sign * slope;
        return;
    }
    const double before = first ? 0 : intervals[piece - 1].line(gap.lo);
    const double after = last ? 0 : intervals[piece + 1].line(gap.hi);
    gap.gain = first && !type.zero_at_dc() ? after : before;
    gap.slope = ((last && !type.zero_at_nyquist() ? before : after) - gap.gain) / (gap.hi - gap.lo);
}

bool ScaledSpec::constrained() const
{
    return std::any_of(intervals.begin(), intervals.end(),
                       [](const Interval& interval) { return interval.allowed.base > 0; });
}

bool ScaledSpec::shaped() const
{
    return std::any_of(intervals.begin(), intervals.end(),
                       [](const Interval& interval) { return interval.shaped(); });
}

void ScaledSpec::fill_errors(Samples& points) const
{
    for_points(points.size(), [&](std::size_t begin, std::size_t end) {
        fill_errors(points.data() + begin, end - begin, [](std::size_t) { return 0.0; });
    });
}

DesiredValues ScaledSpec::desired_values(const Interval& interval,
                                         const std::vector<double>& frequencies) const
{
    const auto call_shape = [&](const Shape& shape, double exclusive_min) {
        std::vector<double> values = shape(frequencies);
        require(values.size() == frequencies.size() &&
                    std::all_of(values.begin(), values.end(),
                                [&](double value) {
                                    return std::isfinite(value) && value > exclusive_min;
                                }),
                "a shape must give a finite value, and a weight a positive one, everywhere");
        return values;
    };
    DesiredValues found;
    if (interval.gain_shape)
        found.gains = call_shape(*interval.gain_shape, -HUGE_VAL);
    for (double& gain : found.gains)
        gain /= scale;
    found.weights = interval.weight_shape ? call_shape(*interval.weight_shape, 0)
                                          : std::vector<double>(frequencies.size(), 1.0);
    for (std::size_t i = 0; i < frequencies.size(); ++i)
        found.weights[i] *= interval.unshaped_weight(frequencies[i]);
    return found;
}

double ScaledSpec::max_weight() const
{
    double max_noise_weight = 0;
    for (const Interval& interval : intervals)
        max_noise_weight = std::max(max_noise_weight, interval.max_noise_weight);
    return max_noise_weight;
}

double ScaledSpec::zero_filter_level() const
{
    double worst = 0;
    for (const Interval& interval : intervals)
        if (interval.minimised())
            worst = std::max(worst, interval.max_noise_weight * peak_gain);
    return worst;
}

std::vector<Gap> ScaledSpec::gaps() const
{
    std::vector<Gap> found;
    for (std::size_t i = 0; i <= intervals.size(); ++i) {
        const Interval* before = i > 0 ? &intervals[i - 1] : nullptr;
        const Interval* after = i < intervals.size() ? &intervals[i] : nullptr;
        const Gap gap{before ? before->hi : 0, after ? after->lo : 1, before, after};
        if (gap.hi - gap.lo >= min_separation)
            found.push_back(gap);
    }
    return found;
}

ScaledSpec ScaledSpec::with_terms(std::size_t terms) const
{
    ScaledSpec shorter = *this;
    shorter.type = type.with_terms(terms);
    return shorter;
}

ScaledSpec ScaledSpec::evenly_weighted() const
{
    ScaledSpec even = *this;
    const double worst = zero_filter_level(), weight = peak_gain > 0 ? worst / peak_gain : 1;
    for (Interval& interval : even.intervals) {
        if (interval.slack > 0)
            continue;
        if (interval.minimised() && interval.weight_shape) {
            interval.weight_shape = nullptr;
            measure_gain_and_weight(even, interval);
        }
        // A ceiling that follows a minimised band's ripple must be rescaled along with that band.
        const bool follows = interval.ceiling() && interval.allowed.share == 1;
        if (follows)
            interval.allowed.base *= weight / interval.max_noise_weight;
        if (follows || interval.minimised())
            interval.scale_weight(weight / interval.max_noise_weight);
    }
    return even;
}

ScaledSpec ScaledSpec::unconstrained() const
{
    ScaledSpec free = *this;
    free.intervals.clear();
    for (Interval interval : intervals) {
        if (!interval.band || interval.ceiling())
            continue;
        interval.allowed = {};
        free.intervals.push_back(interval);
    }
    return free;
}

ScaledSpec ScaledSpec::with_guards(double relative_weight) const
{
    ScaledSpec guarded = *this;
    guarded.give_up_level = HUGE_VAL; // its level is no bound for the original spec
    guarded.fill_gaps(flat_interval(relative_weight * max_weight(), {}));
    for (std::size_t piece = 0; piece < guarded.intervals.size(); ++piece)
        if (const Interval& one = guarded.intervals[piece]; !one.band && !one.ceiling())
            guarded.join_neighbours(piece);
    return guarded;
}

ScaledSpec ScaledSpec::relaxed(double level) const
{
    ScaledSpec weighted = *this;
    for (std::size_t piece = 0; piece < intervals.size(); ++piece) {
        Interval& interval = weighted.intervals[piece];
        if (interval.allowed.base == 0)
            continue;
        // The error in a gap is now measured from a line that lies within the ceiling. An amplitude
        // that is three ceilings away from that line is certain to exceed the ceiling.
        const double distance_factor = interval.band ? 1 : 3;
        if (!interval.band)
            weighted.join_neighbours(piece);
        interval.scale_weight(level / (distance_factor * interval.allowed.at(level)));
        interval.allowed = {};
    }
    return weighted;
}

} // namespace remezfir
