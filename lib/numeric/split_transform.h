// A long series on an even grid, by several short FFTs, which fit the cache and run side by side.
#pragma once

#include "numeric/fourier.h"

#include <remezfir/minimax.h>

#include <cstddef>
#include <vector>

namespace remezfir {

/// Sums series[k] * wave(2 pi (k + offset) j / (rows * length)) over k, where the wave is a cosine
/// or a sine. Row r has j = r, r + rows, and so on. It is real, so one FFT makes two rows.
class SplitTransform {
public:
    /// `wanted` lists an even number of rows. `half` is an offset of a half; otherwise it is 0.
    SplitTransform(std::size_t rows, std::size_t length, std::vector<std::size_t> wanted, bool half,
                   bool sines);

    /// `series` begins at k = first.
    void run(const double* series, std::size_t count, std::size_t first, const Poll& poll);

    /// out[i] = the sum for j = first + i * step, up to half a period. Each j's row, or the one
    /// that mirrors it, must be a wanted one.
    void read(std::size_t first, std::size_t step, std::size_t count, double* out) const;

private:
    /// exp(-i pi n / half_turn), as the product of a coarse and a fine table's entries.
    class Turns {
    public:
        explicit Turns(std::size_t half_turn);
        Complex<double> operator()(std::size_t n) const;

    private:
        std::vector<Complex<double>> coarse_, fine_;
    };

    void fill(std::size_t pair, const double* series, std::size_t count, std::size_t first,
              Complex<double>* input) const;

    std::size_t rows_, length_;
    std::vector<std::size_t> wanted_;
    bool half_, sines_;
    Turns turns_;
    std::vector<ComplexTransform> transforms_;
};

} // namespace remezfir
