// What the walk needs of the adder graphs.
#pragma once

#include "portability.h"

#include <remezfir/adders.h>

#include <cstdint>
#include <cstdlib>
#include <vector>

namespace remezfir {

/// Of its size; 0 for 0.
inline std::int64_t odd_part(std::int64_t value)
{
    return value ? std::abs(value) >> trailing_zeros(std::uint64_t(value)) : 0;
}

/// The adders that one attempt takes, or some number above `most` if it takes more.
std::size_t adder_count(const std::vector<std::int64_t>& constants, std::size_t most);

} // namespace remezfir
