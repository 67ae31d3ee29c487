// Numbers with more digits and more range than a double, and arrays of them. They stand in for
// long double, which has 53, 64 or 113 bits depending on the CPU.
#pragma once

#include <complex>
#include <cstddef>
#include <string>
#include <vector>

namespace remezfir {

/// (hi + lo) * 2^exponent: a double-double, good to about 100 bits, that does not overflow.
struct LongFloat {
    double hi;
    double lo;
    double exponent;
};

/// A view of a matrix. A stride is in items, and one of 0 repeats a row or a column.
struct LongMatrix {
    const LongFloat* first;
    std::size_t rows;
    std::size_t columns;
    std::ptrdiff_t row_stride;
    std::ptrdiff_t column_stride;

    const LongFloat& operator()(std::size_t row, std::size_t column) const
    {
        return first[std::ptrdiff_t(row) * row_stride + std::ptrdiff_t(column) * column_stride];
    }
};

// Each of these fills `out` row by row.

void from_doubles(const double* values, std::size_t count, LongFloat* out);
void to_doubles(const LongMatrix& values, double* out);

/// `function` has numpy's name: negative, absolute, sqrt, exp, expm1, log, log1p, sin, cos or
/// arctan. "normalise" takes numbers whose exponent is any whole number.
void apply(const std::string& function, const LongMatrix& values, LongFloat* out);

/// The same for add, subtract, multiply, divide and power, on matrices of one shape.
void apply(const std::string& function, const LongMatrix& a, const LongMatrix& b, LongFloat* out);

/// -1 where a < b, 0 where they are equal, 1 where a > b, and NaN where either is.
void compare(const LongMatrix& a, const LongMatrix& b, double* out);

/// Of the first largest item, or of the first NaN, counted row by row.
std::size_t index_of_largest(const LongMatrix& values);

void multiply_matrices(const LongMatrix& a, const LongMatrix& b, LongFloat* out);
void row_products(const LongMatrix& values, LongFloat* out);

/// Gaussian elimination with row pivoting, in place. Returns the order of the rows.
std::vector<std::size_t> lu_factor(LongFloat* matrix, std::size_t size, LongFloat least_pivot);

/// Solves in place, for right-hand sides that are columns and have their rows in that order.
void lu_solve(const LongMatrix& lu, LongFloat* right, std::size_t columns);

/// p(x) = product(x - nodes) * sum(weights / (x - nodes)). Both are single rows.
struct LagrangeForm {
    LongMatrix nodes;
    LongMatrix weights;

    /// At a single row of points, which may be nodes too.
    void evaluate(const LongMatrix& x, LongFloat* out) const;

    /// p(z) / p'(z); or 0 once the sum has cancelled to `noise` times the size of its terms.
    std::complex<double> newton_step(std::complex<double> z, double noise) const;
};

} // namespace remezfir
