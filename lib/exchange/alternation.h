// Picks points at which an error alternates in sign.
#pragma once

#include "numeric/peaks.h"

#include <cstddef>

namespace remezfir {

/// At most `count` of the ascending `candidates`: alternating, as large as can be, and with the
/// largest of all among them. A zero counts by its sign bit.
/// After Algorithm 7 of Filip, "Robust tools for weighted Chebyshev approximation and
/// applications to digital filter design".
Samples alternating(const Samples& candidates, std::size_t count);

inline double alternated(double level, std::size_t k) { return k % 2 ? -level : level; }

/// How boldly a reference moves. Free steps converge fastest, but where the error is large in
/// one place they crowd the points there, and no precision can interpolate on what results.
enum class Step {
    free,   ///< To the largest extrema, wherever they are.
    local,  ///< Each point stays between its neighbours.
    worst,  ///< So, and only to the extrema that are furthest above the level.
    single, ///< To the largest extremum alone.
};

/// The reference that follows one on which the error is `level`, -`level`, and so on.
Samples next_reference(const Samples& reference, double level, const Samples& extrema, Step step);

} // namespace remezfir
