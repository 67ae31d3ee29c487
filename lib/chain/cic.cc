// The CIC filter of Hogenauer, "An economical class of digital filters for decimation and
// interpolation". With the order N and the rate R,
//    H(z) = ((1 - z^-R) / (1 - z^-1))^N.
// The integrators overflow, and the combs undo that, so the arithmetic is unsigned and wraps.
#include "chain/stage.h"
#include "exchange/validation.h"
#include "portability.h"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>

namespace remezfir {
namespace {

constexpr std::size_t max_order = 12;
constexpr int max_gain_bits = 18, max_register_bits = 108;

template <class Unsigned, class Signed>
class Cic final : public ChainStage {
public:
    Cic(CicSettings settings, std::size_t components)
        : settings_(std::move(settings)), components_(components), rate_(settings_.min_rate),
          next_rate_(rate_)
    {
        for (std::size_t j = 0; j < settings_.pruning.size(); ++j)
            masks_[j] = ~((Unsigned{1} << settings_.pruning[j]) - 1);
    }

    void reset() override
    {
        states_ = {};
        step_ = 0;
    }

    void set_rate(std::size_t rate) override
    {
        const std::size_t least = settings_.min_rate;
        next_rate_ = std::clamp(rate, least, least + settings_.scales.size() - 1);
    }

    std::size_t outputs_for(std::size_t inputs) const override
    {
        if (settings_.interpolating)
            return inputs * next_rate_;
        const std::size_t left = step_ ? rate_ - step_ : 0;
        return inputs > left ? (inputs - left + next_rate_ - 1) / next_rate_ : 0;
    }

    void run(const Words& input, Words& output) override
    {
        const std::size_t count = input.size() / components_;
        output.resize(outputs_for(count) * components_);
        std::int64_t* to = output.data();
        for (std::size_t done = 0; done < count;) {
            if (step_ == 0 && std::exchange(rate_, next_rate_) != next_rate_)
                states_ = {};
            const std::int64_t* const from = &input[done * components_];
            if (settings_.interpolating) {
                for (std::size_t c = 0; c < components_; ++c)
                    interpolate(states_[c], from[c], to + c);
                to += rate_ * components_;
                ++done;
                continue;
            }
            // The first input of each period gives the output.
            const std::size_t length = step_ ? std::min(rate_ - step_, count - done) : 1;
            for (std::size_t c = 0; c < components_; ++c) {
                integrate(states_[c], from + c, length);
                if (step_ == 0)
                    *to++ = scaled(combed(states_[c], states_[c].sums[settings_.order - 1]));
            }
            step_ = (step_ + length) % rate_;
            done += length;
        }
    }

private:
    struct State {
        std::array<Unsigned, max_order> sums, earlier;
    };

    const CicScale& scale() const { return settings_.scales[rate_ - settings_.min_rate]; }

    void integrate(State& state, const std::int64_t* input, std::size_t count) const
    {
        const int shift = scale().input_shift;
        const std::size_t order = settings_.order;
        for (std::size_t i = 0; i < count; ++i) {
            Unsigned value = Unsigned(input[i * components_]) << shift;
            for (std::size_t j = 0; j < order; ++j)
                value = state.sums[j] += value & masks_[j];
        }
    }

    Unsigned combed(State& state, Unsigned value) const
    {
        for (std::size_t j = 0; j < settings_.order; ++j) {
            value &= masks_[settings_.order + j];
            value -= std::exchange(state.earlier[j], value);
        }
        return value;
    }

    void interpolate(State& state, std::int64_t input, std::int64_t* output)
    {
        state.sums[0] += combed(state, Unsigned(input) << scale().input_shift);
        for (std::size_t i = 0; i < rate_; ++i) {
            for (std::size_t j = 1; j < settings_.order; ++j)
                state.sums[j] += state.sums[j - 1];
            output[i * components_] = scaled(state.sums[settings_.order - 1]);
        }
    }

    std::int64_t scaled(Unsigned last)
    {
        const int spare = int(8 * sizeof(Unsigned)) - settings_.register_bits;
        const Int128 value = Signed(last << spare) >> spare;
        return to_output(value * scale().gain, settings_.shift, settings_.output_bits);
    }

    const CicSettings settings_;
    const std::size_t components_;
    std::array<Unsigned, 2 * max_order> masks_ = {};
    std::array<State, 2> states_ = {};
    std::size_t rate_, next_rate_, step_ = 0;
};

} // namespace

std::unique_ptr<ChainStage> make_cic(const CicSettings& cic, std::size_t components)
{
    const int bits = cic.register_bits;
    require(cic.order >= 1 && cic.order <= max_order, "a CIC filter's order must be 1 to 12");
    require(cic.min_rate >= 2 && !cic.scales.empty(), "a CIC filter needs a rate of 2 or more");
    check_rate_change(1, cic.min_rate + cic.scales.size() - 1);
    require(bits >= 1 && bits <= max_register_bits, "a CIC filter's registers have 1 to 108 bits");
    require(cic.pruning.size() == 2 * cic.order, "each integrator and comb needs its pruning");
    for (const int dropped : cic.pruning)
        require(dropped >= 0 && dropped < bits && !(dropped && cic.interpolating),
                "the pruning is out of range");
    for (const auto& [input_shift, gain] : cic.scales)
        require(input_shift >= 0 && input_shift < bits && gain > 0 && gain >> max_gain_bits == 0,
                "a CIC filter's scale is out of range");
    require(cic.shift < 127 && bits - std::min(cic.shift, 0) <= max_register_bits &&
                cic.output_bits >= 1 && cic.output_bits <= 64,
            "a CIC filter's output format is out of range");
    if (bits <= 64)
        return std::make_unique<Cic<std::uint64_t, std::int64_t>>(cic, components);
    return std::make_unique<Cic<UnsignedInt128, Int128>>(cic, components);
}

} // namespace remezfir
