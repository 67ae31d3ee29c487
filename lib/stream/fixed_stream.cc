#include "exchange/validation.h"

#include <remezfir/fixed_stream.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>
#include <variant>
#include <vector>

namespace remezfir {
namespace {

/// The history has room for at least this many new samples before its past is copied back.
constexpr std::size_t min_room = 1 << 15;

template <class Words>
Words zero_words(int bits, std::size_t count)
{
    if (bits <= 16)
        return std::vector<std::int16_t>(count);
    if (bits <= 32)
        return std::vector<std::int32_t>(count);
    return std::vector<std::int64_t>(count);
}

const FixedFirSettings& settings_of(const std::shared_ptr<const FixedFir>& fir)
{
    require(fir != nullptr, "the stream needs a filter");
    return fir->settings();
}

} // namespace

FixedStream::FixedStream(std::shared_ptr<const FixedFir> fir, FixedPorts ports,
                         std::size_t longest_filter)
    : fir_(std::move(fir)), ports_(ports), input_bits_(settings_of(fir_).input_bits),
      output_bits_(fir_->settings().output_bits), up_(fir_->settings().interpolation),
      down_(fir_->settings().decimation), channels_(ports.iq ? 2 : 1),
      output_channels_(fir_->has_complex_taps() ? 2 : channels_),
      longest_filter_(std::max(longest_filter, fir_->settings().taps.size())),
      past_(longest_filter_ / up_ + down_),
      history_(zero_words<Words>(input_bits_, (past_ + std::max(2 * past_, min_room)) * channels_)),
      output_words_(zero_words<Words>(output_bits_, 0)), end_(past_)
{
}

void FixedStream::check(const FixedFirSettings& fir) const
{
    require(fir.input_bits == input_bits_ && fir.output_bits == output_bits_ &&
                fir.interpolation == up_ && fir.decimation == down_,
            "a new filter must keep the stream's word lengths and rates");
    require(ports_.iq || fir.imaginary_taps.empty() == (output_channels_ == 1),
            "with a real input, a new filter's taps must stay real, or stay complex");
    require(fir.taps.size() <= longest_filter_,
            "the filter is longer than the stream has room for");
}

void FixedStream::set_filter(std::shared_ptr<const FixedFir> fir)
{
    check(settings_of(fir));
    fir_ = std::move(fir);
}

void FixedStream::reset()
{
    std::visit([&](auto& history) { std::fill_n(history.begin(), past_ * channels_, 0); },
               history_);
    end_ = past_;
    into_cycle_ = saturations_ = input_saturations_ = 0;
}

/// How many outputs this many inputs give, counted from the start of a cycle.
std::size_t FixedStream::outputs_after(std::size_t inputs) const
{
    return (inputs * up_ + down_ - 1) / down_;
}

std::size_t FixedStream::outputs_for(std::size_t inputs) const
{
    return outputs_after(into_cycle_ + inputs) - outputs_after(into_cycle_);
}

std::size_t FixedStream::inputs_for(std::size_t outputs) const
{
    const std::size_t done = outputs_after(into_cycle_);
    return (done + outputs) * down_ / up_ - into_cycle_;
}

template <class In, class Out>
void FixedStream::run_piece(std::vector<In>& history, std::vector<Out>& words, const void* input,
                            std::size_t inputs, void* output)
{
    if ((end_ + inputs) * channels_ > history.size()) {
        std::copy_n(&history[(end_ - past_) * channels_], past_ * channels_, history.begin());
        end_ = past_;
    }
    In* const fresh = &history[end_ * channels_];
    const std::size_t values = inputs * channels_, outputs = outputs_for(inputs);
    input_saturations_ +=
        ports_.floats ? to_word(static_cast<const float*>(input), values, input_bits_,
                                ports_.input_fraction_bits, fresh)
                      : to_word(static_cast<const In*>(input), values, input_bits_, 0, fresh);

    if (ports_.floats)
        words.resize(std::max(words.size(), outputs * output_channels_));
    Out* const to = ports_.floats ? words.data() : static_cast<Out*>(output);
    const In* const cycle_start = fresh - into_cycle_ * channels_;
    const std::size_t first = outputs_after(into_cycle_);
    saturations_ += fir_->run_samples(cycle_start, ports_.iq, first, outputs, to);
    if (ports_.floats) {
        const double step = std::ldexp(1, -ports_.output_fraction_bits);
        std::transform(to, to + outputs * output_channels_, static_cast<float*>(output),
                       [step](Out word) { return float(double(word) * step); });
    }
    end_ += inputs;
    into_cycle_ = (into_cycle_ + inputs) % down_;
}

void FixedStream::run(const void* input, std::size_t inputs, void* output)
{
    while (inputs > 0) {
        const std::size_t count = std::min(inputs, min_room), outputs = outputs_for(count);
        std::visit(
            [&](auto& history, auto& words) { run_piece(history, words, input, count, output); },
            history_, output_words_);
        input = static_cast<const char*>(input) + count * ports_.sample_size(input_bits_);
        output = static_cast<char*>(output) + outputs * ports_.output_size(fir_->settings());
        inputs -= count;
    }
}

} // namespace remezfir
