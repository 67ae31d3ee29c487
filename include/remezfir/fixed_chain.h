// Bit-true stages in a row: mixers, CIC and FIR filters, IIR filters and modulators.
#pragma once

#include <remezfir/fixed_fir.h>
#include <remezfir/fixed_stream.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <variant>
#include <vector>

namespace remezfir {

/// What makes up for the gain of a CIC filter at one rate.
struct CicScale {
    int input_shift = 0;   ///< The input is multiplied by 2^input_shift,
    std::int64_t gain = 1; ///< and the last register by this.
};

/// The output is saturate(round(gain * last register / 2^shift)), with ties up.
struct CicSettings {
    std::size_t order = 1;
    bool interpolating = false;
    std::size_t min_rate = 2;
    std::vector<CicScale> scales = {{}}; ///< One for each rate, from `min_rate` up.
    int register_bits = 32;              ///< The registers wrap around at this width.
    /// The low bits that are dropped at the input of each integrator, and then of each comb. An
    /// interpolator drops none.
    std::vector<int> pruning;
    int shift = 0;
    int output_bits = 16;
};

/// A CORDIC that turns each sample by a phase of 32 bits, which grows by the frequency word.
struct MixerSettings {
    bool shifts_down = true;          ///< The phase falls by the frequency word instead.
    int guard_bits = 0;               ///< Zeros that are appended to the input.
    int angle_bits = 24;              ///< How many of the phase's top bits are used.
    std::vector<std::int64_t> angles; ///< atan(2^-i), in units of 2^-angle_bits turns.
    int shift = 0;                    ///< As for a CIC filter.
    int output_bits = 16;
};

/// coefficient * floor(value / 2^shift), of the node `source` as it was `delay` samples ago.
struct RecursionTerm {
    std::size_t source, delay;
    std::int64_t coefficient;
    int shift;
};

/// floor((offset + the sum of the terms) / 2^coefficient_fraction_bits). It must fit in `bits`.
struct RecursionNode {
    int bits;
    std::vector<RecursionTerm> terms;
    std::int64_t offset;
};

/// An IIR filter or a modulator, as the Python class `Recursion` defines it. Node 0 is the input.
struct RecursionSettings {
    std::vector<RecursionNode> nodes;
    int coefficient_fraction_bits = 0;
    int shift = 0; ///< From a filter's last node to its output, as for a CIC filter.
    int output_bits = 16;

    std::int64_t levels = 0;    ///< Those of a modulator's quantiser, or 0 for a filter.
    std::size_t level_node = 0; ///< The quantiser's error is in the node after it.
    std::int64_t error_limit = 0;
    bool restarts = false; ///< Whether a larger error clears the loop, or is only clipped.
};

struct FixedChainSettings {
    std::vector<std::variant<FixedFirSettings, CicSettings, MixerSettings, RecursionSettings>>
        stages;
    int input_bits = 16;
    bool pdm = false; ///< An input above 0 stands for 1, and any other for -1.
};

class ChainStage;

/// Every output comes as soon as its last input has arrived.
class FixedChainStream {
public:
    /// Throws std::invalid_argument if a setting is out of range.
    FixedChainStream(const FixedChainSettings& settings, FixedPorts ports);
    ~FixedChainStream();

    std::size_t input_size() const { return ports_.sample_size(input_bits_); }
    /// A mixer makes pairs of a real input too.
    std::size_t output_size() const;

    /// Sets the mixer's frequency word. The phase stays continuous.
    void set_frequency(std::uint32_t word);
    /// Sets the rate of a CIC filter that has several; it is limited to their range. At its next
    /// period, the filter restarts from zero if the rate differs.
    void set_rate(std::size_t rate);
    /// Returns to a past of zeros and a phase of 0. The frequency and the rate stay.
    void reset();

    /// How many outputs the next `inputs` samples give.
    std::size_t outputs_for(std::size_t inputs) const;
    /// Reads `inputs` samples, and writes `outputs_for(inputs)`.
    void run(const void* input, std::size_t inputs, void* output);

    /// How many outputs have saturated since the reset, or how often a modulator has overloaded.
    /// I and Q are counted separately.
    std::uint64_t saturations() const;

private:
    std::vector<std::unique_ptr<ChainStage>> stages_;
    const FixedPorts ports_;
    const int input_bits_;
    const bool pdm_;
    int output_bits_;
    std::size_t output_components_;
    std::vector<std::int64_t> words_, next_words_;
};

} // namespace remezfir
