// Tells when a filter has more taps than float64 can put to use.
#pragma once

#include "exchange/task.h"

#include <cstddef>
#include <optional>

namespace remezfir {

/// About the fewest terms that look able to reach round-off, if `limit` of them do.
/// The task must be evenly weighted, and not constrained.
std::optional<std::size_t> terms_for_round_off(const Task& task, std::size_t limit);

} // namespace remezfir
