#include "exchange/error_curve.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace remezfir {
namespace {

/// A shape may have finer detail than the filter, so its band gets at least this many samples.
constexpr std::size_t min_shaped_samples = 1024;

/// The samples in one segment. More would overflow the cache, and fewer would add overhead.
constexpr std::size_t segment_samples = 1 << 13;

/// An edge zone is 4 / numtaps wide, which is two ripples. It has 32 steps, or at least 12 in a
/// band that is too narrow for a full zone. `lay_out` explains why that is enough.
constexpr double zone_width_times_taps = 4;
constexpr double full_zone_steps = 32;
constexpr double min_zone_steps = 12.0;

/// The second sample is only this fraction of a step from the edge, so that no extremum can hide
/// between the two.
constexpr double first_zone_step = 0.2;

/// Rough costs of searching one sample, in multiply-adds. They only guide threading.
constexpr std::size_t sample_cost = 80;
constexpr std::size_t extended_sample_cost = 800;

/// Extrema are polished to a hundredth of the design's tolerance, so that they use up little of it.
/// A looser tolerance than 1e-4 counts as 1e-4, to keep the reported errors accurate.
constexpr double loosest_polish_tolerance = 1e-4;
constexpr double polish_safety_factor = 100;

/// A peak below a gap's ceiling is refined to this fraction of its distance from the ceiling.
constexpr double ceiling_accuracy = 0.5;

/// In a held band, locating a peak may use up a tenth of the band's tolerance.
constexpr double held_accuracy_divisor = 10;

} // namespace

template <class Real>
ErrorCurve<Real>::ErrorCurve(const ScaledSpec& spec) : spec_(spec), amplitude_(spec.type)
{
}

template <class Real>
void ErrorCurve<Real>::lay_out_all()
{
    layouts_.reserve(spec_.intervals.size());
    for (const Interval& interval : spec_.intervals) {
        layouts_.push_back(lay_out(interval));
        if (Layout& layout = layouts_.back(); interval.shaped()) {
            list_frequencies({layouts_.size() - 1, 0, layout.size()}, scratch_.frequencies);
            layout.desired = spec_.desired_values(interval, scratch_.frequencies);
        }
    }
    split_into_segments();
}

// A Shape callback must run on the calling thread, and in as few batches as possible. A spec that
// has one therefore gets a single segment.
template <class Real>
void ErrorCurve<Real>::split_into_segments()
{
    const std::size_t capacity = spec_.shaped() ? SIZE_MAX : segment_samples;
    std::size_t room = 0;
    for (std::size_t piece = 0; piece < layouts_.size(); ++piece)
        for (std::size_t begin = 0, size = layouts_[piece].size(); begin < size;) {
            if (room < 2) {
                segments_.emplace_back();
                room = capacity;
            }
            // Never leave a range of one sample, unless the whole interval has only one.
            const std::size_t count = size - begin - 1 <= room ? size - begin : room;
            segments_.back().ranges.push_back({piece, begin, begin + count});
            begin += count;
            room -= std::min(count, room);
        }
}

// At a scaled distance u from a band edge, the ripple's phase is about sqrt(u^2 + 2 a u), where the
// response grows by e^a in the adjacent gap. The samples in an edge zone are therefore spaced
// quadratically. That leaves four samples per ripple even for a = 40, which is more growth than
// float64 taps can represent.
template <class Real>
auto ErrorCurve<Real>::lay_out(const Interval& interval) const -> Layout
{
    const double width = interval.last - interval.first, cells = double(amplitude_.cells());
    const double full_zone = zone_width_times_taps / double(spec_.type.real_length());
    const std::size_t half_samples = std::max(min_shaped_samples, interval.samples) / 2;
    const bool dense = interval.shaped() && width * cells < double(half_samples);
    const bool all_zone = dense || width < 2 * full_zone + 2 / cells;
    const double zone = all_zone ? width / 2 : full_zone;
    const auto steps =
        dense
            ? half_samples
            : std::size_t(std::max(min_zone_steps, full_zone_steps * std::sqrt(zone / full_zone)));
    // The distance of sample i from the edge.
    const auto depth = [&](std::size_t i) {
        const double fraction =
            (i < 2 ? first_zone_step * double(i) : double(i - 1)) / double(steps);
        return zone * fraction * fraction;
    };

    Layout layout;
    layout.zones.reserve(2 * steps + 4);
    double last = -1;
    const auto add_off_grid = [&](double f) {
        if (f > last + 4 * epsilon * f)
            layout.zones.push_back(last = f);
    };
    // The ripples do not crowd at DC or Nyquist, so the zone there can be as short as one cell.
    const auto is_uncrowded = [&](bool at_end) {
        return at_end && !spec_.type.on_circle && !all_zone && !interval.relative &&
               !interval.shaped();
    };
    const auto last_step = [&](bool at_end) {
        return is_uncrowded(at_end) ? steps / 4 + 1 : steps + 1;
    };
    const std::size_t steps_lo = last_step(interval.lo == 0),
                      steps_hi = last_step(interval.hi == 1);
    for (std::size_t i = 0; i <= steps_lo; ++i)
        add_off_grid(interval.first + depth(i));
    layout.grid_begin = layout.grid_end = layout.zones.size();
    // The grid samples stay at least a quarter of a cell away from the samples in the zones.
    layout.first_cell = std::size_t((interval.first + depth(steps_lo)) * cells + 1.25);
    const auto end_cell =
        all_zone ? 0 : std::size_t((interval.last - depth(steps_hi)) * cells + 0.75);
    if (end_cell > layout.first_cell) {
        layout.grid_end += end_cell - layout.first_cell;
        last = double(end_cell - 1) / cells;
    }
    for (std::size_t i = steps_hi + 1; i-- > 0;)
        add_off_grid(interval.last - depth(i));
    return layout;
}

