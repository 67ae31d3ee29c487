#include "long_float/number.h"

#include <algorithm>
#include <cmath>

namespace remezfir {
namespace {

constexpr double exponent_step = 512;

/// Exponents are stored in doubles, so they must stay well within the range of exact integers.
/// Beyond this one, a number overflows to infinity or underflows to zero.
constexpr double max_exponent = 0x1p50;

} // namespace

LongFloat normalised(Extended value, double exponent)
{
    if (value.hi == 0 || !std::isfinite(value.hi))
        return {value.hi, 0, 0};
    const double magnitude = exponent + std::ilogb(value.hi);
    if (!(std::abs(magnitude) < max_exponent))
        return {std::copysign(magnitude > 0 ? HUGE_VAL : 0, value.hi), 0, 0};
    const double kept = exponent_step * std::floor(magnitude / exponent_step + 0.5);
    const int shift = int(exponent - kept);
    return {std::ldexp(value.hi, shift), std::ldexp(value.lo, shift), kept};
}

LongFloat add_with_unequal_exponents(const LongFloat& a, const LongFloat& b)
{
    if (a.hi == 0 || !std::isfinite(b.hi))
        return b;
    if (b.hi == 0 || !std::isfinite(a.hi))
        return a;
    const LongFloat &large = a.exponent > b.exponent ? a : b, &small = &large == &a ? b : a;
    if (large.exponent - small.exponent > exponent_step)
        return large;
    const Extended aligned = Precision<Extended>::scaled(mantissa_of(small), 0x1p-512);
    return result_of(mantissa_of(large) + aligned, large.exponent, 0);
}

double to_double(const LongFloat& value)
{
    if (value.exponent == 0)
        return value.hi;
    return std::ldexp(value.hi, int(std::clamp(value.exponent, -2048.0, 2048.0)));
}

double compare(const LongFloat& a, const LongFloat& b)
{
    const double difference = a.hi == b.hi && std::isinf(a.hi) ? 0 : (a - b).hi;
    return difference > 0 ? 1 : difference < 0 ? -1 : difference;
}

} // namespace remezfir
