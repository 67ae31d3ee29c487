#include "conversions.h"

#include <remezfir/fixed_fir.h>
#include <remezfir/float_fir.h>

#include <complex>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

namespace remezfir {
namespace {

/// Time 0 is at input[start], and the samples before it are the history.
std::size_t run(const FixedFir& fir, const py::buffer& input, std::size_t start, std::size_t first,
                const py::buffer& output)
{
    const SampleBuffer in(input, false), out(output, true);
    const std::size_t channels = in.channels();
    if (start < fir.history() || start + fir.inputs_for(first + out.count()) > in.count() ||
        channels != out.channels())
        throw py::value_error("the input does not cover the output");
    return in.as_integers([&](const auto* from) {
        return out.as_integers([&](auto* to) {
            return without_gil([&] {
                std::size_t saturated = 0;
                for (std::size_t c = 0; c < channels && out.count() > 0; ++c)
                    saturated +=
                        fir.run(from + start * channels + c, first, out.count(), channels, to + c);
                return saturated;
            });
        });
    });
}

std::size_t fit_to_word(const py::buffer& input, int bits, int fraction_bits,
                        const py::buffer& output)
{
    const SampleBuffer in(input, false), out(output, true);
    const bool floats = in.info.format == "f";
    if (in.info.size != out.info.size || !(floats || in.info.format == out.info.format))
        throw py::value_error("expected as many floats, or integers of the output's type");
    const auto count = std::size_t(in.info.size);
    return out.as_integers([&](auto* to) {
        return floats
                   ? to_word(static_cast<const float*>(in.info.ptr), count, bits, fraction_bits, to)
                   : to_word(static_cast<decltype(to)>(in.info.ptr), count, bits, 0, to);
    });
}

/// `taps` holds a real and an imaginary part for each tap.
std::shared_ptr<FloatFir> make_float_fir(const FirStream& stream, const py::buffer& taps,
                                         double center_frequency, std::size_t samples_per_call)
{
    FloatFirSettings settings{{}, stream.layout(), center_frequency, samples_per_call};
    const std::vector<double> parts = from_buffer(taps);
    for (std::size_t i = 0; i + 1 < parts.size(); i += 2)
        settings.taps.emplace_back(parts[i], parts[i + 1]);
    return without_gil([&] { return std::make_shared<FloatFir>(std::move(settings)); });
}

/// Both arrays are flat float32, and must hold the same whole number of steps.
void run_stream(FirStream& stream, const py::buffer& input, const py::buffer& output)
{
    const SampleBuffer in(input, false), out(output, true);
    const FirLayout& layout = stream.layout();
    const std::size_t in_step = layout.decimation * (layout.complex_input ? 2 : 1);
    const std::size_t out_step = layout.interpolation * (layout.complex_output ? 2 : 1);
    const std::size_t steps = std::size_t(in.info.size) / in_step;
    if (in.info.format != "f" || out.info.format != "f" ||
        steps * in_step != std::size_t(in.info.size) ||
        steps * out_step != std::size_t(out.info.size))
        throw py::value_error("expected float32 arrays with the same number of steps");
    without_gil([&] {
        stream.run(static_cast<const float*>(in.info.ptr), steps,
                   static_cast<float*>(out.info.ptr));
        return true;
    });
}

/// When a thread that Python did not create calls into it, Python creates a thread state and frees
/// it afterwards. That maps and unmaps memory, which takes longer than filtering a buffer. Holding
/// one extra reference keeps the state alive between calls.
void keep_thread_state(bool keep)
{
    thread_local bool kept = false;
    if (keep && !kept)
        PyGILState_Ensure();
    if (!keep && kept)
        PyGILState_Release(PyGILState_LOCKED);
    kept = keep;
}

} // namespace

void bind_stream(py::module_& module)
{
    py::class_<FixedFir>(module, "FixedFir", py::module_local())
        .def(py::init([](std::vector<std::int64_t> taps, int input_bits, int output_bits, int shift,
                         int rounding, std::size_t interpolation, std::size_t decimation) {
            return FixedFir({std::move(taps), input_bits, output_bits, shift, Rounding(rounding),
                             interpolation, decimation});
        }))
        .def("run", run);
    py::class_<FirStream>(module, "FirStream", py::module_local())
        .def(py::init([](bool complex_input, bool complex_output, std::size_t interpolation,
                         std::size_t decimation, std::size_t longest_filter) {
            return FirStream({complex_input, complex_output, interpolation, decimation},
                             longest_filter);
        }))
        .def("set_filter", &FirStream::set_filter)
        .def("reset", &FirStream::reset)
        .def("run", run_stream);
    py::class_<FloatFir, std::shared_ptr<FloatFir>>(module, "FloatFir", py::module_local())
        .def(py::init(&make_float_fir))
        .def("uses_fft",
             [](const FloatFir& fir) { return fir.method() == FirMethod::overlap_save; });
    module.def("keep_thread_state", keep_thread_state);
    module.def("memory_at", [](const py::capsule& address, py::ssize_t size) {
        return py::memoryview::from_memory(address.get_pointer(), size);
    });
    module.def("to_word", fit_to_word);
}

} // namespace remezfir
