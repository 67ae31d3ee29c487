// The second Remez algorithm, on the continuous bands.
// Parks and McClellan, "Chebyshev approximation for nonrecursive digital filters with linear
// phase"; Filip, "Robust tools for weighted Chebyshev approximation and applications to digital
// filter design".
#pragma once

#include "exchange/error_curve.h"

#include <utility>
#include <vector>

namespace remezfir {

struct ExchangeResult {
    /// If so, the curve is left on `series`, with its extrema polished.
    bool converged = false;
    /// The lower bound passed Task::hopeless_level.
    bool unreachable = false;
    /// The iterate with the least error, rounded to double. Empty if none was finite.
    std::vector<double> series;
    /// Its reference, from which another run can go on.
    Reference reference;
    /// Proven for the run's task, by de la Vallee Poussin's theorem.
    double lower_bound = 0;
    int iterations = 0;
};

/// Stops, unconverged, as soon as `Real` proves too coarse for the reference.
template <class Real>
ExchangeResult exchange(ErrorCurve<Real>& curve, Reference start);

template <class Real>
ExchangeResult exchange(const ScaledSpec& spec, Reference start)
{
    ErrorCurve<Real> curve(spec);
    return exchange(curve, std::move(start));
}

} // namespace remezfir
