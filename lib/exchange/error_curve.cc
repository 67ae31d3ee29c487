#include "exchange/error_curve.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace remezfir {
namespace {

/// A shape may have finer detail than the filter, so its band gets at least this many samples.
constexpr std::size_t least_shaped_samples = 1024;

constexpr std::size_t segment_samples = 1 << 13;

} // namespace

template <class Real>
ErrorCurve<Real>::ErrorCurve(const ScaledSpec& spec) : spec_(spec), amplitude_(spec.type)
{
    spec.poll();
    layouts_.reserve(spec.intervals.size());
    for (const Interval& interval : spec.intervals) {
        layouts_.push_back(lay_out(interval));
        if (Layout& layout = layouts_.back(); interval.shaped()) {
            list_frequencies({layouts_.size() - 1, 0, layout.size()}, scratch_.frequencies);
            layout.desired = spec.desired(interval, scratch_.frequencies);
        }
    }
    split_into_segments();
}

// A shape is asked on the calling thread, and as seldom as can be, so it allows one segment only.
template <class Real>
void ErrorCurve<Real>::split_into_segments()
{
    const std::size_t most = spec_.shaped() ? SIZE_MAX : segment_samples;
    std::size_t room = 0;
    for (std::size_t piece = 0; piece < layouts_.size(); ++piece)
        for (std::size_t begin = 0, size = layouts_[piece].size(); begin < size;) {
            if (room < 2) {
                segments_.emplace_back();
                room = most;
            }
            // No stretch is a single sample, unless its interval is.
            const std::size_t count = size - begin - 1 <= room ? size - begin : room;
            segments_.back().ranges.push_back({piece, begin, begin + count});
            begin += count;
            room -= std::min(count, room);
        }
}

// At u from an edge, a ripple's phase goes as sqrt(u^2 + 2 a u), where the response grows by e^a
// in the gap. Squared spacing over two ripples leaves four samples to each even for a = 40,
// which is more than float64 taps can hold.
template <class Real>
auto ErrorCurve<Real>::lay_out(const Interval& interval) const -> Layout
{
    const double width = interval.last - interval.first, cells = double(amplitude_.cells());
    const double full_zone = 4 / double(spec_.type.numtaps);
    const bool dense = interval.shaped() && width * cells < least_shaped_samples / 2;
    const bool all_zone = dense || width < 2 * full_zone + 2 / cells;
    const double zone = all_zone ? width / 2 : full_zone;
    const auto steps = dense ? least_shaped_samples / 2
                             : std::size_t(std::max(12.0, 32 * std::sqrt(zone / full_zone)));
    // The second sample is all but on the edge, so that no peak hides between the two.
    const auto depth = [&](std::size_t i) {
        const double share = (i < 2 ? 0.2 * double(i) : double(i - 1)) / double(steps);
        return zone * share * share;
    };

    Layout layout;
    layout.zones.reserve(2 * steps + 4);
    double last = -1;
    const auto add_off_grid = [&](double f) {
        if (f > last + 4 * epsilon * f)
            layout.zones.push_back(last = f);
    };
    // Nothing crowds the ripples at an end of the axis, so the grid can come within a cell of it.
    const auto open = [&](bool at_end) {
        return at_end && !all_zone && !interval.relative && !interval.shaped();
    };
    const auto last_step = [&](bool at_end) { return open(at_end) ? steps / 4 + 1 : steps + 1; };
    const std::size_t steps_lo = last_step(interval.lo == 0),
                      steps_hi = last_step(interval.hi == 1);
    for (std::size_t i = 0; i <= steps_lo; ++i)
        add_off_grid(interval.first + depth(i));
    layout.grid_begin = layout.grid_end = layout.zones.size();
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
        Scratch own;
        evaluate(&points[begin], end - begin, own, {});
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
void ErrorCurve<Real>::scan(const SampleRange& own, PeakSearch& search, Scratch& scratch) const
{
    const Interval interval = spec_.intervals[own.piece]; // a copy, which no store can alias
    const Layout& layout = layouts_[own.piece];
    const bool starts = own.begin == 0, ends = own.end == layout.size();
    const std::size_t begin = own.begin - !starts, end = own.end + !ends;
    if (begin < layout.grid_begin || end > layout.grid_end)
        amplitude_.at(layout.zones, scratch.values, {});
    const std::vector<double>& at = scratch.frequencies;
    list_frequencies({own.piece, begin, end}, scratch.frequencies);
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
        search.scan(own.piece, at, scratch.errors, weight, starts, ends);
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
    const std::size_t cost = segment_samples * (std::is_same_v<Real, double> ? 80 : 800);
    for_each(segments_.size(), cost, spec_.options.poll, [&](std::size_t index) {
        Scratch own;
        run(segments_[index], own, {});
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
    const double accuracy = std::min(spec_.options.tolerance, 1e-4) / 100;
    const auto slack_of = [&](const Sample& peak) {
        // What counts is the part above the base, or the way that is left to it.
        const ErrorBound& allowed = spec_.intervals[peak.piece].allowed;
        const double past_base = std::abs(peak.value) - allowed.base;
        const bool counts = past_base > 0 || spec_.intervals[peak.piece].band;
        return (counts ? accuracy : 0.5) * std::abs(past_base) + allowed.base_tolerance / 10 +
               std::max(noise(peak), epsilon * std::abs(peak.value));
    };
    for_each_segment([&](Segment& segment, Scratch&, const Curve& curve) {
        segment.search.polish(curve, slack_of);
    });
}

template <class Real>
double ErrorCurve<Real>::uncertainty(const Sample& point) const
{
    const Interval& interval = spec_.intervals[point.piece];
    // Near DC the grid's round-off reaches a point in proportion to its distance, in cells.
    const double reach =
        interval.relative ? std::min(1.0, 4 * point.at * double(amplitude_.cells())) : 1;
    // A gain that varies is only known to a rounding.
    const double in_gain =
        interval.gain_shape ? interval.peak : std::abs(interval.slope) * (point.at - interval.lo);
    return 4 * epsilon * std::abs(point.value) +
           point.weight * (4 * epsilon * in_gain + reach * amplitude_.noise_bound());
}

template class ErrorCurve<double>;
template class ErrorCurve<Extended>;

} // namespace remezfir
