// Barycentric interpolation onto an even grid of frequencies, in linear time.
//
// With x = cos(pi f), a difference of two x is a product of two chords of the circle: from one
// point to the other, and to its mirror image. So the products and the sums over the points are
// potentials, whose distant parts `far_field` gives.
#pragma once

#include "numeric/abscissa.h"
#include "numeric/far_field.h"

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

namespace remezfir {

/// Its weights and values are good to nine digits or more, which is ample for a correction. In a
/// gap the sum cancels, so there it is taken directly, with the same weights.
class Multipole {
public:
    /// Null if direct sums would be as quick. `frequencies` ascend strictly, and `cells` is a
    /// `transform_size`. `poll` must outlive the result.
    static std::unique_ptr<Multipole> make(const Array<double>& frequencies, std::size_t cells,
                                           const Poll& poll);

    /// As those of `Barycentric`.
    const Array<double>& weights() const { return weights_; }

    /// The polynomial through `values`, at f = j / cells for j = 0..cells.
    Array<double> interpolate(const Array<double>& values) const;

private:
    Multipole(const Array<double>& frequencies, std::size_t cells, const Poll& poll);

    bool worthwhile();
    void compute_weights();
    kernels::Neighbourhood around(std::size_t leaf) const;
    void sum_directly(const double* charges, Array<double>& result) const;

    /// The points of the first and the last leaf have their images beside them.
    template <class Image>
    void add_images(Array<double>& values, Image image) const;

    const Poll& poll_;
    std::size_t count_, cells_;
    std::size_t before_, after_; // images
    Array<double> at_;           // with them
    Leaves leaves_;
    std::vector<std::size_t> in_gaps_; // of the grid's points
    Abscissae points_{0};
    Expansions logarithms_;
    Array<double> weights_;
    std::int64_t exponent_ = 0; // the true weights are weights_ / 2^exponent_
};

} // namespace remezfir
