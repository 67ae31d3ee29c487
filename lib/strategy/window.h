// A closed form for filters with far more taps than their bands need.
#pragma once

#include "exchange/scaled_spec.h"

#include <vector>

namespace remezfir {

/// The series, often shorter than the task's, of a filter that should be at round-off in every
/// band and passes smoothly through the gaps. Empty if the gaps are too narrow for that.
std::vector<double> windowed_series(const ScaledSpec& spec);

} // namespace remezfir
