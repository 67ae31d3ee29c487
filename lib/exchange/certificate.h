// What can be said of a filter from its taps alone.
#pragma once

#include "exchange/error_curve.h"

#include <vector>

namespace remezfir {

struct Certificate {
    double error = 0;
    double lower_bound = 0;
    std::vector<double> band_errors;
    std::vector<double> weighted_band_errors;
    std::vector<double> reference; ///< Empty if the error does not alternate often enough.
    std::vector<GapPeak> peaks;
    double error_less_round_off = 0; ///< The level that it takes to excuse the rest.
    double level_plus_round_off = 0; ///< The alternation's level, with the benefit of the doubt.

    bool at_round_off() const { return error_less_round_off <= 0; }
};

/// For the filter that the curve is set to. Its extrema must be polished.
template <class Real>
Certificate certify(ErrorCurve<Real>& curve);

/// For float64 taps, evaluated in `Real`.
template <class Real>
Certificate certify(const ScaledSpec& spec, const std::vector<double>& series);

} // namespace remezfir
