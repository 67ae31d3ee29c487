// The specification of a linear-phase FIR filter. Frequencies are fractions of Nyquist.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

namespace remezfir {

inline constexpr std::size_t max_taps = std::size_t{1} << 22;
inline constexpr std::size_t max_bands = 10'000;

/// The symmetry of the taps. With the delay removed, the frequency response is A(f) for even
/// symmetry and j A(f) for odd symmetry, where the amplitude A is real.
///
/// Conjugate symmetry gives complex taps, whose response is A(f) too. Frequencies from 0 to 1 then
/// span the whole circle: 0 is minus Nyquist, 1/2 is DC and 1 is Nyquist. Both ends are one
/// frequency, so A(1) = A(0) for an odd length, and A(1) = -A(0) for an even one.
enum class Symmetry { even, odd, conjugate };

/// A gain or a weight as a function of frequency. It is called with many frequencies at once,
/// always on the caller's thread, and it may throw.
using Shape = std::function<std::vector<double>(const std::vector<double>&)>;

/// Returns a much faster stand-in for a slow shape, from `lo` to `hi`. It is a table of polynomials
/// that agree with the shape to round-off, which is checked at `checks` evenly spaced frequencies.
/// Where the shape is not smooth, the stand-in still calls it.
Shape tabulated(Shape shape, double lo, double hi, std::size_t checks);

struct Band {
    double lo = 0; ///< `lo == hi` is a single point.
    double hi = 0;
    /// The desired A(f) is the straight line from `gain_lo` at `lo` to `gain_hi` at `hi`.
    double gain_lo = 0;
    double gain_hi = 0;
    double weight = 1;
    bool relative = false; ///< Divide the weight by f / 2, as for a differentiator.
    /// If this is positive, the band is "held": its weighted error is not minimised, but is kept
    /// below this limit, to a relative accuracy of 3e-6.
    double limit = 0;
    /// If set, this replaces the straight line. It must equal `gain_lo` and `gain_hi` at the edges.
    Shape gain_shape = {};
    /// If set, this multiplies `weight`. Its values must be positive.
    Shape weight_shape = {};
    /// This much of the weighted error does not count, so the band's error is W |D - A| - slack. A
    /// band with slack is a corridor, and need not agree in gain with a band that it touches.
    double slack = 0;
    /// The fewest points at which to sample a shape, if it has finer detail than the usual 1,024
    /// would show.
    std::size_t samples = 0;
};

/// An equality constraint: A(frequency) must be exactly `gain`.
struct ForcedPoint {
    double frequency;
    double gain;
};

/// Allows |A| to reach `gain` plus the ripple in the gap that contains `frequency`.
struct Ceiling {
    double frequency;
    double gain;
};

struct Problem {
    std::size_t numtaps = 0;
    Symmetry symmetry = Symmetry::even;
    std::vector<Band> bands;              ///< Ascending. Bands may touch where their gains agree.
    std::vector<ForcedPoint> forced = {}; ///< Ascending, and fewer than the free taps.
    /// If true, |A| in the gaps between bands must stay below a ceiling. The ceiling is the highest
    /// gain of any band, plus that band's ripple.
    bool bounded_gaps = false;
    /// Higher ceilings for individual gaps. They apply only with `bounded_gaps`.
    std::vector<Ceiling> raised_ceilings = {};
};

} // namespace remezfir
