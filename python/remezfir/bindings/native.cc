// The extension for the stream blocks. Unlike the core's, it needs GNU Radio, and its pybind11.
#include "chain_settings.h"
#include "conversions.h"
#include "courier.h"
#include "designer_ports.h"
#include "display_port.h"
#include "rate_plans.h"

#include <gnuradio/remezfir/fir_filter.h>
#include <gnuradio/remezfir/fixed_chain.h>
#include <gnuradio/remezfir/fixed_fir.h>
#include <gnuradio/remezfir/frame_coder.h>
#include <gnuradio/remezfir/iir_cascade.h>
#include <gnuradio/remezfir/noise_shaper.h>
#include <gnuradio/remezfir/rate_converter.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace gr::remezfir {
namespace {

using core::from_buffer;
using OptionalPmt = std::optional<pmt::pmt_t>;

template <class Block, class... Bases>
using BlockClass = py::class_<Block, Bases..., gr::block, gr::basic_block, std::shared_ptr<Block>>;
template <class Block>
using StreamClass = BlockClass<Block, stream_block, live_block>;

/// How Python's half of a block reaches the native half. The native half owns Python's, so this
/// must not own it in return.
struct Link {
    std::weak_ptr<live_block> block;
};

/// `parts` holds a real and an imaginary part for each tap.
fir_filter::tap_vector taps_from(const py::buffer& parts)
{
    const std::vector<double> values = from_buffer(parts);
    fir_filter::tap_vector taps;
    for (std::size_t i = 0; i + 1 < values.size(); i += 2)
        taps.emplace_back(values[i], values[i + 1]);
    return taps;
}

void bind_bases(py::module_& module)
{
    BlockClass<live_block>(module, "live_block")
        .def("is_running", &live_block::is_running)
        .def("inbox_size", &live_block::inbox_size)
        .def("take_from_inbox", [](live_block& block) {
            // A long queue must not hold up Python's exit.
            return core::couriers_are_stopped() ? std::nullopt : block.take_from_inbox();
        });
    BlockClass<stream_block, live_block>(module, "stream_block")
        .def("min_inputs", &stream_block::min_inputs);
    BlockClass<designer_ports, live_block>(module, "designer_ports")
        .def(py::init([] { return gnuradio::make_block_sptr<designer_ports>(); }))
        .def("resume", &designer_ports::resume);
    BlockClass<display_port, live_block>(module, "display_port").def(py::init([] {
        return gnuradio::make_block_sptr<display_port>();
    }));
    py::class_<Link>(module, "Link")
        .def(py::init([](const std::shared_ptr<live_block>& block, py::object read_inbox) {
            const auto courier = std::make_shared<core::Courier>(std::move(read_inbox));
            block->open_inbox([courier] { courier->wake(); });
            return Link{block};
        }))
        .def("block", [](const Link& link) { return link.block.lock(); });
}

void bind_filters(py::module_& module)
{
    StreamClass<fir_filter>(module, "fir_filter")
        .def(py::init([](const py::buffer& parts, bool complex_input, std::size_t decimation,
                         std::size_t interpolation, double sample_rate,
                         std::optional<double> center_freq, std::size_t max_taps,
                         std::size_t chunk) {
            return fir_filter::make(taps_from(parts), {complex_input, decimation, interpolation,
                                                       sample_rate, center_freq, max_taps, chunk});
        }))
        .def("set_filter",
             [](fir_filter& block, const py::buffer& parts, double center_freq, double sample_rate,
                const OptionalPmt& request_id) {
                 const auto taps = taps_from(parts);
                 core::without_gil([&] {
                     block.set_filter(taps, center_freq, sample_rate, request_id.value_or(nullptr));
                 });
             })
        .def("uses_fft", &fir_filter::uses_fft);

    StreamClass<fixed_fir>(module, "fixed_fir")
        .def(py::init([](const core::FirFields& filter, bool iq, bool floats,
                         int input_fraction_bits, int output_fraction_bits, std::size_t max_taps,
                         std::size_t chunk) {
            return fixed_fir::make(core::settings_of(filter),
                                   {iq, floats, input_fraction_bits, output_fraction_bits},
                                   max_taps, chunk);
        }))
        .def("set_filter",
             [](fixed_fir& block, const core::FirFields& filter, const OptionalPmt& request_id) {
                 block.set_filter(core::settings_of(filter), request_id.value_or(nullptr));
             })
        .def("saturations", &fixed_fir::saturations)
        .def("input_saturations", &fixed_fir::input_saturations);

    StreamClass<fixed_chain>(module, "fixed_chain")
        .def(py::init([](const core::ChainFields& chain, bool iq, bool floats,
                         int input_fraction_bits, int output_fraction_bits, std::size_t up,
                         std::size_t down, double offset, double scale) {
            return fixed_chain::make(
                core::settings_of(chain),
                {iq, floats, input_fraction_bits, output_fraction_bits, offset, scale}, up, down);
        }))
        .def("tune", &fixed_chain::tune)
        .def("saturations", &fixed_chain::saturations);

    StreamClass<iir_cascade>(module, "iir_cascade")
        .def(py::init(&iir_cascade::make))
        .def("set_sections", &iir_cascade::set_sections);
}

void bind_rate_converter(py::module_& module)
{
    StreamClass<rate_converter>(module, "rate_converter")
        .def(py::init([](const core::PlanFields& plan, bool complex_input, double sample_rate,
                         std::optional<double> center_freq, double trim, bool delay_tags) {
            return rate_converter::make(
                core::plan_of(plan), {complex_input, sample_rate, center_freq, trim, delay_tags});
        }))
        .def("configure", [](rate_converter& block, const std::optional<core::PlanFields>& fields,
                             double sample_rate, double center_freq, double trim,
                             const OptionalPmt& request_id) {
            const core::RatePlan plan = fields ? core::plan_of(*fields) : core::RatePlan{};
            core::without_gil([&] {
                block.configure(fields ? &plan : nullptr, sample_rate, center_freq, trim,
                                request_id.value_or(nullptr));
            });
        });
}

void bind_quantisers(py::module_& module)
{
    py::class_<core::NoiseShaperSettings>(module, "NoiseShaperSettings")
        .def(py::init([](const py::buffer& numerator, const py::buffer& denominator,
                         std::uint64_t levels, double step, double dither, double overload,
                         std::uint64_t seed) {
            return core::NoiseShaperSettings{from_buffer(numerator),
                                             from_buffer(denominator),
                                             levels,
                                             step,
                                             dither,
                                             overload,
                                             seed};
        }));
    StreamClass<noise_shaper>(module, "noise_shaper")
        .def(py::init([](const core::NoiseShaperSettings& modulator, bool complex_samples,
                         int output, const std::string& advice, std::size_t chunk) {
            return noise_shaper::make(modulator, complex_samples, shaper_output(output), advice,
                                      chunk);
        }))
        .def("set_modulator", &noise_shaper::set_modulator)
        .def("overloads", &noise_shaper::overloads);

    StreamClass<frame_coder>(module, "frame_coder")
        .def(py::init([](const py::buffer& matrix, std::size_t inputs, bool is_complex,
                         double divisor, std::optional<core::NoiseShaperSettings> quantiser,
                         const std::string& advice) {
            return frame_coder::make(
                {from_buffer(matrix), inputs, is_complex, divisor, std::move(quantiser)}, advice);
        }))
        .def("overloads", &frame_coder::overloads);
}

} // namespace
} // namespace gr::remezfir

PYBIND11_MODULE(native, module)
{
    py::module_::import("gnuradio.gr"); // it registers the base classes
    gr::remezfir::bind_bases(module);
    gr::remezfir::bind_filters(module);
    gr::remezfir::bind_rate_converter(module);
    gr::remezfir::bind_quantisers(module);
    py::module_::import("atexit").attr("register")(
        py::cpp_function([] { remezfir::without_gil([] { remezfir::stop_couriers(); }); }));
}
