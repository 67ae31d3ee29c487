// A window-method design, for filters that have far more taps than their bands need.
#pragma once

#include "exchange/scaled_spec.h"

#include <vector>

namespace remezfir {

/// Returns the series of a filter that should be at round-off in every band and is smooth in the
/// gaps. It often has fewer terms than the spec allows. It is empty if the gaps are too narrow for
/// the length, or if a band has a gain shape.
std::vector<double> windowed_series(const ScaledSpec& spec);

} // namespace remezfir
