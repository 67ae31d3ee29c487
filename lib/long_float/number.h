// Scalar arithmetic on LongFloat. In normalised form, the exponent is a multiple of 512 and |hi| is
// in [2^-256, 2^256), so nearly every operation is a plain double-double one. Zero, infinity and
// NaN have the exponent 0.
#pragma once

#include "numeric/double_double.h"
#include "portability.h"

#include <remezfir/long_float.h>

#include <cmath>

namespace remezfir {

/// Returns value * 2^exponent in normalised form, for any integer exponent.
LongFloat normalised(Extended value, double exponent);

LongFloat add_with_unequal_exponents(const LongFloat& a, const LongFloat& b);

double to_double(const LongFloat& value);

/// Returns -1 if a < b, 0 if a == b, 1 if a > b, and NaN if either is NaN.
double compare(const LongFloat& a, const LongFloat& b);

inline Extended mantissa_of(const LongFloat& value) { return {value.hi, value.lo}; }

/// Normalises the result of an operation if necessary. `in_doubles` is the same operation on the
/// high parts alone. It is used when the double-double result is NaN, as it is for infinities.
inline LongFloat result_of(Extended value, double exponent, double in_doubles)
{
    const double size = std::abs(value.hi);
    if (REMEZFIR_UNLIKELY(!(size >= 0x1p-256 && size < 0x1p256)))
        return normalised(std::isnan(size) ? Extended(in_doubles) : value, exponent);
    return {value.hi, value.lo, exponent};
}

inline LongFloat long_float(double value) { return result_of(value, 0, value); }

inline LongFloat operator-(const LongFloat& a) { return {-a.hi, -a.lo, a.exponent}; }

inline LongFloat abs(const LongFloat& a) { return std::signbit(a.hi) ? -a : a; }

inline LongFloat operator+(const LongFloat& a, const LongFloat& b)
{
    if (REMEZFIR_UNLIKELY(a.exponent != b.exponent))
        return add_with_unequal_exponents(a, b);
    return result_of(mantissa_of(a) + mantissa_of(b), a.exponent, a.hi + b.hi);
}

inline LongFloat operator-(const LongFloat& a, const LongFloat& b) { return a + -b; }

inline LongFloat operator*(const LongFloat& a, const LongFloat& b)
{
    return result_of(mantissa_of(a) * mantissa_of(b), a.exponent + b.exponent, a.hi * b.hi);
}

inline LongFloat operator/(const LongFloat& a, const LongFloat& b)
{
    return result_of(mantissa_of(a) / mantissa_of(b), a.exponent - b.exponent, a.hi / b.hi);
}

inline constexpr LongFloat zero{0, 0, 0}, one{1, 0, 0};

// These are accurate to about 80 bits. Outside their domains they return what <cmath> does.
LongFloat sqrt(const LongFloat& x);
LongFloat exp(const LongFloat& x);
LongFloat expm1(const LongFloat& x);
LongFloat log(const LongFloat& x);
LongFloat log1p(const LongFloat& x);
LongFloat pow(const LongFloat& x, const LongFloat& y);
LongFloat sin(const LongFloat& x);
LongFloat cos(const LongFloat& x);
LongFloat atan(const LongFloat& x);

} // namespace remezfir