template <class Real>
void ErrorCurve<Real>::list_frequencies(const SampleRange& range, std::vector<double>& at) const
{
    const Layout& layout = layouts_[range.piece];
    const double cells = double(amplitude_.cells());
    at.resize(range.end - range.begin);
    double* out = at.data();
    std::size_t i = range.begin;
    for (; i < std::min(range.end, layout.grid_begin); ++i)
        *out++ = layout.zones[i];
    const auto first = int(layout.first_cell + i - layout.grid_begin);
    const int count = int(std::min(range.end, layout.grid_end)) - int(i);
    for (int j = 0; j < count; ++j, ++i)
        *out++ = (first + j) / cells;
    for (; i < range.end; ++i)
        *out++ = layout.zones[i - layout.grid_end + layout.grid_begin];
}

template <class Real>
void ErrorCurve<Real>::evaluate(Sample* points, std::size_t count, Scratch& scratch,
                                const Poll& poll) const
{
    scratch.frequencies.resize(count);
    for (std::size_t i = 0; i < count; ++i)
        scratch.frequencies[i] = points[i].at;
    amplitude_.at(scratch.frequencies, scratch.values, poll);
    spec_.fill_errors(points, count, [&](std::size_t i) { return scratch.values[i]; });
}

template <class Real>
void ErrorCurve<Real>::evaluate(Samples& points)
{
    spec_.for_points(points.size(), [&](std::size_t begin, std::size_t end) {
        if (end - begin == points.size())
            return evaluate(points.data(), points.size(), scratch_, spec_.options.poll);
        Scratch local;
        evaluate(&points[begin], end - begin, local, {});
    });
}

template <class Real>
std::vector<double> ErrorCurve<Real>::forced_errors()
{
    std::vector<double> errors;
    for (const ForcedPoint& point : spec_.forced)
        errors.push_back(point.frequency);
    if (!errors.empty())
        amplitude_.at(errors, scratch_.values, spec_.options.poll);
    for (std::size_t j = 0; j < errors.size(); ++j)
        errors[j] = to_double(Real(spec_.forced[j].gain) - scratch_.values[j]);
    return errors;
}

