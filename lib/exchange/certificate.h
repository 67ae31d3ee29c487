// Measures a filter from its coefficients alone: its errors, its peaks in the gaps, and a lower
// bound on the error of any other filter of that length.
#pragma once

#include "exchange/error_curve.h"

#include <vector>

namespace remezfir {

/// The first members mean the same as in Result, but are in the units of the ScaledSpec.
struct Certificate {
    double error = 0;
    double lower_bound = 0;
    std::vector<double> band_errors;
    std::vector<double> weighted_band_errors;
    std::vector<double> reference; ///< It is empty if the error alternates too few times.
    std::vector<GapPeak> peaks;
    /// The level that the filter achieves if errors as small as round-off are disregarded.
    double error_less_round_off = 0;
    /// The smallest error on the reference, with round-off counted in the filter's favour.
    double level_plus_round_off = 0;

    bool at_round_off() const { return error_less_round_off <= 0; }
};

/// Certifies the filter that `curve` is set to. The curve's extrema must have been polished.
template <class Real>
Certificate certify(ErrorCurve<Real>& curve);

/// Certifies float64 coefficients, evaluating their response in the precision `Real`.
template <class Real>
Certificate certify(const ScaledSpec& spec, const std::vector<double>& series);

} // namespace remezfir
