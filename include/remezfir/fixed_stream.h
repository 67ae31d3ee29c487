// A `FixedFir` on an endless stream. It knows no scheduler.
#pragma once

#include <remezfir/fixed_fir.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <variant>
#include <vector>

namespace remezfir {

/// How a stream's samples are stored.
struct FixedPorts {
    bool iq = false; ///< Each sample is a pair, I first.
    /// The samples are floats, with the values that the words represent. Otherwise they are the
    /// narrowest of int16_t, int32_t and int64_t that holds each word.
    bool floats = false;
    int input_fraction_bits = 0; ///< The fraction bits matter only for floats.
    int output_fraction_bits = 0;
    /// A chain's float output is (value + offset) * scale. They make a modulator's codes levels.
    double output_offset = 0, output_scale = 1;

    /// The bytes in a sample whose words have this many bits.
    std::size_t sample_size(int bits) const
    {
        const std::size_t word = bits <= 16 ? 2 : bits <= 32 ? 4 : 8;
        return (iq ? 2 : 1) * (floats ? sizeof(float) : word);
    }

    /// The bytes in an output sample. Complex taps make pairs of a real input too.
    std::size_t output_size(const FixedFirSettings& fir) const
    {
        return sample_size(fir.output_bits) * (iq || fir.imaginary_taps.empty() ? 1 : 2);
    }
};

/// Every output comes as soon as its last input has arrived: after n inputs in all, there have been
/// ceil(n * interpolation / decimation) outputs. New taps see the true past input.
class FixedStream {
public:
    /// It keeps enough of the past for any later filter of up to `longest_filter` taps.
    FixedStream(std::shared_ptr<const FixedFir> fir, FixedPorts ports, std::size_t longest_filter);

    /// Throws std::invalid_argument if `fir` is too long, or has other word lengths or rates than
    /// the first filter. With a real input, the taps must also stay real, or stay complex. Any
    /// thread may call this while the stream runs.
    void check(const FixedFirSettings& fir) const;
    /// Makes `fir` the filter for the next output. It throws as `check` does.
    void set_filter(std::shared_ptr<const FixedFir> fir);
    const FixedFir& filter() const { return *fir_; }

    /// Returns to a past of zeros, and clears the counts.
    void reset();

    /// How many outputs the next `inputs` samples give.
    std::size_t outputs_for(std::size_t inputs) const;
    /// The most inputs that give no more than `outputs` outputs.
    std::size_t inputs_for(std::size_t outputs) const;
    /// Reads `inputs` samples, and writes `outputs_for(inputs)`.
    void run(const void* input, std::size_t inputs, void* output);

    /// How many outputs have saturated. I and Q are counted separately.
    std::uint64_t saturations() const { return saturations_; }
    /// How many inputs did not fit the input's word.
    std::uint64_t input_saturations() const { return input_saturations_; }

private:
    using Words = std::variant<std::vector<std::int16_t>, std::vector<std::int32_t>,
                               std::vector<std::int64_t>>;

    std::size_t outputs_after(std::size_t inputs) const;
    template <class In, class Out>
    void run_piece(std::vector<In>& history, std::vector<Out>& words, const void* input,
                   std::size_t inputs, void* output);

    std::shared_ptr<const FixedFir> fir_;
    const FixedPorts ports_;
    const int input_bits_, output_bits_;
    const std::size_t up_, down_, channels_, output_channels_, longest_filter_;
    const std::size_t past_; ///< This many samples before `end_` are always valid.
    Words history_, output_words_;
    std::size_t end_ = 0;
    /// A cycle is `down_` inputs and `up_` outputs. This many inputs of this cycle have arrived.
    std::size_t into_cycle_ = 0;
    std::uint64_t saturations_ = 0, input_saturations_ = 0;
};

} // namespace remezfir
