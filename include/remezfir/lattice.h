// Searches for integer points in a polytope. Nothing here is specific to filters.
#pragma once

#include <remezfir/minimax.h>

#include <cstddef>
#include <vector>

namespace remezfir {

/// The set of vectors s that satisfy, in every row i,
///    -below[i] <= sum over k of s[k] * effects[k][i] <= above[i].
struct Polytope {
    std::vector<double> effects; ///< A row-major matrix, indexed as [coordinate][row].
    std::vector<double> above;
    std::vector<double> below;
};

/// The input of `beam_search`.
struct Beam {
    /// The Gram-Schmidt vectors in lattice coordinates, concatenated. Vector k says how all
    /// coordinates move when coordinate k moves by 1 and the coordinates before it compensate in
    /// the least-squares sense.
    std::vector<double> directions;
    /// The real-valued point around which to search.
    std::vector<double> centre;
    /// The polytope, with the centre as its origin and `directions` as its axes.
    Polytope room;
    /// The number of partial points that are kept at each stage.
    std::size_t width = 1;
    /// The largest number of points to return.
    std::size_t results = 1;
};

/// Returns integer points near the centre, concatenated, with the most promising first.
///
/// Coordinates are fixed one at a time, from the last to the first. After each one, the search
/// keeps the `width` partial points that are most likely to end inside the polytope. The result
/// does not depend on the number of threads.
std::vector<double> beam_search(const Beam& beam, const Poll& poll = {});

/// A local search from each of the concatenated integer points in `starts`. It repeatedly takes the
/// best step of +-1 in one or two coordinates, as long as that reduces the largest violation of any
/// row. Returns every point that it stepped to, concatenated.
///
/// Filip, "Robust tools for weighted Chebyshev approximation and applications to digital filter
/// design", section 4.4.2.
std::vector<double> vicinity_search(const Polytope& room, const std::vector<double>& starts,
                                    const Poll& poll = {});

} // namespace remezfir
