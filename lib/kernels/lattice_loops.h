// The inner loops of the lattice searches, in single precision. Only kernels.cc may include this
// file.
#pragma once

#include "kernels/lanes.h"

#include <cstddef>
#include <limits>

namespace remezfir::kernels {
namespace {

REMEZFIR_INLINE float lane_sum(Floats values)
{
    float lanes[Floats::size];
    values.store_unaligned(lanes);
    REMEZFIR_UNROLL(4)
    for (std::size_t half = Floats::size / 2; half > 0; half /= 2)
        for (std::size_t lane = 0; lane < half; ++lane)
            lanes[lane] += lanes[lane + half];
    return lanes[0];
}

REMEZFIR_INLINE Floats add_cube(Floats x, Floats total)
{
    x = xsimd::max(x, Floats(0.0f));
    return fused(x * x, x, total);
}

constexpr float infinity = std::numeric_limits<float>::infinity();

void add_multiple(const double* from, double factor, const double* step, std::size_t count,
                  double* REMEZFIR_RESTRICT out)
{
    for (std::size_t i = 0; i < count; ++i)
        out[i] = from[i] + factor * step[i];
}

REMEZFIR_INLINE_CALLEES void branch(const BeamRows& rows, const float* parent, float step,
                                    float* child, const float* trials, float* penalties,
                                    const float* upcoming)
{
    const BeamRows at = rows; // a local copy, so that the stores cannot alias it
    const Floats taken(step), first(trials[0]), second(trials[1]);
    Floats totals[4] = {Floats(0.0f), Floats(0.0f), Floats(0.0f), Floats(0.0f)};
    for (std::size_t i = 0; i < at.count; i += Floats::size) {
        prefetch(upcoming + i);
        Floats value = fused(taken, load(at.last_effect + i), load(parent + i));
        value.store_unaligned(child + i);
        value *= load(at.scale + i);
        const Floats effect = load(at.scaled_effect + i);
        const Floats up = value - load(at.above + i);
        const Floats down = load(at.minus_below + i) - value;
        totals[0] = add_cube(fused(first, effect, up), totals[0]);
        totals[1] = add_cube(fused(-first, effect, down), totals[1]);
        totals[2] = add_cube(fused(second, effect, up), totals[2]);
        totals[3] = add_cube(fused(-second, effect, down), totals[3]);
    }
    penalties[0] = lane_sum(totals[0] + totals[1]);
    penalties[1] = lane_sum(totals[2] + totals[3]);
}

REMEZFIR_INLINE_CALLEES std::size_t first_within(const float* moves, std::size_t begin,
                                                 std::size_t end, const float* limits)
{
    for (std::size_t move = begin; move < end; ++move) {
        const float* values = moves + move * block;
        Floats excess = load(values) - load(limits);
        for (std::size_t i = Floats::size; i < block; i += Floats::size)
            excess = xsimd::max(excess, load(values + i) - load(limits + i));
        if (xsimd::all(excess < Floats(0.0f)))
            return move;
    }
    return end;
}

REMEZFIR_INLINE_CALLEES float largest_excess(const float* one, const float* other,
                                             const float* above, const float* below,
                                             std::size_t count, float give_up)
{
    Floats largest(-infinity);
    for (std::size_t first = 0; first < count; first += block) {
        for (std::size_t i = first; i < first + block; i += Floats::size) {
            const Floats value = load(one + i) + load(other + i);
            largest =
                xsimd::max(largest, xsimd::max(value - load(above + i), -value - load(below + i)));
        }
        if (xsimd::any(largest >= Floats(give_up)))
            return give_up;
    }
    float lanes[Floats::size], result = -infinity;
    largest.store_unaligned(lanes);
    for (const float lane : lanes)
        result = lane > result ? lane : result;
    return result;
}

} // namespace
} // namespace remezfir::kernels
