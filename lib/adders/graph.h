// The parts of the adder-graph search that walk.cc also uses.
#pragma once

#include "portability.h"

#include <remezfir/adders.h>

#include <cstdint>
#include <cstdlib>
#include <vector>

namespace remezfir {

/// Returns |value| with all factors of two removed, or 0 if the value is 0.
inline std::int64_t odd_part(std::int64_t value)
{
    return value ? std::abs(value) >> trailing_zeros(std::uint64_t(value)) : 0;
}

/// Returns the number of adders that one greedy attempt needs. It stops early, and returns some
/// number above `most`, once the count is known to exceed that.
std::size_t adder_count(const std::vector<std::int64_t>& constants, std::size_t most);

} // namespace remezfir
