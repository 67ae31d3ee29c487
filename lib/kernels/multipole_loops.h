// The inner loops of the fast multipole method. Only kernels.cc may include this file.
#pragma once

#include "kernels/lanes.h"

#include <cstddef>

namespace remezfir::kernels {
namespace {

constexpr std::size_t vectors_per_expansion = expansion_size / width;

REMEZFIR_INLINE_CALLEES void moments(const double* at, const double* charges, std::size_t count,
                                     Box box, double* out)
{
    Vector sums[expansion_size];
    for (Vector& sum : sums)
        sum = Vector(0.0);
    for (std::size_t i = 0; i < count; i += width) {
        const auto inside = lane_numbers() < Vector(double(count - i));
        const Vector t =
            xsimd::select(inside, (load(at + i) - box.centre) * box.scale, Vector(0.0));
        const Vector twice = t + t;
        Vector before =
            xsimd::select(inside, charges ? load(charges + i) : Vector(1.0), Vector(0.0));
        Vector term = before * t;
        sums[0] += before;
        REMEZFIR_UNROLL(16)
        for (std::size_t k = 1; k < expansion_size; ++k) {
            sums[k] += term;
            const Vector next = fused(twice, term, -before);
            before = term;
            term = next;
        }
    }
    for (std::size_t k = 0; k < expansion_size; k += width)
        Lanes<double>::row_sums(sums + k).store_unaligned(out + k);
}

REMEZFIR_INLINE_CALLEES void translate(const Translation* parts, std::size_t count, double* out)
{
    constexpr std::size_t chains = width >= 8 ? 4 : width >= 4 ? 2 : 1;
    Vector sums[chains][vectors_per_expansion];
    for (auto& chain : sums)
        for (Vector& sum : chain)
            sum = Vector(0.0);
    for (const Translation* part = parts; part != parts + count; ++part) {
        REMEZFIR_UNROLL(16)
        for (std::size_t k = 0; k < expansion_size; ++k) {
            REMEZFIR_UNROLL(8)
            for (std::size_t v = 0; v < vectors_per_expansion; ++v)
                sums[k % chains][v] = fused(load(part->matrix + k * expansion_size + v * width),
                                            Vector(part->from[k]), sums[k % chains][v]);
        }
    }
    for (std::size_t v = 0; v < vectors_per_expansion; ++v) {
        for (std::size_t c = 1; c < chains; ++c)
            sums[0][v] += sums[c][v];
        sums[0][v].store_unaligned(out + v * width);
    }
}

/// Evaluates the sum over k of terms[k] * T_k(t) by Clenshaw's recurrence.
REMEZFIR_INLINE Vector expansion_at(const double* terms, Vector t)
{
    const Vector twice = t + t;
    Vector later(0.0), sum(terms[expansion_size - 1]);
    REMEZFIR_UNROLL(16)
    for (std::size_t k = expansion_size - 2; k > 0; --k) {
        const Vector next = fused(twice, sum, Vector(terms[k]) - later);
        later = sum;
        sum = next;
    }
    return fused(t, sum, Vector(terms[0]) - later);
}

/// Stores value * 2^power for a power of any size. The nearest integer to the power is added to the
/// exponent. The remainder goes through the Taylor series of exp, of which 13 terms give double
/// precision.
REMEZFIR_INLINE void store_times_exp2(Vector value, Exponents exponents, Vector power,
                                      Scaled<double> out, std::size_t at)
{
    // The low bits of `shifted` hold the nearest integer to the power.
    const Vector rounding_constant(0x1.8p52), shifted = power + rounding_constant;
    const Vector x = (power - (shifted - rounding_constant)) * 0.6931471805599453;
    Vector series(1.0);
    REMEZFIR_UNROLL(13)
    for (int k = 13; k > 0; --k)
        series = fused(series, x * (1.0 / k), Vector(1.0));
    exponents.total =
        exponents.total + (reinterpreted<Bits>(shifted) - reinterpreted<Bits>(rounding_constant));
    (value * series).store_unaligned(out.value + at);
    exponents.store(out.exponent + at);
}

REMEZFIR_INLINE_CALLEES void near_products(const Neighbourhood& near, const double* targets,
                                           std::size_t count, Scaled<double> out)
{
    constexpr std::size_t chains = 4, run = chains * run_length;
    for (std::size_t first = 0; first < count; first += width) {
        const Vector x = load(targets + first), one(1.0);
        Vector total = one;
        Exponents exponents;
        for (std::size_t start = 0; start < near.count; start += run) {
            Vector products[chains] = {one, one, one, one};
            const auto factor = [&](std::size_t j) {
                const Vector distance = x - Vector(near.at[j]);
                return xsimd::select(distance == Vector(0.0), one, distance);
            };
            const std::size_t stop = start + run < near.count ? start + run : near.count;
            std::size_t j = start;
            for (; j + chains <= stop; j += chains)
                for (std::size_t c = 0; c < chains; ++c)
                    products[c] *= factor(j + c);
            for (std::size_t c = 0; c < chains; ++c) {
                const Vector product =
                    total * (j + c < stop ? products[c] * factor(j + c) : products[c]);
                const Vector scale = normaliser(product);
                total = product * scale;
                exponents.compensate(scale);
            }
        }
        const Vector t =
            xsimd::clip((x - near.box.centre) * near.box.scale, Vector(-2.0), Vector(2.0));
        store_times_exp2(xsimd::abs(total), exponents, expansion_at(near.far_logarithm, t), out,
                         first);
    }
}

REMEZFIR_INLINE_CALLEES void near_sums(const Neighbourhood& near, const double* targets,
                                       Scaled<double> out)
{
    constexpr std::size_t chains = Lanes<double>::chains;
    for (std::size_t first = 0; first < block; first += chains * width) {
        Vector x[chains], t[chains], sum[chains], product[chains];
        Exponents exponents[chains];
        for (std::size_t c = 0; c < chains; ++c) {
            x[c] = load(targets + first + c * width);
            t[c] = (x[c] - near.box.centre) * near.box.scale;
            sum[c] = expansion_at(near.far_sum, t[c]);
            product[c] = Vector(1.0);
        }
        for (std::size_t run = 0; run < near.count; run += run_length) {
            for (std::size_t j = run; j < end_of_run(run, near.count); ++j)
                for (std::size_t c = 0; c < chains; ++c) {
                    const Vector distance = x[c] - Vector(near.at[j]);
                    sum[c] = fused(sum[c], distance, Vector(near.charges[j]) * product[c]);
                    product[c] *= distance;
                }
            for (std::size_t c = 0; c < chains; ++c) {
                const Vector factor = normaliser(xsimd::abs(sum[c]) + xsimd::abs(product[c]) +
                                                 Vector(underflow_guard));
                sum[c] *= factor;
                product[c] *= factor;
                exponents[c].compensate(factor);
            }
        }
        for (std::size_t c = 0; c < chains; ++c)
            store_times_exp2(sum[c], exponents[c], expansion_at(near.far_logarithm, t[c]), out,
                             first + c * width);
    }
}

} // namespace
} // namespace remezfir::kernels
