// The hot loops. kernels.cc is compiled once per instruction set, and dispatch.cc picks a copy.
#pragma once

#include "numeric/double_double.h"

#include <remezfir/fixed_fir.h>

#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <vector>

namespace remezfir::kernels {

/// Targets are processed in blocks of this many; their arrays must be padded to match.
inline constexpr std::size_t block = 32;

constexpr std::size_t padded(std::size_t count) { return (count + block - 1) / block * block; }

/// The integer FIR filter makes its sums in runs of this many.
inline constexpr std::size_t fir_run = 64;

/// Grid points that one interpolated value draws on: enough for the full precision of `Real`
/// when the grid has eight points per half period of the highest harmonic.
template <class Real>
inline constexpr int stencil_size = std::is_same_v<Real, double> ? 24 : 40;

struct Points {
    const double* hi;
    const double* lo;
    std::size_t count;
};

/// Products of thousands of factors leave the range of a double: each is value * 2^exponent.
template <class Real>
struct Scaled {
    Real* value;
    std::int64_t* exponent;
    Real* product = nullptr; ///< If given, `lagrange_sums` leaves that of all the differences here.
};

/// Samples at f = j / cells for j = 0..cells, with half a stencil more at either end.
/// `lo` is read in extended precision only.
struct Grid {
    const double* hi;
    const double* lo;
    double cells;
};

template <class Real>
using LagrangeSums = void(Points sources, const Real* values, Points targets, std::size_t begin,
                          std::size_t end, Scaled<Real> out);

template <class Real>
struct InPrecision {
    /// out[i] = sum over k of values[k] * product over j != k of (targets[i] - sources[j]).
    LagrangeSums<Real>* lagrange_sums;
    /// The band-limited function that `grid` samples, at frequencies within [0, 1].
    void (*resample)(Grid grid, const double* frequencies, std::size_t count, Real* out);
};

/// The rows of a beam search at one coordinate. `count` is a whole number of blocks.
struct BeamRows {
    const float* last_effect;
    const float* scale;
    const float* scaled_effect;
    const float* above;
    const float* minus_below;
    std::size_t count;
};

/// The terms of a multipole method's Chebyshev series, which give some twelve digits.
inline constexpr std::size_t expansion_size = 16;

/// (f - centre) * scale runs from -1 to 1 across it.
struct Box {
    double centre;
    double scale;
};

struct Translation {
    const double* matrix; ///< Row k is what from[k] adds.
    const double* from;
};

/// The points in and beside a box, and the series in the box for all that lies further off.
struct Neighbourhood {
    const double* at;
    const double* charges;
    std::size_t count;
    Box box;
    const double* far_logarithm; ///< To base 2.
    const double* far_sum;
};

struct Table {
    const char* name;
    /// out[i] = product over j != i of |points[i] - points[j]|.
    void (*distance_products)(Points points, std::size_t begin, std::size_t end,
                              Scaled<double> out);
    /// As `lagrange_sums`, with the absolute value of every difference.
    LagrangeSums<double>* absolute_sums;
    /// Multiplies sizes[i] by scale * |points[i] - x|, and returns where the largest now is.
    std::size_t (*multiply_by_distance)(Points points, Extended x, double scale, double* sizes);
    InPrecision<double> in_double;
    InPrecision<Extended> in_extended;
    /// out = from + factor * step.
    void (*add_multiple)(const double* from, double factor, const double* step, std::size_t count,
                         double* out);
    /// child = parent + step * last_effect. For each of two trials, with x = child * scale + trial
    /// * scaled_effect, the risk sums the cubes of x - above and minus_below - x, where positive.
    /// The parent of a later call, `upcoming`, is fetched into the cache meanwhile.
    void (*branch)(const BeamRows& rows, const float* parent, float step, float* child,
                   const float* trials, float* penalties, const float* upcoming);
    /// The first move from `begin` whose block of values is all below `limits`, or else `end`.
    std::size_t (*first_within)(const float* moves, std::size_t begin, std::size_t end,
                                const float* limits);
    /// The most by which one + other passes `above` or -`below`, but no more than `give_up`.
    float (*largest_excess)(const float* one, const float* other, const float* above,
                            const float* below, std::size_t count, float give_up);
    /// sums[i] += the sum over k of taps[k] * samples[i + k], for whole runs.
    void (*correlate)(const double* samples, const double* taps, std::size_t tap_count,
                      std::size_t count, double* sums);
    /// Scales, rounds and saturates to [-limit, limit) in place. Returns how many saturated.
    std::size_t (*round_and_saturate)(double* sums, std::size_t count, double scale,
                                      Rounding rounding, double limit);
    /// out[k] = sum over i of charges[i] * T_k(at[i]), in the box. No charges means all 1.
    void (*moments)(const double* at, const double* charges, std::size_t count, Box box,
                    double* out);
    /// The sum of the parts' products.
    void (*translate)(const Translation* parts, std::size_t count, double* out);
    /// out[i] = 2^far_logarithm * the product of those |targets[i] - at[j]| that are not 0.
    void (*near_products)(const Neighbourhood& near, const double* targets, std::size_t count,
                          Scaled<double> out);
    /// For one block: out[i] = 2^far_logarithm * the product of all (targets[i] - at[j]) *
    /// (far_sum + the sum of charges[j] / (targets[i] - at[j])).
    void (*near_sums)(const Neighbourhood& near, const double* targets, Scaled<double> out);

    template <class Real>
    const InPrecision<Real>& in() const
    {
        if constexpr (std::is_same_v<Real, double>)
            return in_double;
        else
            return in_extended;
    }
};

extern const Table baseline_table;
extern const Table avx2_table;
extern const Table avx512_table;

/// Those that this CPU can run, best first.
std::vector<const Table*> available();

const Table& active();

} // namespace remezfir::kernels
