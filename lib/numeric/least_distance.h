// Solves the least-distance problem
//    minimise |x|^2 subject to a_i . x <= b_i for every row i.
//
// This is the dual active-set method of Goldfarb and Idnani, "A numerically stable dual method for
// solving strictly convex quadratic programs". It starts at x = 0 and activates one violated row at
// a time, so it is cheap to add rows and solve again.
#pragma once

#include <cstddef>
#include <vector>

namespace remezfir {

class LeastDistance {
public:
    explicit LeastDistance(std::size_t unknowns);

    void add_row(const std::vector<double>& a, double b);

    /// Iterates until no row is violated by more than `tolerance`. Returns false if the rows are
    /// infeasible or the iteration limit is reached.
    bool solve(double tolerance);

    const std::vector<double>& point() const { return x_; }

private:
    using Vector = std::vector<double>;

    /// Returns a_i . x - b_i for every row.
    Vector violations() const;
    bool activate(std::size_t row);
    void deactivate(std::size_t place);

    Vector x_, bounds_;
    std::vector<Vector> columns_; ///< The columns of the matrix whose rows are the a_i.

    // The active a_i are the columns of Q R, where Q is orthogonal and R is upper triangular.
    std::vector<Vector> q_, r_; ///< Both are stored by columns.
    /// The Lagrange multiplier of each active row.
    Vector multipliers_;
};

} // namespace remezfir
