#include "exchange/certificate.h"

#include "exchange/alternation.h"

#include <limits>

namespace remezfir {
namespace {

/// A gap's gain is a peak once it passes the highest band's by this factor, about 0.1 dB.
constexpr double peak_threshold = 1.01;

/// The highest gain on [lo, hi], if it may pass `ceiling`.
template <class Real>
std::optional<Sample> highest_gain(const Amplitude<Real>& amplitude, const Gap& gap, double ceiling,
                                   const Poll& poll)
{
    const double cells = double(amplitude.cells());
    std::vector<Real> values;
    amplitude.at({gap.lo, gap.hi}, values, poll);
    std::vector<double> at{gap.lo}, gain{to_double(values[0])};
    for (auto j = std::size_t(gap.lo * cells + 1.25); double(j) < gap.hi * cells - 0.25; ++j) {
        at.push_back(double(j) / cells);
        gain.push_back(to_double(amplitude.on_grid(j)));
    }
    at.push_back(gap.hi);
    gain.push_back(to_double(values[1]));
    PeakSearch search;
    search.scan(0, at.data(), gain.data(), at.size());
    search.polish(
        [&](std::vector<Sample>& points) {
            amplitude.at(frequencies_of(points), values, poll);
            for (std::size_t i = 0; i < points.size(); ++i)
                points[i].value = to_double(values[i]);
        },
        1e-6, {1e-9 * ceiling});
    std::optional<Sample> highest;
    for (const Sample& peak : search.peaks())
        if (std::abs(peak.value) > (highest ? highest->value : ceiling))
            highest = {peak.at, std::abs(peak.value), 0};
    return highest;
}

template <class Real>
std::vector<GapPeak> gap_peaks(const ErrorCurve<Real>& curve,
                               const std::vector<double>& band_errors)
{
    const Task& task = curve.task();
    double top = 0;
    for (const Interval& interval : task.intervals)
        top = std::max(
            top, band_errors[*interval.band] +
                     std::max(std::abs(interval.gain), std::abs(interval.desired(interval.hi))));
    std::vector<GapPeak> peaks;
    for (const Gap& gap : task.gaps()) {
        // A differentiator's gain goes on rising past its band.
        const bool rising = gap.before && gap.before->relative;
        const double ceiling = std::max(top, rising ? std::abs(gap.before->desired(gap.hi)) : 0);
        if (const auto peak =
                highest_gain(curve.amplitude(), gap, peak_threshold * ceiling, task.options.poll))
            peaks.push_back({gap.lo, gap.hi, peak->at, peak->value});
    }
    return peaks;
}

template <class Real>
std::vector<double> unweighted_errors(const ErrorCurve<Real>& curve)
{
    std::vector<double> errors(curve.task().band_count, 0.0);
    for (const Sample& point : curve.extrema()) {
        const Interval& interval = curve.task().intervals[point.piece];
        double& error = errors[*interval.band];
        error = std::max(error, std::abs(point.value) / interval.weight_at(point.at));
    }
    return errors;
}

/// A weight that varies within a band moves the extrema, so such a task is searched again.
template <class Real>
std::vector<double> band_errors(const ErrorCurve<Real>& curve)
{
    const auto& intervals = curve.task().intervals;
    if (std::none_of(intervals.begin(), intervals.end(), [](auto& one) { return one.relative; }))
        return unweighted_errors(curve);
    Task flat = curve.task();
    for (Interval& interval : flat.intervals) {
        interval.relative = false;
        interval.heaviest = interval.weight;
    }
    ErrorCurve<Real> flat_curve(flat);
    flat_curve.set(curve.amplitude().series());
    flat_curve.search();
    flat_curve.polish();
    return unweighted_errors(flat_curve);
}

} // namespace

template <class Real>
Certificate certify(ErrorCurve<Real>& curve)
{
    const Task& task = curve.task();
    Certificate found;
    for (const Sample& point : curve.extrema()) {
        const double size = std::abs(point.value);
        found.error = std::max(found.error, size);
        found.error_past_round_off =
            std::max(found.error_past_round_off, size - task.allowance(point));
    }
    const Reference reference = alternating(curve.extrema(), task.type.reference_size());
    if (reference.size() == task.type.reference_size()) {
        found.reference = frequencies_of(reference);
        found.lower_bound = found.level_with_round_off = std::numeric_limits<double>::infinity();
        for (const Sample& point : reference) {
            found.lower_bound = std::clamp(curve.certain_size(point), 0.0, found.lower_bound);
            found.level_with_round_off =
                std::min(found.level_with_round_off, std::abs(point.value) + task.allowance(point));
        }
    }
    found.band_errors = band_errors(curve);
    found.peaks = gap_peaks(curve, found.band_errors);
    return found;
}

template <class Real>
Certificate certify(const Task& task, const std::vector<double>& series)
{
    ErrorCurve<Real> curve(task);
    curve.set({series.begin(), series.end()});
    curve.search();
    curve.polish();
    return certify(curve);
}

template Certificate certify(ErrorCurve<double>&);
template Certificate certify<double>(const Task&, const std::vector<double>&);
template Certificate certify<Extended>(const Task&, const std::vector<double>&);

} // namespace remezfir
