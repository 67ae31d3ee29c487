#include "exchange/validation.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <stdexcept>

namespace remezfir {

void require(bool condition, const char* rule)
{
    if (!condition)
        throw std::invalid_argument(rule);
}

void check_rate_change(std::size_t interpolation, std::size_t decimation)
{
    for (const std::size_t factor : {interpolation, decimation})
        require(factor >= 1 && factor <= 1 << 16,
                "interpolation and decimation must be from 1 to 65,536");
}

void check_arguments(const Problem& problem, const Options& options)
{
    require(problem.numtaps >= 1 && problem.numtaps <= max_taps,
            "numtaps must be from 1 to max_taps");
    require(problem.numtaps > 1 || problem.symmetry != Symmetry::odd, "one tap cannot be odd");
    require(!problem.bands.empty() && problem.bands.size() <= max_bands,
            "there must be from 1 to max_bands bands");
    require(options.tolerance > 0 && options.tolerance < 1, "the tolerance must be in (0, 1)");
    require(options.max_iterations > 0, "max_iterations must be positive");
    require(std::is_sorted(options.warm_start.begin(), options.warm_start.end()),
            "a warm start must ascend");
    double previous = 0;
    for (const Band& band : problem.bands) {
        require(previous <= band.lo && band.lo <= band.hi && band.hi <= 1,
                "band edges must ascend within [0, 1]");
        require(std::isfinite(band.gain_lo) && std::isfinite(band.gain_hi), "gains must be finite");
        require(std::isfinite(band.weight) && band.weight > 0,
                "weights must be finite and positive");
        require(std::isfinite(band.limit) && band.limit >= 0, "a limit must be finite, or zero");
        require(std::isfinite(band.slack) && band.slack >= 0, "slack must be finite, or zero");
        require(band.samples <= max_taps, "a shape can have at most max_taps samples");
        require(!band.relative || problem.symmetry == Symmetry::odd,
                "a relative weight needs odd symmetry");
        previous = band.hi;
    }
    previous = -1;
    for (const ForcedPoint& point : problem.forced) {
        require(point.frequency > previous && point.frequency >= 0 && point.frequency <= 1 &&
                    std::isfinite(point.gain),
                "forced points must be finite, and ascend within [0, 1]");
        previous = point.frequency;
    }
}

void check_consistency(const Problem& problem, const ScaledSpec& spec)
{
    const auto same_gain = [&](double a, double b) {
        return std::abs(a - b) <= round_off * spec.peak_gain * spec.scale;
    };
    const auto check_zeros = [&](double f, double gain) {
        require(spec.type.factor(f) > 0 || same_gain(gain, 0),
                "this filter type has a zero at DC or Nyquist, where a gain is wanted");
    };
    for (std::size_t b = 0; b < problem.bands.size(); ++b) {
        const Band& band = problem.bands[b];
        require(band.hi - band.lo >= min_separation || same_gain(band.gain_lo, band.gain_hi),
                "a single point takes one gain");
        if (b > 0 && band.lo - problem.bands[b - 1].hi < min_separation) {
            const Band& before = problem.bands[b - 1];
            require(before.slack + band.slack > 0 || same_gain(before.gain_hi, band.gain_lo),
                    "bands that touch must agree in gain there");
        }
        check_zeros(band.lo, band.gain_lo);
        check_zeros(band.hi, band.gain_hi);
    }
    if (spec.wraps() && problem.bands.front().slack + problem.bands.back().slack == 0) {
        const double at_end = spec.type.sign_after_a_turn() * problem.bands.back().gain_hi;
        require(same_gain(problem.bands.front().gain_lo, at_end),
                "bands that touch at Nyquist must agree in gain there");
    }
    if (spec.type.on_circle && !problem.forced.empty())
        require(problem.forced.back().frequency - problem.forced.front().frequency < 1,
                "a frequency can be forced only once");
    for (const ForcedPoint& point : problem.forced)
        check_zeros(point.frequency, point.gain);
    require(spec.forced.size() < spec.type.terms(), "forced points must leave a tap free");

    std::size_t points = 0;
    double previous = -1;
    for (const Interval& interval : spec.intervals) {
        points += interval.hi - interval.lo >= min_separation
                      ? spec.reference_size()
                      : interval.lo - previous >= min_separation;
        previous = interval.hi;
    }
    points -= spec.wraps() && spec.intervals.front().hi < min_separation;
    require(points >= spec.reference_size(), "single points alone must outnumber the free taps");
    require(std::any_of(spec.intervals.begin(), spec.intervals.end(),
                        [](const Interval& interval) { return interval.minimised(); }),
            "at least one band must be minimised, not held");
}

} // namespace remezfir
