// A uniform quantiser with error feedback, which can implement any sigma-delta modulator.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace remezfir {

struct NoiseShaperSettings {
    /// The noise transfer function, as coefficients of powers of 1/z. Both must begin with 1.
    std::vector<double> numerator{1}, denominator{1};
    /// The number of output levels. They are `step` apart and symmetric about zero.
    std::uint64_t levels = 2;
    double step = 2;
    double dither = 0; ///< The peak of triangular dither, in steps.
    /// A quantiser error of more than this many steps counts as an overload. If this is 0.5, an
    /// overload clips the error, which is enough for a loop that is provably stable. If it is
    /// larger, an overload resets the loop filter.
    double overload = 0.5;
    std::uint64_t seed = 0;
};

/// The output does not depend on how the input is split between calls to `run`.
class NoiseShaper {
public:
    /// Throws std::invalid_argument if a setting is out of range.
    explicit NoiseShaper(const NoiseShaperSettings& settings);

    /// Quantises `count` samples, which are `stride` elements apart in both input and output.
    ///
    /// If In and Out are both float or both double, the output is the value of each level. If In is
    /// float and Out is int16_t or int32_t, the output is the index of the level, counted from
    /// -floor(levels / 2). Unless `errors` is null, it receives the quantiser's output minus its
    /// input, in steps, before any clipping.
    ///
    /// Returns the number of overloads. A NaN input is treated as 0 and counts as an overload.
    template <class In, class Out>
    std::size_t run(const In* input, std::size_t count, std::size_t stride, Out* output,
                    double* errors = nullptr);

    /// Clears the state of the loop filter. The dither sequence is not restarted.
    void rest();

private:
    /// A non-zero coefficient of the loop filter, and the position of its sample in `past_`.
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
    /// The loop filter's coefficients for past errors and for past feedback, indexed by delay.
    std::vector<double> of_error_, of_feedback_;
    std::vector<Term> terms_; ///< The non-zero coefficients with delays of 2 or more.
    /// The loop filter's state, in the layout of Sparse or of Dense.
    std::vector<double> past_;
    std::size_t order_, end_;
    double error_ = 0, feedback_ = 0; ///< The values at the previous sample.
    std::uint64_t random_;
};

/// Computes output = rows * matrix, where `rows` is count x inner and `matrix` is inner x columns,
/// all in row-major order. Unlike BLAS, it rounds each row identically whatever the number of rows.
void multiply_rows(const double* rows, std::size_t count, const double* matrix, std::size_t inner,
                   std::size_t columns, double* output);

} // namespace remezfir
