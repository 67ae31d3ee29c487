#include <gnuradio/remezfir/fixed_chain.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>

namespace gr::remezfir {

fixed_chain::sptr fixed_chain::make(const core::FixedChainSettings& chain,
                                    const core::FixedPorts& ports, std::size_t interpolation,
                                    std::size_t decimation)
{
    return gnuradio::make_block_sptr<fixed_chain>(
        std::make_unique<core::FixedChainStream>(chain, ports), interpolation, decimation);
}

fixed_chain::fixed_chain(std::unique_ptr<core::FixedChainStream> stream, std::size_t interpolation,
                         std::size_t decimation)
    : stream_block("remezfir fixed_chain", {stream->input_size(), stream->output_size(),
                                            default_chunk, interpolation, decimation,
                                            /*whole_steps=*/false}),
      stream_(std::move(stream))
{
    set_tag_propagation_policy(TPP_CUSTOM);
    listen("command");
}

fixed_chain::~fixed_chain() = default;

void fixed_chain::tune(std::uint32_t frequency, std::size_t rate, const pmt::pmt_t& tag_value)
{
    const auto change = [this, frequency, rate] {
        stream_->set_frequency(frequency);
        stream_->set_rate(rate);
    };
    queue_change(change, "retuned", tag_value);
}

void fixed_chain::reset()
{
    stream_->reset();
    saturations_ = 0;
}

stream_block::counts fixed_chain::process(const void* input, std::size_t available, void* output,
                                          std::size_t space)
{
    // Bisect for the most inputs whose outputs fit.
    std::size_t count = 0;
    for (std::size_t too_many = available + 1; count + 1 < too_many;) {
        const std::size_t middle = (count + too_many) / 2;
        (stream_->outputs_for(middle) <= space ? count : too_many) = middle;
    }
    const std::size_t produced = stream_->outputs_for(count);
    move_tags(count, [this](std::size_t index) { return stream_->outputs_for(index); });
    stream_->run(input, count, output);
    saturations_ = stream_->saturations();
    return {count, produced};
}

} // namespace gr::remezfir
