// The rotation of Volder, "The CORDIC trigonometric computing technique". After half a turn if that
// is needed, step i turns the sample towards the phase that remains, with s = +1 or -1:
//    x -= s * floor(y / 2^i),   y += s * floor(x / 2^i),   phase -= s * atan(2^-i).
#include "chain/stage.h"
#include "exchange/validation.h"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>

namespace remezfir {
namespace {

/// Each step runs over this many samples at a time, which the compiler vectorises.
constexpr std::size_t tile = 128;

/// `value`, negated if `mask` is all ones.
template <class Word>
Word signed_by(Word value, Word mask)
{
    return (value ^ mask) - mask;
}

template <class Word>
class Mixer final : public ChainStage {
public:
    Mixer(MixerSettings settings, std::size_t components)
        : settings_(std::move(settings)), components_(components)
    {
    }

    void reset() override { phase_ = 0; }
    void set_frequency(std::uint32_t word) override
    {
        step_ = settings_.shifts_down ? -word : word;
    }
    std::size_t outputs_for(std::size_t inputs) const override { return inputs; }

    void run(const Words& input, Words& output) override
    {
        const std::size_t count = input.size() / components_;
        output.resize(2 * count);
        for (std::size_t first = 0; first < count; first += tile)
            run_tile(&input[first * components_], std::min(tile, count - first),
                     &output[2 * first]);
    }

private:
    void run_tile(const std::int64_t* input, std::size_t count, std::int64_t* output)
    {
        std::array<Word, tile> x, y, z;
        const Word unit = Word{1} << settings_.guard_bits;
        for (std::size_t n = 0; n < count; ++n, phase_ += step_) {
            const Word half_turn = std::int32_t(phase_ ^ (phase_ << 1)) >> 31;
            x[n] = signed_by(Word(input[n * components_]) * unit, half_turn);
            y[n] = components_ > 1 ? signed_by(Word(input[2 * n + 1]) * unit, half_turn) : 0;
            z[n] = std::int32_t(phase_ << 1) >> (33 - settings_.angle_bits);
        }
        for (std::size_t i = 0; i < settings_.angles.size(); ++i) {
            const auto angle = Word(settings_.angles[i]);
            for (std::size_t n = 0; n < count; ++n) {
                const Word backwards = z[n] >> (8 * sizeof(Word) - 1), old_x = x[n];
                x[n] -= signed_by(y[n] >> i, backwards);
                y[n] += signed_by(old_x >> i, backwards);
                z[n] -= signed_by(angle, backwards);
            }
        }
        for (std::size_t n = 0; n < count; ++n) {
            output[2 * n] = to_output<std::int64_t>(x[n], settings_.shift, settings_.output_bits);
            output[2 * n + 1] =
                to_output<std::int64_t>(y[n], settings_.shift, settings_.output_bits);
        }
    }

    const MixerSettings settings_;
    const std::size_t components_;
    std::uint32_t phase_ = 0, step_ = 0;
};

} // namespace

std::unique_ptr<ChainStage> make_mixer(const MixerSettings& mixer, int input_bits,
                                       std::size_t components)
{
    // The rotation's gain, and a sample's diagonal, take two more bits.
    const int bits = input_bits + mixer.guard_bits + 2;
    require(mixer.guard_bits >= 0 && bits <= 62 && mixer.shift >= 0 && mixer.shift < 63 &&
                mixer.output_bits >= 1 && mixer.output_bits <= 62,
            "a mixer's words are out of range");
    require(mixer.angle_bits >= 3 && mixer.angle_bits <= 32 && mixer.angles.size() <= 30,
            "a mixer's angles are out of range");
    for (const std::int64_t angle : mixer.angles)
        require(angle >= 0 && angle <= std::int64_t{1} << (mixer.angle_bits - 3),
                "a mixer's angle is more than an eighth of a turn");
    if (bits <= 32)
        return std::make_unique<Mixer<std::int32_t>>(mixer, components);
    return std::make_unique<Mixer<std::int64_t>>(mixer, components);
}

} // namespace remezfir
