#include <gnuradio/remezfir/fixed_fir.h>
#include <remezfir/problem.h>

#include <algorithm>
#include <cstddef>
#include <memory>

namespace gr::remezfir {
namespace {

/// This keeps each call short, so that a long filter still stops, and changes, promptly.
constexpr std::size_t max_integer_products = 1 << 28;

} // namespace

fixed_fir::sptr fixed_fir::make(const core::FixedFirSettings& filter, const core::FixedPorts& ports,
                                std::size_t max_taps, std::size_t chunk)
{
    return gnuradio::make_block_sptr<fixed_fir>(filter, ports, max_taps, chunk);
}

fixed_fir::fixed_fir(const core::FixedFirSettings& filter, const core::FixedPorts& ports,
                     std::size_t max_taps, std::size_t chunk)
    : stream_block("remezfir fixed_fir",
                   {ports.sample_size(filter.input_bits), ports.output_size(filter), chunk,
                    filter.interpolation, filter.decimation, /*whole_steps=*/false}),
      stream_(std::make_shared<core::FixedFir>(filter), ports, std::min(max_taps, core::max_taps))
{
    set_tag_propagation_policy(TPP_CUSTOM);
    listen("taps");
}

fixed_fir::~fixed_fir() = default;

void fixed_fir::set_filter(const core::FixedFirSettings& filter, const pmt::pmt_t& request_id)
{
    stream_.check(filter);
    const auto fir = std::make_shared<core::FixedFir>(filter);
    queue_change([this, fir] { stream_.set_filter(fir); }, "new_taps",
                 taps_tag(filter.taps.size(), request_id));
}

void fixed_fir::reset()
{
    stream_.reset();
    saturations_ = input_saturations_ = 0;
}

stream_block::counts fixed_fir::process(const void* input, std::size_t available, void* output,
                                        std::size_t space)
{
    const std::size_t numtaps = stream_.filter().settings().taps.size();
    const std::size_t work_limit = std::max(max_integer_products * io_.interpolation / numtaps,
                                            std::size_t(output_multiple()));
    const std::size_t count = std::min(available, stream_.inputs_for(std::min(space, work_limit)));
    const std::size_t produced = stream_.outputs_for(count);
    move_tags(count, [this](std::size_t index) { return stream_.outputs_for(index); });
    stream_.run(input, count, output);
    saturations_ = stream_.saturations();
    input_saturations_ = stream_.input_saturations();
    return {count, produced};
}

} // namespace gr::remezfir
