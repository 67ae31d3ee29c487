// What a linear-phase FIR filter is asked to do. Frequencies are fractions of Nyquist.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

namespace remezfir {

inline constexpr std::size_t max_taps = std::size_t{1} << 22;
inline constexpr std::size_t max_bands = 10'000;

/// With the delay removed, the response is A(f) for even taps and j A(f) for odd taps.
enum class Symmetry { even, odd };

/// A function of frequency, asked for many values at once, on the caller's thread. It may throw.
using Shape = std::function<std::vector<double>(const std::vector<double>&)>;

struct Band {
    double lo = 0; ///< `lo == hi` is a single point.
    double hi = 0;
    double gain_lo = 0; ///< The wanted A(f) is the straight line between the two gains.
    double gain_hi = 0;
    double weight = 1;
    bool relative = false; ///< Divide the weight by f / 2, as for a differentiator.
    /// If positive, the weighted error is held to this, within 3e-6 of it, and is not minimised.
    double limit = 0;
    Shape gain_shape = {};   ///< Replaces the line. The two gains must be its values at the edges.
    Shape weight_shape = {}; ///< Multiplies the weight. It must be positive.
};

/// A(frequency) is exactly `gain`.
struct ForcedPoint {
    double frequency;
    double gain;
};

/// In the gap that holds `frequency`, |A| may reach `gain`, plus the ripple.
struct Ceiling {
    double frequency;
    double gain;
};

struct Problem {
    std::size_t numtaps = 0;
    Symmetry symmetry = Symmetry::even;
    std::vector<Band> bands;              ///< Ascending. Bands may touch where their gains agree.
    std::vector<ForcedPoint> forced = {}; ///< Ascending, and fewer than the free taps.
    /// Keep |A| between the bands below the top of the ripple of the band with the highest gain.
    bool bounded_gaps = false;
    std::vector<Ceiling> raised_ceilings = {}; ///< For bounded gaps in which it may go higher.
};

} // namespace remezfir
