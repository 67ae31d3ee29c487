#include "numeric/barycentric.h"

#include "numeric/parallel.h"

#include <algorithm>
#include <cstring>

namespace remezfir {
namespace {

/// Zero or infinity where a double cannot hold it.
double power_of_two(std::int64_t exponent)
{
    const auto bits = std::uint64_t(std::clamp<std::int64_t>(exponent + 1023, 0, 2047)) << 52;
    double power;
    std::memcpy(&power, &bits, sizeof power);
    return power;
}

} // namespace

Barycentric::Barycentric(Abscissae points, const Poll& poll)
    : poll_(poll), points_(std::move(points)), weights_(kernels::padded(points_.size()))
{
    const std::size_t count = points_.size();
    const auto kernel = kernels::active().distance_products;
    std::vector<std::int64_t> exponents(weights_.size());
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
std::vector<Real> Barycentric::sums(kernels::LagrangeSums<Real>* kernel,
                                    const std::vector<Real>& terms, const Abscissae& targets) const
{
    std::vector<Real> result(kernels::padded(targets.size()));
    std::vector<std::int64_t> exponents(result.size());
    const std::size_t cost = points_.size() * (std::is_same_v<Real, double> ? 1 : 12);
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
std::vector<Real> Barycentric::interpolate(const std::vector<Real>& values,
                                           const Abscissae& targets) const
{
    std::vector<Real> terms(values.size());
    for (std::size_t k = 0; k < terms.size(); ++k)
        terms[k] = values[k] * Real(weights_[k]);
    return sums(kernels::active().in<Real>().lagrange_sums, terms, targets);
}

std::vector<double> Barycentric::lebesgue_function(const Abscissae& targets) const
{
    std::vector<double> terms(weights_.size());
    std::transform(weights_.begin(), weights_.end(), terms.begin(),
                   [](double weight) { return std::abs(weight); });
    return sums(kernels::active().absolute_sums, terms, targets);
}

template std::vector<double> Barycentric::interpolate(const std::vector<double>&,
                                                      const Abscissae&) const;
template std::vector<Extended> Barycentric::interpolate(const std::vector<Extended>&,
                                                        const Abscissae&) const;

} // namespace remezfir
