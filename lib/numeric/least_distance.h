// The shortest x for which a_i . x <= b_i in every row i.
//
// Goldfarb and Idnani, "A numerically stable dual method for solving strictly convex quadratic
// programs". It starts at x = 0 and takes in one broken row at a time, so rows can be added
// between two solutions at little cost.
#pragma once

#include <cstddef>
#include <vector>

namespace remezfir {

class LeastDistance {
public:
    explicit LeastDistance(std::size_t unknowns);

    void add_row(const std::vector<double>& a, double b);

    /// Until no row is broken by more than `tolerance`. False if the rows contradict each other.
    bool solve(double tolerance);

    const std::vector<double>& point() const { return x_; }

private:
    using Vector = std::vector<double>;

    /// a_i . x - b_i, for every row.
    Vector excesses() const;
    bool activate(std::size_t row);
    void deactivate(std::size_t place);

    Vector x_, bounds_;
    std::vector<Vector> columns_; ///< Of the matrix whose rows are the a_i.

    // The rows that hold with equality are Q R, with Q orthogonal and R upper triangular.
    std::vector<Vector> q_, r_; ///< By columns.
    Vector multipliers_;
};

} // namespace remezfir
