#include "exchange/certificate.h"

#include "exchange/alternation.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <optional>
#include <vector>

namespace remezfir {
namespace {

/// The gain in a gap is reported as a peak if it exceeds the highest band's by this factor, 0.1 dB.
constexpr double peak_threshold = 1.01;

/// The relative accuracy to which the height of such a peak is found.
constexpr double peak_accuracy = 1e-6;

/// Returns the highest gain in the gap, or nothing if the gain stays below `ceiling`.
template <class Real>
std::optional<Sample> highest_gain(const Amplitude<Real>& amplitude, const Gap& gap, double ceiling,
                                   const Poll& poll)
{
    const double cells = double(amplitude.cells());
    std::vector<Real> values;
    amplitude.at({gap.lo, gap.hi}, values, poll);
    std::vector<double> at{gap.lo}, gain{to_double(values[0])};
    // Use the grid points that are at least a quarter of a cell inside the gap.
    for (auto j = std::size_t(gap.lo * cells + 1.25); double(j) < gap.hi * cells - 0.25; ++j) {
        at.push_back(double(j) / cells);
        gain.push_back(to_double(amplitude.on_grid(j)));
    }
    at.push_back(gap.hi);
    gain.push_back(to_double(values[1]));
    PeakSearch search;
    search.scan(0, at, gain);
    search.polish(
        [&](Samples& points) {
            amplitude.at(frequencies_of(points), values, poll);
            for (std::size_t i = 0; i < points.size(); ++i)
                points[i].value = to_double(values[i]);
        },
        [&](const Sample& peak) {
            return peak_accuracy * std::max(std::abs(peak.value), ceiling);
        });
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
    const ScaledSpec& spec = curve.spec();
    double top = 0;
    for (const Interval& interval : spec.intervals)
        if (interval.band)
            top = std::max(top, interval.peak + band_errors[*interval.band]);
    std::vector<GapPeak> peaks;
    for (const Gap& gap : spec.gaps()) {
        // A differentiator's gain goes on rising past its band.
        const bool rising = gap.before && gap.before->relative;
        const double ceiling = std::max(top, rising ? std::abs(gap.before->line(gap.hi)) : 0);
        if (const auto peak =
                highest_gain(curve.amplitude(), gap, peak_threshold * ceiling, spec.options.poll))
            peaks.push_back({gap.lo, gap.hi, peak->at, peak->value});
    }
    return peaks;
}

template <class Real>
std::vector<double> largest_errors(const ErrorCurve<Real>& curve, bool weighted)
{
    std::vector<double> errors(curve.spec().band_count, 0.0);
    for (const Sample& point : curve.extrema())
        if (const Interval& one = curve.spec().intervals[point.piece]; one.band) {
            const double size = std::abs(point.value);
            errors[*one.band] =
                std::max(errors[*one.band], weighted ? size - one.slack : size / point.weight);
        }
    return errors;
}

/// Returns each band's largest unweighted error. A weight that varies within a band shifts the
/// extrema, so in that case they are found again with constant weights.
template <class Real>
std::vector<double> unweighted_errors(const ErrorCurve<Real>& curve)
{
    const auto& intervals = curve.spec().intervals;
    const auto varies = [](const Interval& one) { return one.relative || one.weight_shape; };
    if (std::none_of(intervals.begin(), intervals.end(), varies))
        return largest_errors(curve, false);
    ScaledSpec flat = curve.spec();
    for (Interval& interval : flat.intervals)
        if (varies(interval)) {
            interval.relative = false;
            interval.weight_shape = nullptr;
            interval.allowed = {};
        }
    ErrorCurve<Real> flat_curve(flat);
    flat_curve.set(curve.amplitude().series());
    flat_curve.search();
    flat_curve.polish();
    return largest_errors(flat_curve, false);
}

/// De la Vallee Poussin's theorem: if the weighted error E alternates in sign at n + 1 frequencies
/// f_k, where n is the number of free coefficients, then no filter has a largest error below min
/// over k of |E(f_k)|. In this form it needs every band to be minimised and no forced points.
template <class Real>
void add_alternation_bound(const ErrorCurve<Real>& curve, Certificate& found)
{
    const ScaledSpec& spec = curve.spec();
    const Reference reference = alternating(curve.extrema(), spec.reference_size());
    if (reference.size() < spec.reference_size())
        return;
    found.reference = frequencies_of(reference);
    found.lower_bound = found.level_plus_round_off = std::numeric_limits<double>::infinity();
    for (const Sample& point : reference) {
        const double magnitude = std::abs(point.value);
        found.lower_bound =
            std::clamp(magnitude - curve.uncertainty(point), 0.0, found.lower_bound);
        found.level_plus_round_off =
            std::min(found.level_plus_round_off, magnitude + spec.round_off_floor(point));
    }
}

} // namespace

template <class Real>
Certificate certify(ErrorCurve<Real>& curve)
{
    const ScaledSpec& spec = curve.spec();
    Certificate found;
    for (const Sample& point : curve.extrema()) {
        const Interval& interval = spec.intervals[point.piece];
        const double magnitude = std::abs(point.value);
        if (interval.minimised())
            found.error = std::max(found.error, magnitude - interval.slack);
        found.error_less_round_off =
            std::max(found.error_less_round_off,
                     interval.allowed.level_for(magnitude - spec.round_off_floor(point) -
                                                interval.allowed.base_tolerance / 2));
    }
    for (const double error : curve.forced_errors())
        if (!(std::abs(error) <= round_off * spec.peak_gain))
            found.error_less_round_off = std::numeric_limits<double>::infinity();
    if (!spec.constrained() && spec.forced.empty())
        add_alternation_bound(curve, found);
    found.weighted_band_errors = largest_errors(curve, true);
    found.band_errors = unweighted_errors(curve);
    found.peaks = gap_peaks(curve, found.band_errors);
    return found;
}

template <class Real>
Certificate certify(const ScaledSpec& spec, const std::vector<double>& series)
{
    ErrorCurve<Real> curve(spec);
    curve.set(Array<Real>(series.begin(), series.end()));
    curve.search();
    curve.polish();
    return certify(curve);
}

template Certificate certify(ErrorCurve<double>&);
template Certificate certify<double>(const ScaledSpec&, const std::vector<double>&);
template Certificate certify<Extended>(const ScaledSpec&, const std::vector<double>&);

} // namespace remezfir
