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

/// In two parts, so that points near DC and Nyquist keep their distances from each other.
/// It is exact for a frequency that is within a rounding, in `Real`, of f.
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

inline double difference(const Extended& a, const Extended& b)
{
    return (a.hi - b.hi) + (a.lo - b.lo);
}

/// Zero or infinity where a double cannot hold it.
inline double power_of_two(std::int64_t exponent)
{
    const auto bits = std::uint64_t(std::clamp<std::int64_t>(exponent + 1023, 0, 2047)) << 52;
    double power;
    std::memcpy(&power, &bits, sizeof power);
    return power;
}

/// Points laid out for the kernels: the two parts apart, and padded to whole blocks.
class Abscissae {
public:
    /// They are left unset.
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
