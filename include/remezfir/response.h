// The response of linear-phase taps.
#pragma once

#include <remezfir/problem.h>

#include <vector>

namespace remezfir {

/// Returns the amplitude A(f) at any finite frequencies (Nyquist = 1). For n taps, the cost is O(n
/// log n) plus a constant per frequency. The taps must have the stated symmetry, because only their
/// first half is read.
std::vector<double> amplitude(const std::vector<double>& taps, Symmetry symmetry,
                              const std::vector<double>& frequencies);

} // namespace remezfir
