#include "numeric/least_distance.h"

#include "kernels/kernels.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <vector>

namespace remezfir {
namespace {

/// This limit is far above the usual count. It stops the cycling that round-off can cause.
constexpr std::size_t max_steps_per_unknown = 60;

/// A row counts as linearly dependent on the active rows if its component orthogonal to them is
/// less than this fraction of its length.
constexpr double min_independence = 1e-12;

/// A Givens rotation that takes (a, b) to (hypot(a, b), 0).
struct Givens {
    Givens(double a, double b)
    {
        if (const double size = std::sqrt(a * a + b * b); size > 0) {
            cosine = a / size;
            sine = b / size;
        }
    }

    void apply(double& a, double& b) const
    {
        const double first = cosine * a + sine * b;
        b = cosine * b - sine * a;
        a = first;
    }

    void apply(std::vector<double>& a, std::vector<double>& b) const
    {
        for (std::size_t i = 0; i < a.size(); ++i)
            apply(a[i], b[i]);
    }

    double cosine = 1, sine = 0;
};

} // namespace

LeastDistance::LeastDistance(std::size_t unknowns)
    : x_(unknowns), columns_(unknowns), q_(unknowns, Vector(unknowns))
{
    for (std::size_t k = 0; k < unknowns; ++k)
        q_[k][k] = 1;
}

void LeastDistance::add_row(const Vector& a, double b)
{
    for (std::size_t k = 0; k < x_.size(); ++k)
        columns_[k].push_back(a[k]);
    bounds_.push_back(b);
}

LeastDistance::Vector LeastDistance::violations() const
{
    Vector sums(bounds_.size()), next(sums.size());
    std::transform(bounds_.begin(), bounds_.end(), sums.begin(), [](double b) { return -b; });
    const auto add_multiple = kernels::active().add_multiple;
    for (std::size_t k = 0; k < x_.size(); ++k) {
        add_multiple(sums.data(), x_[k], columns_[k].data(), sums.size(), next.data());
        sums.swap(next);
    }
    return sums;
}

bool LeastDistance::solve(double tolerance)
{
    for (std::size_t i = 0; i < max_steps_per_unknown * x_.size(); ++i) {
        const Vector violation = violations();
        const auto worst = std::max_element(violation.begin(), violation.end());
        if (worst == violation.end() || *worst <= tolerance)
            return true;
        if (!activate(std::size_t(worst - violation.begin())))
            return false;
    }
    return false;
}

// Moves x against the component of the row that is orthogonal to the active rows, until the row
// holds with equality. If an active row's multiplier reaches 0 on the way, that row is dropped and
// the move continues. Returns false if no finite step exists, which means infeasibility.
bool LeastDistance::activate(std::size_t row)
{
    const std::size_t size = x_.size();
    Vector a(size), rotated(size), dual_direction(size);
    for (std::size_t k = 0; k < size; ++k)
        a[k] = columns_[k][row];
    const auto dot_a = [&](const Vector& v) {
        return std::inner_product(a.begin(), a.end(), v.begin(), 0.0);
    };
    const double min_free_square = min_independence * min_independence * dot_a(a);
    for (double multiplier = 0;;) {
        const std::size_t active = r_.size();
        std::transform(q_.begin(), q_.end(), rotated.begin(), dot_a);
        double free_square = 0;
        for (std::size_t k = active; k < size; ++k)
            free_square += rotated[k] * rotated[k];

        dual_direction = rotated; // back substitution turns this into R^-1 Q^T a
        double step_length =
            free_square > min_free_square ? (dot_a(x_) - bounds_[row]) / free_square : HUGE_VAL;
        std::size_t leaving = active;
        for (std::size_t j = active; j-- > 0;) {
            dual_direction[j] /= r_[j][j];
            for (std::size_t i = 0; i < j; ++i)
                dual_direction[i] -= r_[j][i] * dual_direction[j];
            if (dual_direction[j] > 0 && multipliers_[j] < step_length * dual_direction[j]) {
                step_length = multipliers_[j] / dual_direction[j];
                leaving = j;
            }
        }
        if (!std::isfinite(step_length))
            return false;

        for (std::size_t k = active; k < size && free_square > min_free_square; ++k)
            for (std::size_t i = 0; i < size; ++i)
                x_[i] -= step_length * rotated[k] * q_[k][i];
        for (std::size_t j = 0; j < active; ++j)
            multipliers_[j] -= step_length * dual_direction[j];
        multiplier += step_length;
        if (leaving < active) {
            deactivate(leaving);
            continue;
        }
        for (std::size_t k = size - 1; k > active; --k) {
            const Givens rotation(rotated[k - 1], rotated[k]);
            rotation.apply(rotated[k - 1], rotated[k]);
            rotation.apply(q_[k - 1], q_[k]);
        }
        r_.push_back(rotated);
        multipliers_.push_back(multiplier);
        return true;
    }
}

void LeastDistance::deactivate(std::size_t place)
{
    r_.erase(r_.begin() + std::ptrdiff_t(place));
    multipliers_.erase(multipliers_.begin() + std::ptrdiff_t(place));
    for (std::size_t k = place; k < r_.size(); ++k) { // restore R to triangular form
        const Givens rotation(r_[k][k], r_[k][k + 1]);
        for (std::size_t j = k; j < r_.size(); ++j)
            rotation.apply(r_[j][k], r_[j][k + 1]);
        rotation.apply(q_[k], q_[k + 1]);
    }
}

} // namespace remezfir
