// A uniform quantiser with error feedback: every sigma-delta modulator is one.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace remezfir {

struct NoiseShaperSettings {
    /// The noise transfer function, in powers of 1/z. Both begin with 1.
    std::vector<double> numerator{1}, denominator{1};
    std::uint64_t levels = 2; ///< They lie evenly about zero.
    double step = 2;
    double dither = 0; ///< The peak of triangular dither, in steps.
    /// An error past this many steps is an overload. At 0.5 the error is clipped, which is enough
    /// for a loop that is provably stable. With more, the loop starts again from rest.
    double overload = 0.5;
    std::uint64_t seed = 0;
};

/// The output depends on the samples alone, and not on how they are split between calls.
class NoiseShaper {
public:
    /// Throws std::invalid_argument if a setting is out of range.
    explicit NoiseShaper(const NoiseShaperSettings& settings);

    /// Samples of input and output lie `stride` apart. Returns the number of overloads, with each
    /// NaN, which is taken as 0. If Out is In, float or double, it gets the levels' values. From
    /// floats, int16_t or int32_t get their numbers from -floor(levels / 2) on. `errors` may be
    /// null; if not, it gets the quantiser's output less its input, in steps, before any clipping.
    template <class In, class Out>
    std::size_t run(const In* input, std::size_t count, std::size_t stride, Out* output,
                    double* errors = nullptr);

    /// Forgets the past. The dither goes on.
    void rest();

private:
    struct Term {
        std::ptrdiff_t offset;
        double coefficient;
    };
    class Sparse;
    template <std::size_t order>
    class Dense;

    template <class Past, class In, class Out>
    std::size_t run_with(const In*, std::size_t, std::size_t, Out*, double*);
    template <class Past, bool one_bit, bool dithered, class In, class Out>
    std::size_t run_as(const In*, std::size_t, std::size_t, Out*, double*);

    NoiseShaperSettings settings_;
    std::vector<double> of_error_, of_feedback_; ///< The gains, by lag.
    std::vector<Term> terms_;                    ///< Those that are not 0, from lag 2 on.
    std::vector<double> past_;                   ///< As Sparse or Dense keeps it.
    std::size_t order_, end_;
    double error_ = 0, feedback_ = 0; ///< Of the last sample.
    std::uint64_t random_;
};

/// output = rows * matrix, all in row-major order. Unlike BLAS, it rounds a row's result in the
/// same way however many rows there are.
void multiply_rows(const double* rows, std::size_t count, const double* matrix, std::size_t inner,
                   std::size_t columns, double* output);

} // namespace remezfir
