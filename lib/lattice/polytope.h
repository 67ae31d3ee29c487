// What both searches need of a Polytope.
#pragma once

#include "exchange/validation.h"
#include "kernels/kernels.h"

#include <remezfir/lattice.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace remezfir {

/// Past any row's reach, and yet finite in single precision.
inline constexpr double float_limit = 1e30;

inline float to_float(double value) { return float(std::clamp(value, -float_limit, float_limit)); }

inline bool all_finite(const std::vector<double>& values)
{
    return std::all_of(values.begin(), values.end(), [](double x) { return std::isfinite(x); });
}

/// The number of coordinates. Throws if the polytope is malformed.
inline std::size_t dimension_of(const Polytope& room)
{
    const std::size_t rows = room.above.size();
    require(rows > 0 && room.below.size() == rows && !room.effects.empty() &&
                room.effects.size() % rows == 0,
            "a polytope needs rows, and an effect of every coordinate on each");
    require(all_finite(room.effects) && all_finite(room.above) && all_finite(room.below),
            "a polytope must be finite");
    return room.effects.size() / rows;
}

} // namespace remezfir
