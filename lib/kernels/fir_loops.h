// The inner loops of the integer FIR filter, on integers held in doubles. Only kernels.cc may
// include this file.
#pragma once

#include "kernels/lanes.h"
#include "kernels/tile.h"

#include <cstddef>

namespace remezfir::kernels {
namespace {

static_assert(fir_run % (vectors_per_tile * width) == 0);

REMEZFIR_INLINE_CALLEES void correlate(const double* samples, const double* taps,
                                       std::size_t tap_count, std::size_t count, double* totals)
{
    for (std::size_t first = 0; first < count; first += vectors_per_tile * width) {
        Vector sums[vectors_per_tile];
        REMEZFIR_UNROLL(8)
        for (std::size_t s = 0; s < vectors_per_tile; ++s)
            sums[s] = load(totals + first + s * width);
        for (std::size_t group = 0; group < tap_count; group += 4 * width) {
            std::size_t k = group;
            const auto reaches = [&](std::size_t vectors) {
                return k < group + width && k + vectors * width < tap_count;
            };
            for (; reaches(3); ++k)
                add_to_tile<4>(samples + first + k, taps + k, width, sums);
            for (; reaches(2); ++k)
                add_to_tile<3>(samples + first + k, taps + k, width, sums);
            for (; reaches(1); ++k)
                add_to_tile<2>(samples + first + k, taps + k, width, sums);
            for (; reaches(0); ++k)
                add_to_tile<1>(samples + first + k, taps + k, width, sums);
        }
        REMEZFIR_UNROLL(8)
        for (std::size_t s = 0; s < vectors_per_tile; ++s)
            sums[s].store_unaligned(totals + first + s * width);
    }
}

REMEZFIR_INLINE_CALLEES std::size_t
round_and_saturate(double* sums, std::size_t count, double scale, Rounding rounding, double limit)
{
    const Vector zero(0.0), one(1.0), offset(rounding == Rounding::nearest ? 0.5 : 0.0);
    // Adding and then subtracting this constant rounds to an integer, with ties to even.
    const Vector rounding_constant(0x1.8p52);
    Vector saturated = zero;
    for (std::size_t i = 0; i < count; i += width) {
        const Vector exact = fused(load(sums + i), Vector(scale), offset);
        Vector whole = (exact + rounding_constant) - rounding_constant;
        if (rounding != Rounding::convergent)
            whole -= xsimd::select(whole > exact, one, zero);
        const Vector clamped = xsimd::min(xsimd::max(whole, Vector(-limit)), Vector(limit - 1));
        saturated += xsimd::select(clamped != whole, one, zero);
        clamped.store_unaligned(sums + i);
    }
    double lanes[width], total = 0;
    saturated.store_unaligned(lanes);
    for (const double lane : lanes)
        total += lane;
    return std::size_t(total);
}

} // namespace
} // namespace remezfir::kernels
