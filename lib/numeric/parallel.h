// Spreads a loop over threads, and keeps it interruptible.
#pragma once

#include <remezfir/minimax.h>

#include <cstddef>
#include <functional>

namespace remezfir {

/// Runs body(begin, end) over [0, count), in ranges that begin on a kernel block. `cost` is the
/// work per item, in multiply-adds. Items must be independent, so that the thread count cannot
/// change a result, and `body` must not throw.
void for_blocks(std::size_t count, std::size_t cost, const Poll& poll,
                const std::function<void(std::size_t, std::size_t)>& body);

} // namespace remezfir
