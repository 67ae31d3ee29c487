#include "numeric/barycentric.h"

#include "numeric/parallel.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>

namespace remezfir {
namespace {

/// The approximate cost of one double-double term, in multiply-adds. It only guides threading.
constexpr std::size_t extended_cost = 12;

} // namespace

Barycentric::Barycentric(Abscissae points, const Poll& poll)
    : poll_(poll), points_(std::move(points)), weights_(kernels::padded(points_.size()))
{
    const std::size_t count = points_.size();
    const auto kernel = kernels::active().distance_products;
    Array<std::int64_t> exponents(weights_.size());
    for_blocks(count, count, poll_, [&](std::size_t begin, std::size_t end) {
        kernel(points_.points(), begin, end, {weights_.data(), exponents.data()});
    });
    weights_.resize(count);
    exponents.resize(count);
    exponent_ = *std::min_element(exponents.begin(), exponents.end());
    for (std::size_t k = 0; k < count; ++k)
        weights_[k] = (k % 2 ? -1 : 1) * power_of_two(exponent_ - exponents[k]) / weights_[k];
}

template <class Real>
Array<Real> Barycentric::sums(kernels::LagrangeSums<Real>* kernel, const Array<Real>& terms,
                              const Abscissae& targets) const
{
    Array<Real> result(kernels::padded(targets.size()));
    Array<std::int64_t> exponents(result.size());
    const std::size_t cost = points_.size() * (std::is_same_v<Real, double> ? 1 : extended_cost);
    for_blocks(targets.size(), cost, poll_, [&](std::size_t begin, std::size_t end) {
        kernel(points_.points(), terms.data(), targets.points(), begin, end,
               {result.data(), exponents.data()});
        for (std::size_t i = begin; i < end; ++i)
            result[i] = Precision<Real>::scaled(result[i], power_of_two(exponents[i] - exponent_));
    });
    result.resize(targets.size());
    return result;
}

template <class Real>
Array<Real> Barycentric::interpolate(const Array<Real>& values, const Abscissae& targets) const
{
    Array<Real> terms(values.size());
    for (std::size_t k = 0; k < terms.size(); ++k)
        terms[k] = values[k] * Real(weights_[k]);
    return sums(kernels::active().in<Real>().lagrange_sums, terms, targets);
}

Array<double> Barycentric::lebesgue_function(const Abscissae& targets) const
{
    Array<double> terms(weights_.size());
    std::transform(weights_.begin(), weights_.end(), terms.begin(),
                   [](double weight) { return std::abs(weight); });
    return sums(kernels::active().absolute_sums, terms, targets);
}

template Array<double> Barycentric::interpolate(const Array<double>&, const Abscissae&) const;
template Array<Extended> Barycentric::interpolate(const Array<Extended>&, const Abscissae&) const;

} // namespace remezfir
