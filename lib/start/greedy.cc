// Starts that pick their points from a mesh, one by one, to keep a weighted Vandermonde
// determinant large. They suit any bands and weights. Bos, De Marchi, Sommariva and Vianello,
// "Computing multivariate Fekete and Leja points by numerical linear algebra".
#include "numeric/abscissa.h"
#include "numeric/vectors.h"
#include "start/start.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

namespace remezfir {
namespace {

/// Multiply-adds, about two seconds' worth.
constexpr double max_fekete_work = 4e9;

/// Chebyshev points in every interval; `value` is the polynomial's weight there.
Samples mesh_of(const ScaledSpec& spec, double points_per_term)
{
    double total_width = 0;
    for (const Interval& interval : spec.intervals)
        total_width += interval.last - interval.first;
    const double terms = double(spec.type.reference_size());
    Samples mesh;
    for (std::size_t piece = 0; piece < spec.intervals.size(); ++piece) {
        const Interval& interval = spec.intervals[piece];
        const double width = interval.last - interval.first;
        const double expected = width > 0 ? terms * width / total_width : 0;
        const auto steps = std::size_t(points_per_term * (expected + 4 * std::sqrt(expected))) + 8;
        for (std::size_t i = 0; i <= steps; ++i) {
            const double sine = std::sin(pi / 2 * double(i) / double(steps));
            mesh.push_back(
                {std::min(interval.first + width * sine * sine, interval.last), 0, piece});
        }
    }
    spec.fill_errors(mesh);
    Samples distinct;
    for (Sample& point : mesh) {
        point.value = point.weight * spec.type.factor(point.at);
        if (distinct.empty() || point.at > distinct.back().at * (1 + 1e-14))
            distinct.push_back(point);
        else if (point.value > distinct.back().value)
            distinct.back() = point;
    }
    return distinct;
}

Reference in_order(const Samples& mesh, std::vector<std::size_t> chosen)
{
    std::sort(chosen.begin(), chosen.end());
    Reference reference;
    for (const std::size_t i : chosen)
        reference.push_back(mesh[i]);
    return reference;
}

using Vector = std::vector<double>;

/// Weighted polynomials, orthonormal on the mesh. Chebyshev polynomials are all but dependent on
/// bands with gaps between them, so each vector comes from the last by Arnoldi's method.
std::vector<Vector> orthonormal_basis(const ScaledSpec& spec, const Samples& mesh)
{
    std::vector<Vector> basis;
    Vector next(mesh.size()), x(mesh.size());
    const Extended centre = abscissa((mesh.front().at + mesh.back().at) / 2);
    for (std::size_t i = 0; i < mesh.size(); ++i) {
        next[i] = mesh[i].value;
        x[i] = difference(abscissa(mesh[i].at), centre);
    }
    while (basis.size() < spec.type.reference_size()) {
        spec.poll();
        for (auto earlier = basis.rbegin(); earlier != basis.rend(); ++earlier)
            add_multiple(next, -dot(next, *earlier), *earlier);
        const double length = std::sqrt(dot(next, next));
        for (double& entry : next)
            entry /= length;
        basis.push_back(next);
        for (std::size_t i = 0; i < mesh.size(); ++i)
            next[i] *= x[i];
    }
    return basis;
}

} // namespace

Reference leja_reference(const ScaledSpec& spec)
{
    const Samples mesh = mesh_of(spec, 6);
    const Abscissae points = Abscissae::of(frequencies_of(mesh));
    Vector sizes(kernels::padded(mesh.size()), 0.0);
    std::transform(mesh.begin(), mesh.end(), sizes.begin(),
                   [](auto& point) { return point.value; });

    std::vector<std::size_t> chosen;
    auto next = std::size_t(std::max_element(sizes.begin(), sizes.end()) - sizes.begin());
    while (chosen.size() < spec.type.reference_size()) {
        if (!(sizes[next] > 0 && std::isfinite(sizes[next])))
            return {};
        if (chosen.size() % 16 == 0)
            spec.poll();
        chosen.push_back(next);
        next = kernels::active().multiply_by_distance(points.points(), points[next],
                                                      1 / sizes[next], sizes.data());
    }
    return in_order(mesh, chosen);
}

// QR with column pivoting, done as the pivoted Cholesky factorisation of the basis's Gram matrix.
Reference fekete_reference(const ScaledSpec& spec)
{
    const std::size_t count = spec.type.reference_size();
    if (3 * std::pow(double(count), 3) > max_fekete_work)
        return {};
    const Samples mesh = mesh_of(spec, 3);
    if (3 * double(count * count) * double(mesh.size()) > max_fekete_work)
        return {};
    const std::vector<Vector> basis = orthonormal_basis(spec, mesh);

    Vector lengths(mesh.size(), 0.0); // squared, of what each point adds to those chosen
    for (const Vector& row : basis)
        for (std::size_t i = 0; i < row.size(); ++i)
            lengths[i] += row[i] * row[i];
    std::vector<Vector> factors;
    std::vector<std::size_t> chosen;
    while (chosen.size() < count) {
        spec.poll();
        const auto next =
            std::size_t(std::max_element(lengths.begin(), lengths.end()) - lengths.begin());
        if (!(lengths[next] > 0))
            return {};
        Vector column(mesh.size(), 0.0);
        for (const Vector& row : basis)
            add_multiple(column, row[next], row);
        for (const Vector& earlier : factors)
            add_multiple(column, -earlier[next], earlier);
        const double pivot = std::sqrt(lengths[next]);
        for (std::size_t i = 0; i < column.size(); ++i) {
            column[i] /= pivot;
            lengths[i] -= column[i] * column[i];
        }
        lengths[next] = -1;
        factors.push_back(std::move(column));
        chosen.push_back(next);
    }
    return in_order(mesh, chosen);
}

} // namespace remezfir
