// Helpers for the searches that work on polytope rows in single precision.
#pragma once

#include "exchange/validation.h"
#include "kernels/kernels.h"

#include <remezfir/lattice.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace remezfir {

/// A value that is larger than any real row, but still finite in single precision.
inline constexpr double float_limit = 1e30;

inline float to_float(double value) { return float(std::clamp(value, -float_limit, float_limit)); }

inline bool all_finite(const std::vector<double>& values)
{
    return std::all_of(values.begin(), values.end(), [](double x) { return std::isfinite(x); });
}

/// Returns the number of coordinates. Throws std::invalid_argument if the polytope is malformed.
inline std::size_t dimension_of(const Polytope& polytope)
{
    const std::size_t rows = polytope.above.size();
    require(rows > 0 && polytope.below.size() == rows && !polytope.effects.empty() &&
                polytope.effects.size() % rows == 0,
            "a polytope needs rows, and an effect of every coordinate on each");
    require(all_finite(polytope.effects) && all_finite(polytope.above) &&
                all_finite(polytope.below),
            "a polytope must be finite");
    return polytope.effects.size() / rows;
}

} // namespace remezfir
