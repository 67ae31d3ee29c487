// Searches for integer points in a polytope. They know nothing of filters.
#pragma once

#include <remezfir/minimax.h>

#include <cstddef>
#include <vector>

namespace remezfir {

/// The steps s for which -below[i] <= (s * effects)[i] <= above[i] in every row i.
struct Polytope {
    std::vector<double> effects; ///< For each coordinate in turn, its effect on every row.
    std::vector<double> above;
    std::vector<double> below;
};

struct Beam {
    /// For each coordinate k in turn, how all coordinates move when k moves by 1 and those before
    /// it make up for that as best they can: the Gram-Schmidt vectors, in the basis.
    std::vector<double> directions;
    std::vector<double> centre;
    Polytope room; ///< Around the centre, for steps along the directions.
    std::size_t width = 1;
    std::size_t results = 1;
};

/// Integer points near the centre, end to end, the most promising first. Coordinates are fixed
/// from the last to the first, and the `width` partial points that are the likeliest to end
/// inside the polytope go on. The thread count does not change the result.
std::vector<double> beam_search(const Beam& beam, const Poll& poll = {});

/// From each of the integer `starts`, end to end, takes the best step of +-1 in one coordinate or
/// in two, for as long as that lessens the most by which any row is passed. Returns every point
/// that it stepped to. Filip, "Robust tools for weighted Chebyshev approximation and
/// applications to digital filter design", section 4.4.2.
std::vector<double> vicinity_search(const Polytope& room, const std::vector<double>& starts,
                                    const Poll& poll = {});

} // namespace remezfir
