// Double-double arithmetic, about 106 bits, on scalars and on SIMD vectors alike.
// Dekker, "A floating-point technique for extending the available precision".
#pragma once

#include "portability.h"

#include <cmath>

namespace remezfir {

/// Returns a * b + c, with a single rounding if REMEZFIR_HAS_FMA is defined.
template <class V>
REMEZFIR_INLINE V fused(V a, V b, V c)
{
    using std::fma;
    return fma(a, b, c);
}

/// The unevaluated sum hi + lo, where lo is no larger than the rounding error of hi.
template <class V>
struct DoubleDouble {
    V hi;
    V lo;

    DoubleDouble() = default;
    REMEZFIR_INLINE DoubleDouble(V value) : hi(value), lo(0.0) {}
    REMEZFIR_INLINE DoubleDouble(V high, V low) : hi(high), lo(low) {}

    /// Returns a + b exactly: the rounded sum and its rounding error.
    REMEZFIR_INLINE static DoubleDouble two_sum(V a, V b)
    {
        const V s = a + b;
        const V b_part = s - a;
        return {s, (a - (s - b_part)) + (b - b_part)};
    }

    /// A faster `two_sum` that requires |a| >= |b|.
    REMEZFIR_INLINE static DoubleDouble fast_two_sum(V a, V b)
    {
        const V s = a + b;
        return {s, b - (s - a)};
    }

    /// Returns a * b exactly. Without a fused multiply-add, each factor is split into two halves.
    REMEZFIR_INLINE static DoubleDouble two_product(V a, V b)
    {
        const V p = a * b;
#ifdef REMEZFIR_HAS_FMA
        return {p, fused(a, b, -p)};
#else
        const V splitter(134217729.0); // 2^27 + 1
        const V a_scaled = a * splitter, b_scaled = b * splitter;
        const V a_hi = a_scaled - (a_scaled - a), b_hi = b_scaled - (b_scaled - b);
        const V a_lo = a - a_hi, b_lo = b - b_hi;
        return {p, ((a_hi * b_hi - p) + a_hi * b_lo + a_lo * b_hi) + a_lo * b_lo};
#endif
    }

    REMEZFIR_INLINE friend DoubleDouble operator-(const DoubleDouble& a) { return {-a.hi, -a.lo}; }

    REMEZFIR_INLINE friend DoubleDouble operator+(const DoubleDouble& a, const DoubleDouble& b)
    {
        const DoubleDouble s = two_sum(a.hi, b.hi);
        return fast_two_sum(s.hi, s.lo + (a.lo + b.lo));
    }

    REMEZFIR_INLINE friend DoubleDouble operator-(const DoubleDouble& a, const DoubleDouble& b)
    {
        return a + -b;
    }

    REMEZFIR_INLINE friend DoubleDouble operator*(const DoubleDouble& a, const DoubleDouble& b)
    {
        const DoubleDouble p = two_product(a.hi, b.hi);
        return fast_two_sum(p.hi, p.lo + (a.hi * b.lo + a.lo * b.hi));
    }

    REMEZFIR_INLINE friend DoubleDouble operator/(const DoubleDouble& a, const DoubleDouble& b)
    {
        const V quotient = a.hi / b.hi;
        const DoubleDouble rest = a - b * DoubleDouble(quotient);
        return fast_two_sum(quotient, rest.hi / b.hi);
    }
};

using Extended = DoubleDouble<double>;

inline constexpr double pi = 3.141592653589793;
inline constexpr double epsilon = 0x1p-52;

REMEZFIR_INLINE double to_double(double value) { return value; }
REMEZFIR_INLINE double to_double(const Extended& value) { return value.hi + value.lo; }

/// Traits for code that is written for both precisions. `unit` is the relative round-off.
template <class Real>
struct Precision;

template <>
struct Precision<double> {
    static constexpr double unit = epsilon;
    static double from(const Extended& value) { return value.hi; }
    static double scaled(double value, double power_of_two) { return value * power_of_two; }
};

template <>
struct Precision<Extended> {
    // The arithmetic is accurate to 2^-104, but the interpolation stencil only to this.
    static constexpr double unit = 0x1p-98;
    static Extended from(const Extended& value) { return value; }
    static Extended scaled(const Extended& value, double power_of_two)
    {
        return {value.hi * power_of_two, value.lo * power_of_two};
    }
};

} // namespace remezfir
