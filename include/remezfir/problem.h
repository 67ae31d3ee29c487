// What a linear-phase FIR filter is asked to do. Frequencies are fractions of Nyquist.
#pragma once

#include <cstddef>
#include <vector>

namespace remezfir {

inline constexpr std::size_t max_taps = std::size_t{1} << 22;
inline constexpr std::size_t max_bands = 10'000;

/// With the delay removed, the response is A(f) for even taps and j A(f) for odd taps.
enum class Symmetry { even, odd };

struct Band {
    double lo = 0; ///< `lo == hi` is a single point.
    double hi = 0;
    double gain_lo = 0; ///< The wanted A(f) is the straight line between the two gains.
    double gain_hi = 0;
    double weight = 1;
    bool relative = false; ///< Divide the weight by f / 2, as for a differentiator.
};

struct Problem {
    std::size_t numtaps = 0;
    Symmetry symmetry = Symmetry::even;
    std::vector<Band> bands; ///< Ascending. Bands may touch where their gains agree.
};

} // namespace remezfir
