#include "numeric/least_distance.h"

#include "kernels/kernels.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <vector>

namespace remezfir {
namespace {

/// Far more than it takes. Only round-off can make the method cycle.
constexpr std::size_t most_steps_per_unknown = 60;

/// A row is a combination of the active ones if less than this share of it is left over.
constexpr double least_independence = 1e-12;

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

LeastDistance::Vector LeastDistance::excesses() const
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
    for (std::size_t step = 0; step < most_steps_per_unknown * x_.size(); ++step) {
        const Vector excess = excesses();
        const auto worst = std::max_element(excess.begin(), excess.end());
        if (worst == excess.end() || *worst <= tolerance)
            return true;
        if (!activate(std::size_t(worst - excess.begin())))
            return false;
    }
    return false;
}

// x moves against the part of the row that is orthogonal to the active ones, until the row holds.
// An active row whose multiplier reaches 0 on the way is let go.
bool LeastDistance::activate(std::size_t row)
{
    const std::size_t size = x_.size();
    Vector a(size), along(size), shares(size);
    for (std::size_t k = 0; k < size; ++k)
        a[k] = columns_[k][row];
    const auto dot_a = [&](const Vector& v) {
        return std::inner_product(a.begin(), a.end(), v.begin(), 0.0);
    };
    const double least_left = least_independence * least_independence * dot_a(a);
    for (double multiplier = 0;;) {
        const std::size_t active = r_.size();
        std::transform(q_.begin(), q_.end(), along.begin(), dot_a);
        double left = 0;
        for (std::size_t k = active; k < size; ++k)
            left += along[k] * along[k];

        shares = along; // to be R^-1 Q^T a
        double step = left > least_left ? (dot_a(x_) - bounds_[row]) / left : HUGE_VAL;
        std::size_t leaving = active;
        for (std::size_t j = active; j-- > 0;) {
            shares[j] /= r_[j][j];
            for (std::size_t i = 0; i < j; ++i)
                shares[i] -= r_[j][i] * shares[j];
            if (shares[j] > 0 && multipliers_[j] < step * shares[j]) {
                step = multipliers_[j] / shares[j];
                leaving = j;
            }
        }
        if (!std::isfinite(step))
            return false;

        for (std::size_t k = active; k < size && left > least_left; ++k)
            for (std::size_t i = 0; i < size; ++i)
                x_[i] -= step * along[k] * q_[k][i];
        for (std::size_t j = 0; j < active; ++j)
            multipliers_[j] -= step * shares[j];
        multiplier += step;
        if (leaving < active) {
            deactivate(leaving);
            continue;
        }
        for (std::size_t k = size - 1; k > active; --k) {
            const Givens rotation(along[k - 1], along[k]);
            rotation.apply(along[k - 1], along[k]);
            rotation.apply(q_[k - 1], q_[k]);
        }
        r_.push_back(along);
        multipliers_.push_back(multiplier);
        return true;
    }
}

void LeastDistance::deactivate(std::size_t place)
{
    r_.erase(r_.begin() + std::ptrdiff_t(place));
    multipliers_.erase(multipliers_.begin() + std::ptrdiff_t(place));
    for (std::size_t k = place; k < r_.size(); ++k) { // R is made triangular again
        const Givens rotation(r_[k][k], r_[k][k + 1]);
        for (std::size_t j = k; j < r_.size(); ++j)
            rotation.apply(r_[j][k], r_[j][k + 1]);
        rotation.apply(q_[k], q_[k + 1]);
    }
}

} // namespace remezfir
