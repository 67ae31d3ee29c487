#include "chain/stage.h"
#include "exchange/validation.h"
#include "portability.h"

#include <remezfir/fixed_chain.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

namespace remezfir {
namespace {

constexpr std::size_t max_history = 1 << 20;
/// The history is copied back when it has filled this much spare room, or four times its length.
constexpr std::size_t min_room = 2048;
constexpr std::uint32_t dither_seed = 0x9E3779B9;

/// One step of the generator in Marsaglia, "Xorshift RNGs".
std::uint32_t next_random(std::uint32_t state)
{
    state ^= state << 13;
    state ^= state >> 17;
    return state ^ (state << 5);
}

/// `Sum` is unsigned, since a sum's parts may wrap around as long as the whole fits.
template <class Sum, class SignedSum>
class Recursion final : public ChainStage {
public:
    Recursion(const RecursionSettings& settings, std::size_t components)
        : settings_(settings), count_(settings.nodes.size()), states_(components)
    {
        for (std::size_t index = 0; index < count_; ++index) {
            for (const RecursionTerm& term : settings.nodes[index].terms) {
                require(term.source < (term.delay ? count_ : index) && term.delay < max_history,
                        "a term must take a value that is known");
                longest_delay_ = std::max(longest_delay_, term.delay);
                const Sum factor = Sum(SignedSum(term.coefficient));
                const int left = std::max(-term.shift, 0);
                products_.push_back({left < int(8 * sizeof(Sum)) ? factor << left : 0,
                                     std::ptrdiff_t(term.source - term.delay * count_),
                                     std::clamp(term.shift, 0, 63)});
            }
            steps_.push_back({Sum(SignedSum(settings.nodes[index].offset)), products_.size()});
        }
        past_ = longest_delay_ * count_;
        require(past_ <= max_history, "the recursion's history is too long");
        reset();
    }

    void reset() override
    {
        const std::size_t size = past_ + std::max(4 * (past_ + count_), min_room);
        std::fill(states_.begin(), states_.end(), State{Words(size), past_, 0, dither_seed});
    }

    std::size_t outputs_for(std::size_t inputs) const override { return inputs; }

    void run(const Words& input, Words& output) override
    {
        output.resize(input.size());
        for (std::size_t component = 0; component < states_.size(); ++component) {
            State& state = states_[component];
            for (std::size_t at = component; at < input.size(); at += states_.size()) {
                if (state.now + count_ > state.values.size()) {
                    std::copy_n(state.values.data() + state.now - past_, past_,
                                state.values.data());
                    state.now = past_;
                }
                std::int64_t* const values = state.values.data() + state.now;
                values[0] = input[at];
                output[at] = settings_.levels ? modulate(state, values, component) : filter(values);
                state.now += count_;
            }
        }
    }

private:
    struct Product {
        Sum factor;
        std::ptrdiff_t place; ///< Of the operand, from this sample's first node.
        int shift;
    };
    struct Step {
        Sum offset;
        std::size_t end; ///< Of the node's products.
    };
    struct State {
        Words values; ///< Every node of one sample, and then those of the next.
        std::size_t now, flushing;
        std::uint32_t random;
    };

    void compute(std::int64_t* values, std::size_t first, std::size_t end) const
    {
        const Product* product = products_.data() + steps_[first - 1].end;
        const int fraction_bits = settings_.coefficient_fraction_bits;
        for (std::size_t node = first; node < end; ++node) {
            Sum sum = steps_[node].offset;
            for (const Product* last = products_.data() + steps_[node].end; product != last;
                 ++product)
                sum += product->factor * Sum(SignedSum(values[product->place] >> product->shift));
            values[node] = std::int64_t(SignedSum(sum) >> fraction_bits);
        }
    }

    std::int64_t filter(std::int64_t* values)
    {
        compute(values, 1, count_);
        return to_output(SignedSum(values[count_ - 1]), settings_.shift, settings_.output_bits);
    }

    std::int64_t modulate(State& state, std::int64_t* values, std::size_t component)
    {
        const bool dithered = settings_.nodes[1].terms.empty();
        if (dithered) {
            const std::uint32_t half = state.random >> (16 * component);
            values[1] = std::int64_t(half & 0xff) - std::int64_t(half >> 8 & 0xff);
            state.random = next_random(state.random);
        }
        const std::size_t level = settings_.level_node, error = level + 1;
        compute(values, 1 + dithered, error);
        const std::int64_t top = settings_.levels - 1, limit = settings_.error_limit;
        values[level] = std::clamp((values[level] & ~std::int64_t{1}) | (top & 1), -top, top);

        compute(values, error, error + 1);
        const std::int64_t clipped = std::clamp(values[error], -limit, limit);
        const bool overloaded = clipped != values[error];
        saturations += overloaded;
        values[error] = clipped;
        if (settings_.restarts)
            state.flushing = state.flushing > 1 ? state.flushing - 1 : overloaded * longest_delay_;
        if (state.flushing)
            std::fill(values + error, values + count_, 0);
        else
            compute(values, error + 1, count_);
        return (values[level] + (top == 1)) >> 1;
    }

    const RecursionSettings settings_;
    const std::size_t count_;
    std::size_t longest_delay_ = 0, past_ = 0;
    std::vector<Product> products_;
    std::vector<Step> steps_;
    std::vector<State> states_;
};

} // namespace

std::unique_ptr<ChainStage> make_recursion(const RecursionSettings& settings,
                                           std::size_t components)
{
    const auto& nodes = settings.nodes;
    require(nodes.size() > 1 && nodes[0].terms.empty(), "a recursion needs an input and a sum");
    require(!settings.levels || (settings.levels > 1 && settings.error_limit >= 0 &&
                                 settings.level_node > nodes[1].terms.empty() &&
                                 settings.level_node < nodes.size() - 1),
            "the quantiser is out of range");
    int bits = settings.output_bits;
    for (const RecursionNode& node : nodes)
        bits = std::max(bits, node.bits);
    const int fraction_bits = settings.coefficient_fraction_bits;
    require(settings.output_bits > 0 && bits <= 64 && fraction_bits >= 0 && fraction_bits < 64 &&
                settings.shift > -64 && settings.shift < 64,
            "a recursion's word is out of range");
    if (bits + std::max({fraction_bits, -settings.shift, 1}) <= 64)
        return std::make_unique<Recursion<std::uint64_t, std::int64_t>>(settings, components);
    return std::make_unique<Recursion<UnsignedInt128, Int128>>(settings, components);
}

} // namespace remezfir
