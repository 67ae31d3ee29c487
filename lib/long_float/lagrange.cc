#include "kernels/kernels.h"
#include "long_float/number.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace remezfir {
namespace {

struct LongComplex {
    LongFloat re = zero, im = zero;

    LongComplex operator+(const LongComplex& b) const { return {re + b.re, im + b.im}; }
    LongComplex operator-(const LongComplex& b) const { return {re - b.re, im - b.im}; }
    LongComplex operator*(const LongFloat& b) const { return {re * b, im * b}; }
    LongComplex operator*(const LongComplex& b) const
    {
        return {re * b.re - im * b.im, re * b.im + im * b.re};
    }
    LongComplex inverse() const { return LongComplex{re, -im} * (one / (re * re + im * im)); }
    LongFloat size() const { return abs(re) + abs(im); }
};

LongFloat largest_magnitude(const LongMatrix& row)
{
    LongFloat largest = zero;
    for (std::size_t k = 0; k < row.columns; ++k)
        if (!(compare(abs(row(0, k)), largest) <= 0))
            largest = abs(row(0, k));
    return largest;
}

/// Whether the SIMD kernel can be used. It renormalises only after every few factors, so the
/// points, their distances and the weights must all be far inside the range of a double.
bool suits_kernel(const LagrangeForm& form, const LongMatrix& x)
{
    constexpr double max_point = 0x1p60, min_distance = 0x1p-80, min_weight = 0x1p-200;
    const auto is_moderate = [](const LongFloat& point) {
        return point.exponent == 0 && std::abs(point.hi) < max_point;
    };
    const LongFloat max_weight = largest_magnitude(form.weights);
    for (std::size_t k = 0; k < form.nodes.columns; ++k) {
        const double relative_weight = std::abs(to_double(form.weights(0, k) / max_weight));
        if (!is_moderate(form.nodes(0, k)) || !(relative_weight > min_weight) ||
            (k > 0 && !(std::abs(form.nodes(0, k).hi - form.nodes(0, k - 1).hi) > min_distance)))
            return false;
    }
    for (std::size_t i = 0; i < x.columns; ++i)
        if (!is_moderate(x(0, i)))
            return false;
    return true;
}

/// A row in the layout of the kernels, with the high and low parts in separate padded arrays.
struct SplitRow {
    explicit SplitRow(const LongMatrix& row)
        : hi(kernels::padded(row.columns)), lo(hi.size()), count(row.columns)
    {
        for (std::size_t k = 0; k < count; ++k) {
            hi[k] = row(0, k).hi;
            lo[k] = row(0, k).lo;
        }
    }

    kernels::Points points() const { return {hi.data(), lo.data(), count}; }

    std::vector<double> hi, lo;
    std::size_t count;
};

void evaluate_by_kernel(const LagrangeForm& form, const LongMatrix& x, LongFloat* out)
{
    const LongFloat max_weight = largest_magnitude(form.weights);
    std::vector<Extended> relative_weights;
    for (std::size_t k = 0; k < form.weights.columns; ++k)
        relative_weights.push_back(mantissa_of(form.weights(0, k) / max_weight));
    std::vector<Extended> sums(kernels::padded(x.columns));
    std::vector<std::int64_t> exponents(sums.size());
    kernels::active().in_extended.lagrange_sums(SplitRow(form.nodes).points(),
                                                relative_weights.data(), SplitRow(x).points(), 0,
                                                x.columns, {sums.data(), exponents.data()});
    for (std::size_t i = 0; i < x.columns; ++i)
        out[i] = normalised(sums[i], double(exponents[i])) * max_weight;
}

} // namespace

// With d = x - node, each node updates (sum, product) to (sum * d + weight * product, product * d).
// There is no division, so x may coincide with a node. The SIMD kernel uses the same recurrence.
void LagrangeForm::evaluate(const LongMatrix& x, LongFloat* out) const
{
    if (suits_kernel(*this, x))
        return evaluate_by_kernel(*this, x, out);
    std::fill_n(out, x.columns, zero);
    std::vector<LongFloat> products(x.columns, one);
    for (std::size_t k = 0; k < nodes.columns; ++k)
        for (std::size_t i = 0; i < x.columns; ++i) {
            const LongFloat distance = x(0, i) - nodes(0, k);
            out[i] = out[i] * distance + weights(0, k) * products[i];
            products[i] = products[i] * distance;
        }
}

// With the weights w and r = 1 / (z - node), and sums over the nodes,
//    p / p' = sum(w r) / (sum(w r) sum(r) - sum(w r^2)).
std::complex<double> LagrangeForm::newton_step(std::complex<double> z, double noise) const
{
    LongComplex sum_r, sum_wr, sum_wrr;
    LongFloat sizes = zero;
    for (std::size_t k = 0; k < nodes.columns; ++k) {
        const LongComplex distance{long_float(z.real()) - nodes(0, k), long_float(z.imag())};
        if (distance.size().hi == 0) // z is this node, to the precision of a double
            return 0;
        const LongComplex r = distance.inverse(), term = r * weights(0, k);
        sum_r = sum_r + r;
        sum_wr = sum_wr + term;
        sum_wrr = sum_wrr + term * r;
        sizes = sizes + term.size();
    }
    const LongComplex slope = sum_wr * sum_r - sum_wrr;
    if (!(to_double(sum_wr.size() / sizes) > noise) || slope.size().hi == 0)
        return 0;
    const LongComplex step = sum_wr * slope.inverse();
    return {to_double(step.re), to_double(step.im)};
}

} // namespace remezfir
