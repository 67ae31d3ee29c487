// Elementary functions of a LongFloat. exp, sin and cos reduce their argument and sum a Taylor
// series. sqrt, log and atan take one Newton step from the C library's result, which doubles the
// number of correct digits.
#include "long_float/number.h"

#include <array>
#include <cmath>
#include <cstddef>

namespace remezfir {
namespace {

// Each constant is the sum of three doubles, so that a large multiple of it keeps its digits.
using Constant = std::array<double, 3>;
constexpr Constant ln_2 = {0x1.62e42fefa39efp-1, 0x1.abc9e3b39803fp-56, 0x1.7b57a079a1934p-111};
constexpr Constant half_pi = {0x1.921fb54442d18p+0, 0x1.1a62633145c07p-54, -0x1.f1976b7ed8fbcp-110};

/// Beyond this magnitude, exp overflows and argument reduction is no longer reliable.
constexpr double largest_reduced = 0x1p48;

/// This many Taylor terms give more than 80 bits for a reduced argument, which is at most pi / 4.
constexpr std::size_t series_terms = 24;
/// From this power on, a term is below 2^-30 of the sum, so a double holds enough of its digits.
constexpr std::size_t first_small_term = 12;

/// Integer powers up to this one use repeated squaring, which is cheaper than exp and log.
constexpr double max_integer_power = 4096;

/// Within this distance of 1, log uses log1p so that a small result keeps its relative accuracy.
constexpr double log1p_radius = 0.25;

/// Below this magnitude, expm1 and log1p use formulas that avoid cancellation.
constexpr double small_argument = 0.5;

const std::array<Extended, series_terms>& inverse_factorials()
{
    static const auto table = [] {
        std::array<Extended, series_terms> values;
        values[0] = 1.0;
        for (std::size_t k = 1; k < series_terms; ++k)
            values[k] = values[k - 1] / Extended(double(k));
        return values;
    }();
    return table;
}

/// Returns the sum over j of y^j / (first + j * step)!.
LongFloat taylor_sum(const LongFloat& y, std::size_t first, std::size_t step)
{
    const auto& factors = inverse_factorials();
    const Extended x = y.exponent == 0 ? mantissa_of(y) : Extended(0.0);
    std::size_t k = first + (series_terms - 1 - first) / step * step;
    double tail = 0;
    for (; k >= first_small_term; k -= step)
        tail = tail * x.hi + factors[k].hi;
    Extended sum = tail;
    for (; k > first; k -= step)
        sum = sum * x + factors[k];
    return result_of(sum * x + factors[first], 0, 0);
}

/// Returns x - times * constant, for an integer `times`.
LongFloat minus_multiple(LongFloat x, double times, const Constant& constant)
{
    if (times != 0)
        for (const double part : constant)
            x = x - result_of(Extended::two_product(times, part), 0, 0);
    return x;
}

/// sin(x + quarter_turns * pi / 2).
LongFloat shifted_sine(const LongFloat& x, double quarter_turns)
{
    const double turns = std::nearbyint(to_double(x) / half_pi[0]);
    const LongFloat rest = minus_multiple(x, turns, half_pi), minus_square = -(rest * rest);
    const auto quadrant = static_cast<long long>(turns + quarter_turns) & 3;
    const LongFloat value =
        quadrant % 2 ? taylor_sum(minus_square, 0, 2) : rest * taylor_sum(minus_square, 1, 2);
    return quadrant < 2 ? value : -value;
}

bool is_reducible(const LongFloat& x) { return std::abs(to_double(x)) < largest_reduced; }
bool is_positive_and_finite(const LongFloat& x) { return x.hi > 0 && std::isfinite(x.hi); }
bool is_small(const LongFloat& x) { return std::abs(to_double(x)) < small_argument; }

} // namespace

LongFloat sqrt(const LongFloat& x)
{
    if (!is_positive_and_finite(x))
        return long_float(std::sqrt(x.hi));
    const double root = std::sqrt(x.hi);
    const double rest = (mantissa_of(x) - Extended::two_product(root, root)).hi;
    return normalised(Extended::fast_two_sum(root, rest / (2 * root)), x.exponent / 2);
}

LongFloat exp(const LongFloat& x)
{
    if (!is_reducible(x))
        return long_float(std::exp(to_double(x)));
    const double octaves = std::nearbyint(to_double(x) / ln_2[0]);
    return normalised(mantissa_of(taylor_sum(minus_multiple(x, octaves, ln_2), 0, 1)), octaves);
}

LongFloat expm1(const LongFloat& x) { return is_small(x) ? x * taylor_sum(x, 1, 1) : exp(x) - one; }

LongFloat log(const LongFloat& x)
{
    if (!is_positive_and_finite(x))
        return long_float(std::log(x.hi));
    if (std::abs(to_double(x) - 1) < log1p_radius)
        return log1p(x - one);
    const LongFloat mantissa{x.hi, x.lo, 0}, guess = long_float(std::log(x.hi));
    return minus_multiple(guess + (mantissa * exp(-guess) - one), -x.exponent, ln_2);
}

LongFloat log1p(const LongFloat& x)
{
    if (!is_small(x))
        return log(x + one);
    const LongFloat guess = long_float(std::log1p(to_double(x))), reached = expm1(guess);
    return guess + (x - reached) / (reached + one);
}

LongFloat pow(const LongFloat& x, const LongFloat& y)
{
    const double power = to_double(y);
    const bool whole = y.exponent == 0 && y.lo == 0 && power == std::floor(power);
    if (whole && std::abs(power) <= max_integer_power) {
        LongFloat product = one, square = x;
        for (int left = int(std::abs(power)); left; left /= 2) {
            if (left % 2)
                product = product * square;
            if (left > 1)
                square = square * square;
        }
        return power < 0 ? one / product : product;
    }
    if (!is_positive_and_finite(abs(x)) || !std::isfinite(power) || (x.hi < 0 && !whole))
        return long_float(std::pow(std::isfinite(power) ? x.hi : to_double(x), power));
    const LongFloat size = exp(y * log(abs(x)));
    return x.hi < 0 && std::fmod(power, 2) != 0 ? -size : size;
}

LongFloat sin(const LongFloat& x)
{
    return is_reducible(x) ? shifted_sine(x, 0) : long_float(std::sin(to_double(x)));
}

LongFloat cos(const LongFloat& x)
{
    return is_reducible(x) ? shifted_sine(x, 1) : long_float(std::cos(to_double(x)));
}

LongFloat atan(const LongFloat& x)
{
    const LongFloat guess = long_float(std::atan(to_double(x))), s = sin(guess), c = cos(guess);
    if (std::isinf(x.hi))
        return guess + c / s;
    return guess + (x * c - s) / (c + x * s); // tan(atan(x) - guess), which is tiny
}

} // namespace remezfir
