// Tells when a filter has more taps than float64 can put to use.
#pragma once

#include "exchange/scaled_spec.h"

#include <cstddef>
#include <optional>

namespace remezfir {

/// About the fewest terms that look able to reach round-off, if `limit` of them do.
/// The task must be evenly weighted, and not constrained.
std::optional<std::size_t> terms_for_round_off(const ScaledSpec& spec, std::size_t limit);

} // namespace remezfir
