// Sums over distant points of a circle, in linear time: a fast multipole method on Chebyshev
// series, after Dutt, Gu and Rokhlin, "Fast algorithms for polynomial interpolation, integration,
// and differentiation".
//
// The frequencies from 0 to 1 are half of the circle, in equal leaves. The other half mirrors them.
#pragma once

#include "kernels/kernels.h"
#include "numeric/array.h"

#include <remezfir/minimax.h>

#include <cstddef>
#include <vector>

namespace remezfir {

struct Expansion {
    double terms[kernels::expansion_size];
};

using Expansions = Array<Expansion>;

/// A function of the distance d between two points, and its singular part.
enum class Potential {
    logarithm, ///< log2|2 sin(pi d / 2)|, which is singular as log2|d|
    cotangent, ///< cot(pi d / 2) pi / 2, which is singular as 1 / d
};

/// Leaves are a small odd number times a power of two.
struct Leaves {
    /// `points` ascend, and can be read for a block past the last.
    Leaves(const double* points, std::size_t point_count, std::size_t leaf_count);

    std::size_t size() const { return starts.size() - 1; }
    kernels::Box box(std::size_t leaf) const
    {
        return {(double(leaf) + 0.5) / double(size()), 2 * double(size())};
    }

    const double* at;
    std::vector<std::size_t> starts; ///< Of each leaf's points, and then their end.
};

/// In each leaf, the potential of all the points and their images, without the singular part of
/// those in that leaf and the two beside it. No `charges` means that they are all 1.
Expansions far_field(Potential potential, const Leaves& leaves, const double* charges,
                     const Poll& poll);

} // namespace remezfir
