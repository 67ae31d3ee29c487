// An FIR filter on integers: the exact sum, rounded once and saturated.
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
};

/// It has no state, so any number of threads may run it.
class FixedFir {
public:
    /// Throws std::invalid_argument if a setting is out of range, or the sum needs over 126 bits.
    explicit FixedFir(FixedFirSettings settings);

    /// How many samples before input[0] are read.
    std::size_t history() const { return (settings_.taps.size() - 1) / settings_.interpolation; }

    /// How many samples from input[0] on are read to make the outputs before `end`.
    std::size_t inputs_for(std::size_t end) const
    {
        return end ? (end - 1) * settings_.decimation / settings_.interpolation + 1 : 0;
    }

    /// Writes `count` outputs from number `first` on, where output 0 is at the time of input[0],
    /// and returns how many saturated. Samples of both lie `stride` apart, and inputs must fit
    /// their bits. In and Out are each int16_t, int32_t or int64_t.
    template <class In, class Out>
    std::size_t run(const In* input, std::size_t first, std::size_t count, std::size_t stride,
                    Out* output) const;

private:
    /// The taps by which one phase of the input reaches one phase of the output, oldest first.
    struct Arm {
        std::size_t input_phase;
        std::size_t age; ///< Of the first tap, in cycles of `decimation` inputs.
        std::vector<double> taps;
    };

    template <class In, class Out>
    std::size_t run_in_doubles(const In*, std::size_t, std::size_t, std::size_t, Out*) const;
    template <class In, class Out>
    std::size_t run_in_128_bits(const In*, std::size_t, std::size_t, std::size_t, Out*) const;

    FixedFirSettings settings_;
    std::vector<std::vector<Arm>> arms_; ///< By output phase. Empty if doubles are not exact.
    std::size_t oldest_ = 0;
};

/// Multiplies by 2^fraction_bits, rounds to nearest with ties up, and saturates to `bits`; NaN
/// becomes 0. Returns how many did not fit. In is float or as for Out.
template <class In, class Out>
std::size_t to_word(const In* input, std::size_t count, int bits, int fraction_bits, Out* output);

} // namespace remezfir
