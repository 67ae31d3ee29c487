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
        out.channels() != (fir.has_complex_taps() ? 2 : channels))
        throw py::value_error("the input does not cover the output");
    return in.as_integers([&](const auto* from) {
        return out.as_integers([&](auto* to) {
            return without_gil([&] {
                return fir.run_samples(from + start * channels, channels == 2, first, out.count(),
                                       to);
            });
        });
    });
}

} // namespace

void bind_stream(py::module_& module)
{
    py::class_<FixedFir>(module, "FixedFir", py::module_local())
        .def(py::init([](std::vector<std::int64_t> taps, int input_bits, int output_bits, int shift,
                         int rounding, std::size_t interpolation, std::size_t decimation,
                         std::vector<std::int64_t> imaginary_taps, int cut_bits) {
            return FixedFir({std::move(taps), input_bits, output_bits, shift, Rounding(rounding),
                             interpolation, decimation, std::move(imaginary_taps), cut_bits});
        }))
        .def("run", run);
}

} // namespace remezfir
