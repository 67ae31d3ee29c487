// What a Problem must keep to. The Python layer checks the same first, with fuller messages.
#pragma once

#include "exchange/scaled_spec.h"

namespace remezfir {

/// Each throws std::invalid_argument.
void require(bool condition, const char* rule);
void check_arguments(const Problem& problem, const Options& options);
void check_consistency(const Problem& problem, const ScaledSpec& spec);

} // namespace remezfir
