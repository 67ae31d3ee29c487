// Barycentric interpolation onto a uniform frequency grid, in linear time.
//
// With x = cos(pi f), a difference of two abscissae is a product of two chords of the unit circle:
//    |x - x_k| = |2 sin(pi (f - f_k) / 2)| * |2 sin(pi (f + f_k) / 2)| / 2.
// One chord runs to the point f_k and the other to its mirror image -f_k. The barycentric products
// thus become sums of logarithmic potentials, and the barycentric sums become sums of cotangent
// potentials. `far_field` evaluates the distant part of both.
#pragma once

#include "numeric/abscissa.h"
#include "numeric/far_field.h"

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

namespace remezfir {

/// The weights and values are accurate to nine digits or more, which is ample for a correction. In
/// a gap between bands the sum cancels heavily, so there it is evaluated directly.
class Multipole {
public:
    /// Returns null if direct sums would be as fast. `frequencies` must ascend strictly, `cells`
    /// must come from `transform_size`, and `poll` must outlive the result.
    static std::unique_ptr<Multipole> make(const Array<double>& frequencies, std::size_t cells,
                                           const Poll& poll);

    /// The same weights as Barycentric::weights, up to a common factor.
    const Array<double>& weights() const { return weights_; }

    /// Evaluates the polynomial through `values` at f = j / cells, for j = 0..cells.
    Array<double> interpolate(const Array<double>& values) const;

private:
    Multipole(const Array<double>& frequencies, std::size_t cells, const Poll& poll);

    /// Lists the grid points that need direct sums. Returns whether the method is worth using.
    bool find_gaps_and_check();
    void compute_weights();
    kernels::Neighbourhood neighbourhood_of(std::size_t leaf) const;
    void sum_directly(const double* charges, Array<double>& result) const;

    /// Mirrors the entries of the first and last leaves into the space at each end of `values`.
    template <class Image>
    void add_images(Array<double>& values, Image image) const;

    const Poll& poll_;
    std::size_t count_, cells_;
    std::size_t images_before_, images_after_; ///< The number of mirror images at each end.
    Array<double> at_;                         ///< The frequencies, including those images.
    Leaves leaves_;
    /// The indices of the grid points that are summed directly.
    std::vector<std::size_t> in_gaps_;
    Abscissae points_{0};
    Expansions logarithms_;
    Array<double> weights_;
    std::int64_t exponent_ = 0; // The true weights are weights_ / 2^exponent_.
};

} // namespace remezfir
