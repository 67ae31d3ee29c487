// A bit-true integer FIR filter. It forms the sum, rounds it once, and saturates it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace remezfir {

enum class Rounding {
    nearest,    ///< Ties go up.
    truncate,   ///< Towards minus infinity.
    convergent, ///< Ties go to the even neighbour.
};

struct FixedFirSettings {
    std::vector<std::int64_t> taps;
    int input_bits = 16;
    int output_bits = 16;
    int shift = 0; ///< The sum is divided by 2^shift.
    Rounding rounding = Rounding::nearest;
    std::size_t interpolation = 1;
    std::size_t decimation = 1;
    /// For complex taps, the imaginary part of each of `taps`. It is empty for real taps.
    std::vector<std::int64_t> imaginary_taps = {};
    /// Each product is cut to sign(tap) * floor(|tap| * sample / 2^cut_bits) * 2^cut_bits.
    int cut_bits = 0;
};

/// A polyphase integer FIR filter. It keeps no state between calls, so threads may share one.
class FixedFir {
public:
    /// Throws std::invalid_argument if a setting is out of range, or the sum needs over 126 bits.
    explicit FixedFir(FixedFirSettings settings);

    const FixedFirSettings& settings() const { return settings_; }

    /// The number of samples before input[0] that `run` reads.
    std::size_t history() const { return (settings_.taps.size() - 1) / settings_.interpolation; }

    /// The number of samples, from input[0] on, that are needed for outputs 0 to end - 1.
    std::size_t inputs_for(std::size_t end) const
    {
        return end ? (end - 1) * settings_.decimation / settings_.interpolation + 1 : 0;
    }

    bool has_complex_taps() const { return !settings_.imaginary_taps.empty(); }

    /// Computes `count` outputs, starting with output number `first`, and returns how many of them
    /// saturated. Output 0 is aligned in time with input[0]. Consecutive samples are `stride`
    /// elements apart in both arrays, and each input must fit in `input_bits`. In and Out are each
    /// int16_t, int32_t or int64_t. The taps must be real.
    template <class In, class Out>
    std::size_t run(const In* input, std::size_t first, std::size_t count, std::size_t stride,
                    Out* output) const;

    /// Like `run`, for any taps. With `iq` each input is a pair, I first. Each output is a pair if
    /// the inputs are pairs or the taps are complex.
    template <class In, class Out>
    std::size_t run_samples(const In* input, bool iq, std::size_t first, std::size_t count,
                            Out* output) const;

private:
    /// A polyphase branch, which connects one input phase to one output phase. Its first tap
    /// multiplies the oldest sample.
    struct Arm {
        std::size_t component; ///< 0 if it filters the input's I, and 1 for its Q.
        std::size_t input_phase;
        std::size_t age; ///< The delay of the first tap, in cycles of `decimation` inputs.
        std::vector<double> taps;
    };

    /// What makes one component of the output: the sum of a real filter on each of the input's.
    struct Part {
        std::vector<std::vector<std::int64_t>> taps; ///< For each component of the input.
        /// The branches of each output phase. It is empty if doubles cannot form the sums.
        std::vector<std::vector<Arm>> arms;
    };

    /// Where the samples are. The first `components` words of each input are read.
    struct Layout {
        std::size_t components, input_stride, output_stride;
    };

    void add_arms(Part& part);
    template <class In, class Out>
    std::size_t run_part(const Part&, const In*, std::size_t, std::size_t, Layout, Out*) const;
    template <class In, class Out>
    std::size_t run_in_doubles(const Part&, const In*, std::size_t, std::size_t, Layout,
                               Out*) const;
    template <class Sum, class In, class Out>
    std::size_t run_in_integers(const Part&, const In*, std::size_t, std::size_t, Layout,
                                Out*) const;

    FixedFirSettings settings_;
    std::vector<Part> parts_; ///< One for real taps. For complex taps, those of I and of Q.
    bool fits_64_bits_ = false;
    /// The largest `age` of any branch.
    std::size_t oldest_ = 0;
};

/// Converts samples to signed words of `bits` bits, and returns how many did not fit.
///
/// In is either float or the same type as Out. Floats are multiplied by 2^fraction_bits, rounded to
/// nearest with ties up, and saturated; NaN becomes 0. Integers are only saturated.
template <class In, class Out>
std::size_t to_word(const In* input, std::size_t count, int bits, int fraction_bits, Out* output);

} // namespace remezfir
