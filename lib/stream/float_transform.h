// An FFT for fast convolution in single precision.
//
// Take N samples as the coefficients of a polynomial p(x). Multiplying two such polynomials modulo
// x^N - c convolves the samples, and wraps the excess round with the factor c. With r^4 = c,
//
//     x^N - c = (x^(N/4) - r) (x^(N/4) - j r) (x^(N/4) + r) (x^(N/4) + j r)
//
// A radix-4 pass replaces p by its remainders modulo those four factors. After enough passes every
// remainder is one number, and the convolution is a product, point by point.
//
// Complex samples use c = 1. For 2 N real samples, the second half becomes the imaginary part and
// c = j, which convolves modulo x^(2 N) + 1 at the cost of N complex points. Overlap-save discards
// what wraps round, so the factor c does not matter to it.
//
// It is not FFTW, because GNU Radio's blocks plan their single-precision FFTs on their own threads,
// under a lock that this library cannot take. And convolution needs no reordering of the spectrum.
#pragma once

#include "kernels/float_kernels.h"
#include "stream/aligned_floats.h"

#include <cstddef>
#include <vector>

namespace remezfir {

class FloatTransform {
public:
    /// The smallest size that fills the vectors of every instruction set.
    static constexpr std::size_t min_size = 256;

    /// `size` is N, which must be a power of two of at least `min_size`.
    FloatTransform(std::size_t size, bool real_samples);

    /// Each array has N real parts and then N imaginary parts. Both calls overwrite their input.
    void forward(float* samples, float* spectrum) const;
    /// This leaves the samples N times as large.
    void inverse(float* spectrum, float* samples) const;

private:
    void add_passes(std::size_t factor, std::size_t lanes, std::vector<double>& angles,
                    std::vector<kernels::TransformPass>& passes);

    const kernels::FloatKernels& kernels_;
    std::size_t size_;
    /// The first passes make one block for each lane of a vector. The blocks are then transposed
    /// into the lanes, so that the later passes need no shuffles, however short their blocks are.
    std::vector<kernels::TransformPass> first_passes_, later_passes_;
    std::vector<AlignedFloats> twiddles_;
};

} // namespace remezfir
