// The bands' lines are continued to the middle of each gap, and the result is smoothed by a
// kernel that fits within the gaps. Smoothing leaves a straight line as it is.
// The window is that of Barnett, Magland and af Klinteberg, "A parallel non-uniform fast Fourier
// transform library based on an 'exponential of semicircle' kernel".
#include "strategy/window.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <vector>

namespace remezfir {
namespace {

/// The window's sidelobes are about exp(-steepness) high.
constexpr double least_steepness = 28;
constexpr double full_steepness = 38;

/// Where the continued gain jumps or bends.
struct Break {
    double at;
    double jump;
    double bend;
    double clearance; ///< To the nearest band.
};

std::vector<Break> breaks_of(const ScaledSpec& spec, const std::vector<Interval>& bands)
{
    std::vector<Break> breaks;
    const auto add = [&](const Break& found) {
        if (found.jump != 0 || found.bend != 0)
            breaks.push_back(found);
    };
    // At each end the response is mirrored: an odd image jumps, and an even one bends.
    const Interval &first = bands.front(), &last = bands.back();
    add(spec.type.zero_at_dc() ? Break{0, first.line(0), 0, first.lo}
                               : Break{0, 0, first.slope, first.lo});
    for (std::size_t i = 1; i < bands.size(); ++i) {
        const Interval &before = bands[i - 1], &after = bands[i];
        const double middle = (before.hi + after.lo) / 2;
        add({middle, after.line(middle) - before.line(middle), after.slope - before.slope,
             middle - before.hi});
    }
    add(spec.type.zero_at_nyquist() ? Break{1, -last.line(1), 0, 1 - last.hi}
                                    : Break{1, 0, -last.slope, 1 - last.hi});
    return breaks;
}

/// The coefficient of the continued gain's Fourier series, integrated by parts.
double ideal_term(const ScaledSpec& spec, double at_dc, const std::vector<Break>& breaks,
                  double harmonic)
{
    double sum = 0;
    if (harmonic == 0) {
        for (const Break& one : breaks)
            sum += (1 - one.at) * (one.jump + one.bend * (1 - one.at) / 2);
        return at_dc + sum;
    }
    const double rate = pi * harmonic;
    for (const Break& one : breaks) {
        const Extended turns = Extended::two_product(harmonic, one.at);
        const double angle = pi * (std::remainder(turns.hi, 2.0) + turns.lo);
        const double cos = std::cos(angle), sin = std::sin(angle);
        sum += spec.type.odd ? one.jump * cos - one.bend * sin / rate
                             : -one.jump * sin - one.bend * cos / rate;
    }
    return 2 * sum / rate;
}

} // namespace

std::vector<double> windowed_series(const ScaledSpec& spec)
{
    std::vector<Interval> bands;
    std::copy_if(spec.intervals.begin(), spec.intervals.end(), std::back_inserter(bands),
                 [](const Interval& interval) { return interval.band.has_value(); });
    if (std::any_of(bands.begin(), bands.end(), [](auto& band) { return band.gain_shape; }))
        return {};
    const std::vector<Break> breaks = breaks_of(spec, bands);
    if (breaks.empty())
        return {spec.type.odd ? 0 : bands.front().line(0)};
    double clearance = 1;
    for (const Break& one : breaks)
        if (std::abs(one.jump) + std::abs(one.bend) > round_off * spec.peak_gain / 4)
            clearance = std::min(clearance, one.clearance);

    const double first =
        double(spec.type.first_harmonic()) + (spec.type.half_harmonics() ? 0.5 : 0);
    const double reach =
        std::min(first + double(spec.type.terms() - 1), full_steepness / (pi * clearance));
    const double steepness = pi * clearance * reach;
    if (!(steepness >= least_steepness))
        return {};
    std::vector<double> series;
    for (double harmonic = first; harmonic <= reach; ++harmonic) {
        if (series.size() % 1024 == 0)
            spec.poll();
        const double square = harmonic * harmonic / (reach * reach);
        const double window = std::exp(-steepness * square / (1 + std::sqrt(1 - square)));
        series.push_back(window * ideal_term(spec, bands.front().line(0), breaks, harmonic));
    }
    return series;
}

} // namespace remezfir
