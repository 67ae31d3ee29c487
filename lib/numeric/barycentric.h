// Polynomial interpolation in the first barycentric form, which stays stable far from the points.
// Higham, "The numerical stability of barycentric Lagrange interpolation".
#pragma once

#include "numeric/abscissa.h"

#include <remezfir/minimax.h>

#include <cstdint>
#include <vector>

namespace remezfir {

class Barycentric {
public:
    /// `points` descend strictly. `poll` must outlive this object.
    Barycentric(Abscissae points, const Poll& poll);

    /// 1 / product over j != k of (x_k - x_j), up to a common factor. They alternate, from +.
    const Array<double>& weights() const { return weights_; }

    /// The polynomial through `values`, at `targets`.
    template <class Real>
    Array<Real> interpolate(const Array<Real>& values, const Abscissae& targets) const;

    /// The sum of the sizes of the Lagrange polynomials, at `targets`.
    Array<double> lebesgue_function(const Abscissae& targets) const;

private:
    template <class Real>
    Array<Real> sums(kernels::LagrangeSums<Real>* kernel, const Array<Real>& terms,
                     const Abscissae& targets) const;

    const Poll& poll_;
    Abscissae points_;
    Array<double> weights_;
    std::int64_t exponent_; // the true weights are weights_ / 2^exponent_
};

} // namespace remezfir
