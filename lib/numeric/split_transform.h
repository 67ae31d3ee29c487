// Evaluates a long cosine or sine series on a uniform grid, by splitting one long FFT into several
// short ones that fit in the cache and run in parallel.
#pragma once

#include "numeric/fourier.h"

#include <remezfir/minimax.h>

#include <cstddef>
#include <vector>

namespace remezfir {

/// Computes
///    y[j] = sum over k of series[k] * wave(2 pi (k + offset) j / (rows * length)),
/// where `wave` is the cosine or the sine. Row r consists of the outputs j = r, r + rows, r + 2
/// rows, and so on. The outputs are real, so one complex FFT of size `length` gives two rows.
class SplitTransform {
public:
    /// `wanted` lists the rows to compute, of which there must be an even number. The offset is 1/2
    /// if `half` is set, and otherwise 0.
    SplitTransform(std::size_t rows, std::size_t length, std::vector<std::size_t> wanted, bool half,
                   bool sines);

    /// Transforms `count` coefficients, of which the first has the index k = first.
    void run(const double* series, std::size_t count, std::size_t first, const Poll& poll);

    /// Sets out[i] = y[first + i * step], for indices up to half a period. The row of each index j,
    /// or the row of its mirror image rows * length - j, must be a wanted one.
    void read(std::size_t first, std::size_t step, std::size_t count, double* out) const;

private:
    /// Gives exp(-i pi n / half_turn) as the product of entries from a coarse and a fine table.
    class Twiddles {
    public:
        explicit Twiddles(std::size_t half_turn);
        Complex<double> operator()(std::size_t n) const;

    private:
        std::vector<Complex<double>> coarse_, fine_;
    };

    void fill(std::size_t pair, const double* series, std::size_t count, std::size_t first,
              Complex<double>* input) const;

    std::size_t rows_, length_;
    std::vector<std::size_t> wanted_;
    bool half_, sines_;
    Twiddles twiddles_;
    std::vector<ComplexTransform> transforms_;
};

} // namespace remezfir
