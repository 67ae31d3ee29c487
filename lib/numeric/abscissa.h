// x = cos(pi f), the variable in which a filter's response is a polynomial.
#pragma once

#include "kernels/kernels.h"
#include "numeric/sine_table.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <vector>

namespace remezfir {

/// Returns x = cos(pi f) as a double-double, computed as 1 - 2 sin^2(pi f / 2). A plain double
/// could not resolve the differences between points near DC or Nyquist. The result is exact for
/// some frequency that differs from f by one rounding error of `Real`.
template <class Real = double>
Extended abscissa(double f)
{
    const double from_end = f <= 0.5 ? f : 1 - f;
    Extended x;
    if constexpr (std::is_same_v<Real, double>) {
        const double sine = std::sin(pi / 2 * from_end);
        x = Extended::fast_two_sum(1, -2 * sine * sine);
    } else {
        const Extended sine = cos_sin(from_end).sin;
        x = Extended(1.0) - Extended(2.0) * sine * sine;
    }
    return f <= 0.5 ? x : -x;
}

/// Returns a - b as a double, without losing digits when the two are close.
inline double difference(const Extended& a, const Extended& b)
{
    return (a.hi - b.hi) + (a.lo - b.lo);
}

/// Returns 2^exponent, or zero or infinity if that is outside the range of normal doubles.
inline double power_of_two(std::int64_t exponent)
{
    const auto bits = std::uint64_t(std::clamp<std::int64_t>(exponent + 1023, 0, 2047)) << 52;
    double power;
    std::memcpy(&power, &bits, sizeof power);
    return power;
}

/// An array of abscissae in the layout of the SIMD kernels. The high and low parts are stored
/// separately, and each is padded to a whole number of blocks.
class Abscissae {
public:
    /// Leaves the points uninitialised. The padding is 3, which is well outside [-1, 1].
    explicit Abscissae(std::size_t count)
        : count_(count), hi_(kernels::padded(count)), lo_(hi_.size())
    {
        std::fill(hi_.begin() + long(count), hi_.end(), 3.0);
        std::fill(lo_.begin() + long(count), lo_.end(), 0.0);
    }

    template <class Real = double, class Frequencies>
    static Abscissae of(const Frequencies& frequencies)
    {
        Abscissae points(frequencies.size());
        for (std::size_t i = 0; i < frequencies.size(); ++i)
            points.set(i, abscissa<Real>(frequencies[i]));
        return points;
    }

    void set(std::size_t i, const Extended& x)
    {
        hi_[i] = x.hi;
        lo_[i] = x.lo;
    }

    Extended operator[](std::size_t i) const { return {hi_[i], lo_[i]}; }
    std::size_t size() const { return count_; }
    kernels::Points points() const { return {hi_.data(), lo_.data(), count_}; }

private:
    std::size_t count_;
    Array<double> hi_;
    Array<double> lo_;
};

} // namespace remezfir
