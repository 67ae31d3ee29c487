// The response of linear-phase taps.
#pragma once

#include <remezfir/problem.h>

#include <vector>

namespace remezfir {

/// A(f) at any finite frequencies (Nyquist = 1), in O(n log n) plus a constant for each.
/// The taps must have the stated symmetry; only their first half is read.
std::vector<double> amplitude(const std::vector<double>& taps, Symmetry symmetry,
                              const std::vector<double>& frequencies);

} // namespace remezfir
