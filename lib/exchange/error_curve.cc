#include "exchange/error_curve.h"

namespace remezfir {
namespace {

template <class Real>
double weighted_error(const Interval& interval, double f, const Real& amplitude)
{
    return interval.weight_at(f) * to_double(interval.desired<Real>(f) - amplitude);
}

} // namespace

template <class Real>
ErrorCurve<Real>::ErrorCurve(const Task& task) : task_(task), amplitude_(task.type)
{
    for (const Interval& interval : task.intervals)
        lay_out(interval);
}

// At u from an edge, a ripple's phase goes as sqrt(u^2 + 2 a u), where the response grows by e^a
// in the gap. Squared spacing over two ripples leaves four samples to each even for a = 40,
// which is more than float64 taps can hold.
template <class Real>
void ErrorCurve<Real>::lay_out(const Interval& interval)
{
    const double width = interval.last - interval.first;
    if (width < 1e-14 * interval.last || width == 0) {
        layouts_.push_back({0, 0, 0});
        return;
    }
    const double cells = double(amplitude_.cells());
    const double full_zone = 4 / double(task_.type.numtaps);
    const bool all_zone = width < 2 * full_zone + 2 / cells;
    const double zone = all_zone ? width / 2 : full_zone;
    const auto steps = std::size_t(std::max(12.0, 32 * std::sqrt(zone / full_zone)));

    // The second sample is all but on the edge, so that no peak hides between the two.
    const auto depth = [&](std::size_t i) {
        const double share = (i < 2 ? 0.2 * double(i) : double(i - 1)) / double(steps);
        return zone * share * share;
    };
    Layout layout{steps + 2, 0, 0};
    for (std::size_t i = 0; i < layout.zone_samples; ++i)
        zone_frequencies_.push_back(interval.first + depth(i));
    for (std::size_t i = layout.zone_samples; i-- > 0;)
        zone_frequencies_.push_back(interval.last - depth(i));
    if (!all_zone) {
        layout.first_cell = std::size_t((interval.first + zone) * cells + 1.25);
        layout.cells = std::size_t((interval.last - zone) * cells + 0.75) - layout.first_cell;
    }
    layouts_.push_back(layout);
}

template <class Real>
void ErrorCurve<Real>::evaluate(std::vector<Sample>& points)
{
    frequencies_.resize(points.size());
    for (std::size_t i = 0; i < points.size(); ++i)
        frequencies_[i] = points[i].at;
    amplitude_.at(frequencies_, values_, task_.options.poll);
    for (std::size_t i = 0; i < points.size(); ++i)
        points[i].value =
            weighted_error(task_.intervals[points[i].piece], points[i].at, values_[i]);
}

template <class Real>
void ErrorCurve<Real>::search()
{
    std::vector<Real> zone_values;
    amplitude_.at(zone_frequencies_, zone_values, task_.options.poll);
    search_.clear();
    const double cells = double(amplitude_.cells());
    std::size_t zone_sample = 0;
    for (std::size_t piece = 0; piece < layouts_.size(); ++piece) {
        const Interval& interval = task_.intervals[piece];
        const Layout& layout = layouts_[piece];
        if (layout.zone_samples == 0) {
            std::vector<Sample> point{{interval.first, 0, piece}};
            evaluate(point);
            search_.scan(piece, &point[0].at, &point[0].value, 1);
            continue;
        }
        frequencies_.resize(2 * layout.zone_samples + layout.cells);
        errors_.resize(frequencies_.size());
        std::size_t count = 0;
        const auto add_zone = [&] {
            for (std::size_t i = 0; i < layout.zone_samples; ++i, ++zone_sample) {
                const double f = zone_frequencies_[zone_sample];
                if (count > 0 && f <= frequencies_[count - 1] + 4 * epsilon * f)
                    continue;
                frequencies_[count] = f;
                errors_[count++] = weighted_error(interval, f, zone_values[zone_sample]);
            }
        };
        add_zone();
        for (std::size_t j = layout.first_cell; j < layout.first_cell + layout.cells; ++j) {
            const double f = double(std::ptrdiff_t(j)) / cells;
            frequencies_[count] = f;
            errors_[count++] = weighted_error(interval, f, amplitude_.on_grid(j));
        }
        add_zone();
        search_.scan(piece, frequencies_.data(), errors_.data(), count);
    }
    search_.estimate([this](std::vector<Sample>& points) { evaluate(points); });
}

template <class Real>
void ErrorCurve<Real>::polish()
{
    std::vector<double> noise_by_piece;
    for (std::size_t piece = 0; piece < layouts_.size(); ++piece)
        noise_by_piece.push_back(noise({task_.intervals[piece].last, 0, piece}));
    search_.polish([this](std::vector<Sample>& points) { evaluate(points); },
                   std::min(task_.options.tolerance, 1e-4) / 100, noise_by_piece);
}

template <class Real>
double ErrorCurve<Real>::certain_size(const Sample& point) const
{
    const Interval& interval = task_.intervals[point.piece];
    // Near DC the grid's round-off reaches a point in proportion to its distance, in cells.
    const double f = interval.relative ? std::max(point.at, 0.25 / double(amplitude_.cells())) : 1;
    // A sloped gain is only known to the rounding of its slope.
    const double in_gain = 4 * epsilon * std::abs(interval.slope) * (point.at - interval.lo);
    return std::abs(point.value) * (1 - 4 * epsilon) - interval.weight_at(point.at) * in_gain -
           interval.weight_at(f) * amplitude_.noise_bound();
}

template class ErrorCurve<double>;
template class ErrorCurve<Extended>;

} // namespace remezfir
