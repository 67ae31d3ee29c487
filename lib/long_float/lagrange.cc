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

LongFloat largest_size(const LongMatrix& row)
{
    LongFloat largest = zero;
    for (std::size_t k = 0; k < row.columns; ++k)
        if (!(compare(abs(row(0, k)), largest) <= 0))
            largest = abs(row(0, k));
    return largest;
}

/// The kernel rescales only after every few factors, so they must be far inside a double's range.
bool suits_kernel(const LagrangeForm& form, const LongMatrix& x)
{
    constexpr double largest_point = 0x1p60, least_gap = 0x1p-80, least_weight = 0x1p-200;
    const auto is_moderate = [](const LongFloat& point) {
        return point.exponent == 0 && std::abs(point.hi) < largest_point;
    };
    const LongFloat heaviest = largest_size(form.weights);
    for (std::size_t k = 0; k < form.nodes.columns; ++k) {
        const double share = std::abs(to_double(form.weights(0, k) / heaviest));
        if (!is_moderate(form.nodes(0, k)) || !(share > least_weight) ||
            (k > 0 && !(std::abs(form.nodes(0, k).hi - form.nodes(0, k - 1).hi) > least_gap)))
            return false;
    }
    for (std::size_t i = 0; i < x.columns; ++i)
        if (!is_moderate(x(0, i)))
            return false;
    return true;
}

/// A row as the kernels take it: leading and trailing parts apart, and padded.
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
    const LongFloat heaviest = largest_size(form.weights);
    std::vector<Extended> shares;
    for (std::size_t k = 0; k < form.weights.columns; ++k)
        shares.push_back(mantissa_of(form.weights(0, k) / heaviest));
    std::vector<Extended> sums(kernels::padded(x.columns));
    std::vector<std::int64_t> exponents(sums.size());
    kernels::active().in_extended.lagrange_sums(SplitRow(form.nodes).points(), shares.data(),
                                                SplitRow(x).points(), 0, x.columns,
                                                {sums.data(), exponents.data()});
    for (std::size_t i = 0; i < x.columns; ++i)
        out[i] = normalised(sums[i], double(exponents[i])) * heaviest;
}

} // namespace

// With g = x - node, each node takes (sum, product) to (sum * g + weight * product, product * g).
// That needs no division, so it holds at the nodes too. The SIMD kernel does the same.
void LagrangeForm::evaluate(const LongMatrix& x, LongFloat* out) const
{
    if (suits_kernel(*this, x))
        return evaluate_by_kernel(*this, x, out);
    std::fill_n(out, x.columns, zero);
    std::vector<LongFloat> products(x.columns, one);
    for (std::size_t k = 0; k < nodes.columns; ++k)
        for (std::size_t i = 0; i < x.columns; ++i) {
            const LongFloat gap = x(0, i) - nodes(0, k);
            out[i] = out[i] * gap + weights(0, k) * products[i];
            products[i] = products[i] * gap;
        }
}

// With r = 1 / (z - node), p / p' = sum(w r) / (sum(w r) sum(r) - sum(w r^2)).
std::complex<double> LagrangeForm::newton_step(std::complex<double> z, double noise) const
{
    LongComplex sum_r, sum_wr, sum_wrr;
    LongFloat sizes = zero;
    for (std::size_t k = 0; k < nodes.columns; ++k) {
        const LongComplex gap{long_float(z.real()) - nodes(0, k), long_float(z.imag())};
        if (gap.size().hi == 0) // the root is as close to this node as a double can tell
            return 0;
        const LongComplex r = gap.inverse(), term = r * weights(0, k);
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
