#include "conversions.h"

#include <remezfir/fixed_fir.h>

#include <cstddef>
#include <cstdint>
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
    module.def("keep_thread_state", keep_thread_state);
    module.def("memory_at", [](const py::capsule& address, py::ssize_t size) {
        return py::memoryview::from_memory(address.get_pointer(), size);
    });
    module.def("to_word", fit_to_word);
    module.def(
        "address", [](const py::buffer& array) { return py::capsule(array.request().ptr); },
        "The array's first item, as the pointer that a stock block's work() takes.");
}

} // namespace remezfir
