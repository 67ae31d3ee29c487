// One stage of a bit-true chain. Samples are 64-bit words, with I and Q interleaved.
#pragma once

#include "portability.h"

#include <remezfir/fixed_chain.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

namespace remezfir {

using Words = std::vector<std::int64_t>;

class ChainStage {
public:
    virtual ~ChainStage() = default;
    virtual void reset() = 0;
    virtual std::size_t outputs_for(std::size_t inputs) const = 0;
    /// Replaces the contents of `output`.
    virtual void run(const Words& input, Words& output) = 0;
    virtual void set_frequency(std::uint32_t) {}
    virtual void set_rate(std::size_t) {}

    std::uint64_t saturations = 0;

protected:
    /// value / 2^shift, rounded to nearest with ties up, and saturated. The shift may be negative.
    template <class Number>
    std::int64_t to_output(Number value, int shift, int bits)
    {
        const Number limit = Number{1} << (bits - 1);
        const Number rounded =
            shift > 0 ? ((value >> (shift - 1)) + 1) >> 1 : value * (Number{1} << -shift);
        const Number clamped = std::clamp<Number>(rounded, -limit, limit - 1);
        saturations += clamped != rounded;
        return std::int64_t(clamped);
    }
};

/// `components` is 1 for a real input, and 2 for I and Q.
std::unique_ptr<ChainStage> make_cic(const CicSettings& settings, std::size_t components);
std::unique_ptr<ChainStage> make_mixer(const MixerSettings& settings, int input_bits,
                                       std::size_t components);
std::unique_ptr<ChainStage> make_recursion(const RecursionSettings& settings,
                                           std::size_t components);

} // namespace remezfir