template <class Real>
void ErrorCurve<Real>::scan(const SampleRange& range, PeakSearch& search, Scratch& scratch) const
{
    // a local copy, so that stores cannot alias it
    const Interval interval = spec_.intervals[range.piece];
    const Layout& layout = layouts_[range.piece];
    const bool starts = range.begin == 0, ends = range.end == layout.size();
    const std::size_t begin = range.begin - !starts, end = range.end + !ends;
    if (begin < layout.grid_begin || end > layout.grid_end)
        amplitude_.at(layout.zones, scratch.values, {});
    const std::vector<double>& at = scratch.frequencies;
    list_frequencies({range.piece, begin, end}, scratch.frequencies);
    scratch.errors.resize(at.size());
    const auto sweep = [&](auto gain, auto weight) {
        const auto fill = [&, errors = scratch.errors.data()](std::size_t i,
                                                              const Real& amplitude) {
            errors[i - begin] = weight(i - begin) * to_double(gain(i - begin) - amplitude);
        };
        std::size_t i = begin;
        for (; i < std::min(end, layout.grid_begin); ++i)
            fill(i, scratch.values[i]);
        for (const std::size_t stop = std::min(end, layout.grid_end); i < stop; ++i)
            fill(i, amplitude_.on_grid(layout.first_cell + (i - layout.grid_begin)));
        for (; i < end; ++i)
            fill(i, scratch.values[i - layout.grid_end + layout.grid_begin]);
        search.scan(range.piece, at, scratch.errors, weight, starts, ends);
    };
    const auto line = [&](std::size_t i) { return interval.line<Real>(at[i]); };
    const auto shaped_weight = [&](std::size_t i) { return layout.desired.weights[i]; };
    if (interval.gain_shape)
        sweep([&](std::size_t i) { return Real(layout.desired.gains[i]); }, shaped_weight);
    else if (interval.weight_shape)
        sweep(line, shaped_weight);
    else
        sweep(line, [&](std::size_t i) { return interval.unshaped_weight(at[i]); });
}

template <class Real>
template <class Work>
void ErrorCurve<Real>::for_each_segment(Work work)
{
    const auto run = [&](Segment& segment, Scratch& scratch, const Poll& poll) {
        const auto curve = [&](Samples& points) {
            evaluate(points.data(), points.size(), scratch, poll);
        };
        work(segment, scratch, Curve(std::cref(curve)));
    };
    spec_.poll();
    if (segments_.size() == 1)
        return run(segments_[0], scratch_, spec_.options.poll);
    const std::size_t cost =
        segment_samples * (std::is_same_v<Real, double> ? sample_cost : extended_sample_cost);
    for_each(segments_.size(), cost, spec_.options.poll, [&](std::size_t index) {
        Scratch local;
        run(segments_[index], local, {});
    });
    std::vector<Slice<Sample>> slices;
    for (const Segment& segment : segments_) {
        const Samples& peaks = segment.search.peaks();
        slices.push_back({peaks.data(), peaks.data() + peaks.size()});
    }
    concatenate(slices, extrema_);
}

template <class Real>
void ErrorCurve<Real>::search()
{
    if (layouts_.empty()) // a length that is too short is often given up before any search
        lay_out_all();
    for_each_segment([&](Segment& segment, Scratch& scratch, const Curve& curve) {
        segment.search.clear(std::min(spec_.type.terms(), segment_samples / 7) + 8);
        for (const SampleRange& range : segment.ranges)
            scan(range, segment.search, scratch);
        segment.search.estimate(curve);
    });
}

template <class Real>
void ErrorCurve<Real>::polish()
{
    const double accuracy =
        std::min(spec_.options.tolerance, loosest_polish_tolerance) / polish_safety_factor;
    const auto tolerance_of = [&](const Sample& peak) {
        // The tolerance is relative to the peak's distance from the base. A peak that stays below a
        // gap's ceiling is not reported, so it only has to be shown to stay below.
        const ErrorBound& allowed = spec_.intervals[peak.piece].allowed;
        const double past_base = std::abs(peak.value) - allowed.base;
        const bool counts = past_base > 0 || spec_.intervals[peak.piece].band;
        return (counts ? accuracy : ceiling_accuracy) * std::abs(past_base) +
               allowed.base_tolerance / held_accuracy_divisor +
               std::max(noise(peak), epsilon * std::abs(peak.value));
    };
    for_each_segment([&](Segment& segment, Scratch&, const Curve& curve) {
        segment.search.polish(curve, tolerance_of);
    });
}

template <class Real>
double ErrorCurve<Real>::uncertainty(const Sample& point) const
{
    const Interval& interval = spec_.intervals[point.piece];
    // A relative weight implies odd symmetry, so A(0) is exact, and the interpolated round-off near
    // DC is proportional to the distance from it, in cells.
    const double dc_factor =
        interval.relative ? std::min(1.0, 4 * point.at * double(amplitude_.cells())) : 1;
    // A desired gain that varies with frequency has a rounding error of its own. That of a shape
    // includes what `tabulated` may add.
    const double gain_size = interval.gain_shape
                                 ? 8 * interval.peak
                                 : std::abs(interval.slope) * (point.at - interval.lo);
    return 4 * epsilon * std::abs(point.value) +
           point.weight * (4 * epsilon * gain_size + dc_factor * amplitude_.noise_bound());
}

template class ErrorCurve<double>;
template class ErrorCurve<Extended>;

} // namespace remezfir
