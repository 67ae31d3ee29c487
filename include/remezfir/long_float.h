// Numbers with more digits and more range than a double, and arrays of them. They stand in for
// long double, which has 53, 64 or 113 bits depending on the CPU.
#pragma once

#include <complex>
#include <cstddef>
#include <string>
#include <vector>

namespace remezfir {

/// The number (hi + lo) * 2^exponent. It is a double-double, accurate to about 100 bits, with a
/// separate exponent that keeps long products from overflowing.
struct LongFloat {
    double hi;
    double lo;
    double exponent;
};

/// A view of a matrix. Strides are counted in elements; a stride of 0 repeats a row or a column.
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

// The functions below write their result to `out` in row-major order.

void from_doubles(const double* values, std::size_t count, LongFloat* out);
void to_doubles(const LongMatrix& values, double* out);

/// Applies a function to every element. `function` is numpy's name for it: negative, absolute,
/// sqrt, exp, expm1, log, log1p, sin, cos or arctan. The extra function "normalise" converts
/// numbers with any integer exponent to the form that the other functions expect.
void apply(const std::string& function, const LongMatrix& values, LongFloat* out);

/// Applies add, subtract, multiply, divide or power to two matrices of the same shape.
void apply(const std::string& function, const LongMatrix& a, const LongMatrix& b, LongFloat* out);

/// Writes -1 where a < b, 0 where a == b, 1 where a > b, and NaN where either is NaN.
void compare(const LongMatrix& a, const LongMatrix& b, double* out);

/// Returns the row-major index of the first NaN, or else of the first largest element.
std::size_t index_of_largest(const LongMatrix& values);

void multiply_matrices(const LongMatrix& a, const LongMatrix& b, LongFloat* out);
void row_products(const LongMatrix& values, LongFloat* out);

/// Computes the LU factorisation in place, with partial pivoting. A pivot that is exactly zero is
/// replaced by `least_pivot`. Returns the permutation of the rows.
std::vector<std::size_t> lu_factor(LongFloat* matrix, std::size_t size, LongFloat least_pivot);

/// Solves L U x = b in place for each column b of `right`. The caller must first permute the rows
/// of `right` as `lu_factor` returned.
void lu_solve(const LongMatrix& lu, LongFloat* right, std::size_t columns);

/// A polynomial in the first barycentric form. `nodes` and `weights` each have one row.
///    p(x) = (product over k of (x - nodes[k])) * (sum over k of weights[k] / (x - nodes[k]))
struct LagrangeForm {
    LongMatrix nodes;
    LongMatrix weights;

    /// Evaluates p at the points in the single row of `x`. A point may coincide with a node.
    void evaluate(const LongMatrix& x, LongFloat* out) const;

    /// Returns the Newton step p(z) / p'(z). Returns 0 if the barycentric sum has cancelled to
    /// `noise` times the total magnitude of its terms, since z is then a root to that precision.
    std::complex<double> newton_step(std::complex<double> z, double noise) const;
};

} // namespace remezfir
