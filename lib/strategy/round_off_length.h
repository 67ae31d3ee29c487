// Estimates the length at which a filter's error falls to the round-off of float64. Taps beyond
// that length cannot improve it.
#pragma once

#include "exchange/scaled_spec.h"

#include <cstddef>
#include <optional>

namespace remezfir {

/// Estimates the fewest terms with which the error reaches round-off. Returns nothing if `limit`
/// terms are not enough. The spec must be evenly weighted and must have no bases.
std::optional<std::size_t> terms_for_round_off(const ScaledSpec& spec, std::size_t limit);

} // namespace remezfir
