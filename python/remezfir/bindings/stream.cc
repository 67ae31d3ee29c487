#include "chain_settings.h"
#include "conversions.h"

#include <remezfir/fixed_chain.h>
#include <remezfir/fixed_fir.h>

#include <cstddef>
#include <memory>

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

void run_chain(FixedChainStream& chain, const py::buffer& input, const py::buffer& output)
{
    const SampleBuffer in(input, false), out(output, true);
    if (in.channels() * std::size_t(in.info.itemsize) != chain.input_size() ||
        out.channels() * std::size_t(out.info.itemsize) != chain.output_size() ||
        out.count() != chain.outputs_for(in.count()))
        throw py::value_error("the arrays do not suit the chain");
    without_gil([&] { chain.run(in.info.ptr, in.count(), out.info.ptr); });
}

} // namespace

void bind_stream(py::module_& module)
{
    py::class_<FixedFir>(module, "FixedFir", py::module_local())
        .def(py::init([](const FirFields& fields) { return FixedFir(settings_of(fields)); }))
        .def("run", run);
    py::class_<FixedChainStream>(module, "FixedChain", py::module_local())
        .def(py::init([](const ChainFields& fields, bool iq) {
            return std::make_unique<FixedChainStream>(settings_of(fields), FixedPorts{iq});
        }))
        .def("output_size", &FixedChainStream::output_size)
        .def("outputs_for", &FixedChainStream::outputs_for)
        .def("set_frequency", &FixedChainStream::set_frequency)
        .def("set_rate", &FixedChainStream::set_rate)
        .def("reset", &FixedChainStream::reset)
        .def("saturations", &FixedChainStream::saturations)
        .def("run", run_chain);
}

} // namespace remezfir
