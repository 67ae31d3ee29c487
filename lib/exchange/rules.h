// What a Problem must keep to. The Python layer checks the same first, with fuller messages.
#pragma once

#include "exchange/task.h"

namespace remezfir {

/// Each throws std::invalid_argument.
void require(bool condition, const char* rule);
void check_form(const Problem& problem, const Options& options);
void check_sense(const Problem& problem, const Task& task);

} // namespace remezfir
