#include "exchange/error_curve.h"

namespace remezfir {
namespace {

/// A shape may have finer detail than the filter, so its band gets at least this many samples.
constexpr std::size_t least_shaped_samples = 1024;

} // namespace

template <class Real>
ErrorCurve<Real>::ErrorCurve(const Task& task) : task_(task), amplitude_(task.type)
{
    task.poll();
    layouts_.reserve(task.intervals.size());
    for (const Interval& interval : task.intervals) {
        layouts_.push_back(lay_out(interval));
        if (interval.shaped())
            layouts_.back().targets = task.targets(interval, layouts_.back().frequencies);
    }
}

// At u from an edge, a ripple's phase goes as sqrt(u^2 + 2 a u), where the response grows by e^a
// in the gap. Squared spacing over two ripples leaves four samples to each even for a = 40,
// which is more than float64 taps can hold.
template <class Real>
auto ErrorCurve<Real>::lay_out(const Interval& interval) -> Layout
{
    const double width = interval.last - interval.first, cells = double(amplitude_.cells());
    const double full_zone = 4 / double(task_.type.numtaps);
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
    std::vector<double>& at = layout.frequencies;
    at.reserve(2 * steps + 6 + std::size_t(width * cells));
    const auto add_off_grid = [&](double f) {
        if (at.empty() || f > at.back() + 4 * epsilon * f) {
            at.push_back(f);
            zone_frequencies_.push_back(f);
        }
    };
    for (std::size_t i = 0; i < steps + 2; ++i)
        add_off_grid(interval.first + depth(i));
    layout.grid_begin = at.size();
    layout.first_cell = std::size_t((interval.first + zone) * cells + 1.25);
    const auto end_cell = all_zone ? 0 : std::ptrdiff_t((interval.last - zone) * cells + 0.75);
    for (auto j = std::ptrdiff_t(layout.first_cell); j < end_cell; ++j)
        at.push_back(double(j) / cells);
    layout.grid_end = at.size();
    for (std::size_t i = steps + 2; i-- > 0;)
        add_off_grid(interval.last - depth(i));
    return layout;
}

template <class Real>
void ErrorCurve<Real>::evaluate(std::vector<Sample>& points)
{
    frequencies_.resize(points.size());
    for (std::size_t i = 0; i < points.size(); ++i)
        frequencies_[i] = points[i].at;
    amplitude_.at(frequencies_, values_, task_.options.poll);
    task_.weigh(points, [&](std::size_t i) { return values_[i]; });
}

template <class Real>
std::vector<double> ErrorCurve<Real>::forced_errors()
{
    std::vector<double> errors;
    for (const ForcedPoint& point : task_.forced)
        errors.push_back(point.frequency);
    if (!errors.empty())
        amplitude_.at(errors, values_, task_.options.poll);
    for (std::size_t j = 0; j < errors.size(); ++j)
        errors[j] = to_double(Real(task_.forced[j].gain) - values_[j]);
    return errors;
}

template <class Real>
void ErrorCurve<Real>::search()
{
    amplitude_.at(zone_frequencies_, values_, task_.options.poll);
    search_.clear();
    const Real* zone_value = values_.data();
    for (std::size_t piece = 0; piece < layouts_.size(); ++piece) {
        const Interval interval = task_.intervals[piece]; // a copy, which no store can alias
        const Layout& layout = layouts_[piece];
        const std::vector<double>& at = layout.frequencies;
        errors_.resize(at.size());
        const auto sweep = [&](auto gain, auto weight) {
            const auto fill = [&](std::size_t i, const Real& amplitude) {
                errors_[i] = weight(i) * to_double(gain(i) - amplitude);
            };
            for (std::size_t i = 0; i < layout.grid_begin; ++i)
                fill(i, *zone_value++);
            for (std::size_t i = layout.grid_begin; i < layout.grid_end; ++i)
                fill(i, amplitude_.on_grid(layout.first_cell + (i - layout.grid_begin)));
            for (std::size_t i = layout.grid_end; i < at.size(); ++i)
                fill(i, *zone_value++);
            search_.scan(piece, at, errors_, weight);
        };
        const auto line = [&](std::size_t i) { return interval.line<Real>(at[i]); };
        const auto shaped_weight = [&](std::size_t i) { return layout.targets.weights[i]; };
        if (interval.gain_shape)
            sweep([&](std::size_t i) { return Real(layout.targets.gains[i]); }, shaped_weight);
        else if (interval.weight_shape)
            sweep(line, shaped_weight);
        else
            sweep(line, [&](std::size_t i) { return interval.unshaped_weight(at[i]); });
        task_.poll();
    }
    search_.estimate([this](std::vector<Sample>& points) { evaluate(points); });
}

template <class Real>
void ErrorCurve<Real>::polish()
{
    const double accuracy = std::min(task_.options.tolerance, 1e-4) / 100;
    search_.polish([this](std::vector<Sample>& points) { evaluate(points); },
                   [&](const Sample& peak) {
                       // What counts is the part above the base, or the way that is left to it.
                       const Allowed& allowed = task_.intervals[peak.piece].allowed;
                       const double past_base = std::abs(peak.value) - allowed.base;
                       const bool counts = past_base > 0 || task_.intervals[peak.piece].band;
                       return (counts ? accuracy : 0.5) * std::abs(past_base) + allowed.give / 10 +
                              std::max(noise(peak), epsilon * std::abs(peak.value));
                   });
}

template <class Real>
double ErrorCurve<Real>::uncertainty(const Sample& point) const
{
    const Interval& interval = task_.intervals[point.piece];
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
