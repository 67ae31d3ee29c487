#include "chain/stage.h"
#include "exchange/validation.h"

#include <remezfir/fixed_chain.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <variant>
#include <vector>

namespace remezfir {
namespace {

/// The stages take this many samples at the chain's highest rate at a time, to stay in the cache.
constexpr std::size_t samples_per_piece = 4096;

/// Calls `use` with a zero of the narrowest of int16_t, int32_t and int64_t that has so many bits.
template <class Use>
void with_word_type(int bits, Use use)
{
    if (bits <= 16)
        use(std::int16_t{});
    else if (bits <= 32)
        use(std::int32_t{});
    else
        use(std::int64_t{});
}

class Fir final : public ChainStage {
public:
    Fir(const FixedFirSettings& settings, std::size_t components)
        : stream_(std::make_shared<FixedFir>(settings), {components > 1}, 0),
          components_(components)
    {
        require(settings.imaginary_taps.empty(), "a chain's taps must be real");
    }

    void reset() override { stream_.reset(); }
    std::size_t outputs_for(std::size_t inputs) const override
    {
        return stream_.outputs_for(inputs);
    }

    void run(const Words& input, Words& output) override
    {
        const std::size_t count = input.size() / components_;
        with_word_type(stream_.filter().settings().input_bits, [&](auto in) {
            with_word_type(stream_.filter().settings().output_bits, [&](auto out) {
                const std::vector<decltype(in)> from(input.begin(), input.end());
                std::vector<decltype(out)> to(outputs_for(count) * components_);
                stream_.run(from.data(), count, to.data());
                output.assign(to.begin(), to.end());
            });
        });
        saturations = stream_.saturations();
    }

private:
    FixedStream stream_;
    const std::size_t components_;
};

} // namespace

FixedChainStream::FixedChainStream(const FixedChainSettings& settings, FixedPorts ports)
    : ports_(ports), input_bits_(settings.input_bits), pdm_(settings.pdm),
      output_bits_(input_bits_), output_components_(ports.iq ? 2 : 1)
{
    require(!settings.stages.empty(), "a chain needs a stage");
    require(input_bits_ > int(pdm_) && input_bits_ <= 64, "the input's word is out of range");
    for (const auto& stage : settings.stages) {
        if (const auto* fir = std::get_if<FixedFirSettings>(&stage)) {
            require(fir->input_bits == output_bits_, "a stage must take the word before it");
            stages_.push_back(std::make_unique<Fir>(*fir, output_components_));
        } else if (const auto* cic = std::get_if<CicSettings>(&stage)) {
            stages_.push_back(make_cic(*cic, output_components_));
        } else if (const auto* recursion = std::get_if<RecursionSettings>(&stage)) {
            stages_.push_back(make_recursion(*recursion, output_components_));
        } else {
            stages_.push_back(
                make_mixer(std::get<MixerSettings>(stage), output_bits_, output_components_));
            output_components_ = 2;
        }
        output_bits_ = std::visit([](const auto& one) { return one.output_bits; }, stage);
    }
}

FixedChainStream::~FixedChainStream() = default;

std::size_t FixedChainStream::output_size() const
{
    return FixedPorts{output_components_ > 1, ports_.floats}.sample_size(output_bits_);
}

void FixedChainStream::set_frequency(std::uint32_t word)
{
    for (const auto& stage : stages_)
        stage->set_frequency(word);
}

void FixedChainStream::set_rate(std::size_t rate)
{
    for (const auto& stage : stages_)
        stage->set_rate(rate);
}

void FixedChainStream::reset()
{
    for (const auto& stage : stages_) {
        stage->reset();
        stage->saturations = 0;
    }
}

std::uint64_t FixedChainStream::saturations() const { return stages_.back()->saturations; }

std::size_t FixedChainStream::outputs_for(std::size_t inputs) const
{
    for (const auto& stage : stages_)
        inputs = stage->outputs_for(inputs);
    return inputs;
}

void FixedChainStream::run(const void* input, std::size_t inputs, void* output)
{
    const std::size_t piece =
        std::max<std::size_t>(samples_per_piece / std::max<std::size_t>(outputs_for(1), 1), 1);
    for (std::size_t first = 0; first < inputs; first += piece) {
        const void* const from = static_cast<const char*>(input) + first * input_size();
        const std::size_t count = std::min(piece, inputs - first) * (ports_.iq ? 2 : 1);
        words_.resize(count);
        if (ports_.floats) {
            to_word(static_cast<const float*>(from), count, input_bits_, ports_.input_fraction_bits,
                    words_.data());
        } else {
            with_word_type(input_bits_, [&](auto zero) {
                std::copy_n(static_cast<const decltype(zero)*>(from), count, words_.begin());
            });
            to_word(words_.data(), count, input_bits_, 0, words_.data());
        }
        if (pdm_)
            for (std::int64_t& word : words_)
                word = word > 0 ? 1 : -1;

        for (const auto& stage : stages_) {
            stage->run(words_, next_words_);
            words_.swap(next_words_);
        }

        if (ports_.floats) {
            const double step = std::ldexp(ports_.output_scale, -ports_.output_fraction_bits);
            const double offset = ports_.output_offset * ports_.output_scale;
            output = std::transform(
                words_.begin(), words_.end(), static_cast<float*>(output),
                [=](std::int64_t word) { return float(double(word) * step + offset); });
        } else {
            with_word_type(output_bits_, [&](auto zero) {
                output =
                    std::copy(words_.begin(), words_.end(), static_cast<decltype(zero)*>(output));
            });
        }
    }
}

} // namespace remezfir
