// How well given taps do what a Problem asks, on the continuous bands.
#pragma once

#include <remezfir/minimax.h>

#include <vector>

namespace remezfir {

/// At `frequency`, weight * |gain - A| may reach base + share * level. A band that is minimised
/// has no base, a held one has next to no share, and the ceiling on a gap has both.
struct Demand {
    double frequency;
    double gain;
    double weight;
    double base;
    double share;
};

struct Measurement {
    double error = 0; ///< As in Result, like the rest.
    std::vector<double> band_errors;
    std::vector<double> weighted_band_errors;
    std::vector<GapPeak> peaks;
};

// All of these take taps of the problem's length and symmetry, and ignore its forced points.
// They throw std::invalid_argument if the problem or the length is wrong.

Measurement measure(const Problem& problem, const std::vector<double>& taps, const Poll& poll = {});

/// For each filter in `filters`, laid end to end, the least level at which it meets every demand.
std::vector<double> levels(const Problem& problem, const std::vector<double>& filters,
                           const Poll& poll = {});

/// The demands where the error of `taps` peaks.
std::vector<Demand> demands_at_peaks(const Problem& problem, const std::vector<double>& taps,
                                     const Poll& poll = {});

/// Demands on a mesh that has about `density` points from any filter's peak to its next.
std::vector<Demand> demands_on_mesh(const Problem& problem, double density);

} // namespace remezfir
