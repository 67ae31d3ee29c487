// Arrays cross as bytes and buffers, never as py::array_t: built with pybind11 2.10, that type
// is silently wrong under numpy 2.
#include <remezfir/minimax.h>
#include <remezfir/response.h>
#include <remezfir/runtime.h>

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <chrono>
#include <cstring>

namespace py = pybind11;
using namespace remezfir;

namespace {

py::bytes to_bytes(const std::vector<double>& values)
{
    return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(double)};
}

std::vector<double> from_buffer(const py::buffer& buffer)
{
    const py::buffer_info info = buffer.request();
    if (info.ndim != 1 || info.format != "d" ||
        (info.size > 1 && info.strides[0] != sizeof(double)))
        throw py::type_error("expected a flat, contiguous array of float64");
    const auto* first = static_cast<const double*>(info.ptr);
    return {first, first + info.size};
}

/// Lets Ctrl-C through. Signals reach the main thread only, and another thread that asks for the
/// GIL while Python shuts down is killed on the spot.
Poll signal_check(bool on_main_thread)
{
    using Clock = std::chrono::steady_clock;
    if (!on_main_thread)
        return {};
    return [last = std::make_shared<Clock::time_point>(Clock::now())] {
        if (Clock::now() - *last < std::chrono::milliseconds(50))
            return;
        const py::gil_scoped_acquire gil;
        if (PyErr_CheckSignals() != 0)
            throw py::error_already_set();
        *last = Clock::now();
    };
}

/// Runs `work` without the GIL. It is taken back outside any destructor, because a daemon thread
/// that does so at exit is unwound, which a destructor would turn into an abort.
template <class Work>
auto without_gil(Work work)
{
    decltype(work()) result{};
    std::exception_ptr failure;
    PyThreadState* const state = PyEval_SaveThread();
    try {
        result = work();
    } catch (const std::exception&) {
        failure = std::current_exception();
    }
    PyEval_RestoreThread(state);
    if (failure)
        std::rethrow_exception(failure);
    return result;
}

constexpr const char* start_names[] = {"equilibrium", "leja", "scaling", "fekete", "uniform"};
constexpr const char* outcome_names[] = {"optimal", "round-off", "precision-limited", "failed",
                                         "unreachable"};

Start start_named(const std::string& name)
{
    for (std::size_t i = 0; i < std::size(start_names); ++i)
        if (name == start_names[i])
            return Start(i);
    throw py::value_error("unknown start: " + name);
}

Symmetry symmetry(bool odd) { return odd ? Symmetry::odd : Symmetry::even; }

/// The caller's arguments keep `function` alive, so the shape can be copied without the GIL.
Shape shape_of(py::handle function)
{
    if (function.is_none())
        return {};
    return [function](const std::vector<double>& frequencies) {
        const py::gil_scoped_acquire gil;
        const py::object array =
            py::module_::import("numpy").attr("frombuffer")(to_bytes(frequencies));
        return from_buffer(function(array));
    };
}

using Row =
    std::tuple<double, double, double, double, double, bool, double, py::handle, py::handle>;

py::tuple design(std::size_t numtaps, const std::vector<Row>& rows, bool odd,
                 const std::vector<std::pair<double, double>>& forced, bool bounded,
                 double tolerance, const std::string& start, int max_iterations,
                 const std::string& warm_start, double give_up_above, bool on_main_thread)
{
    Problem problem{numtaps, symmetry(odd), {}, {}, bounded};
    for (const auto& [lo, hi, at_lo, at_hi, weight, relative, limit, gain_shape, weight_shape] :
         rows)
        problem.bands.push_back({lo, hi, at_lo, at_hi, weight, relative, limit,
                                 shape_of(gain_shape), shape_of(weight_shape)});
    for (const auto& [frequency, gain] : forced)
        problem.forced.push_back({frequency, gain});
    Options options{tolerance, start_named(start), max_iterations, signal_check(on_main_thread)};
    options.give_up_above = give_up_above;
    options.warm_start.resize(warm_start.size() / sizeof(double));
    if (!options.warm_start.empty())
        std::memcpy(options.warm_start.data(), warm_start.data(),
                    options.warm_start.size() * sizeof(double));
    const Result result = without_gil([&] { return minimax(problem, options); });

    py::list peaks;
    for (const GapPeak& peak : result.peaks)
        peaks.append(py::make_tuple(peak.lo, peak.hi, peak.frequency, peak.gain));
    return py::make_tuple(outcome_names[int(result.outcome)], to_bytes(result.taps), result.error,
                          result.lower_bound, result.band_errors, result.weighted_band_errors,
                          to_bytes(result.reference), peaks, start_names[int(result.start)],
                          result.iterations, result.extended_precision);
}

} // namespace

PYBIND11_MODULE(core, module)
{
    module.def("minimax", design);
    module.def("amplitude", [](const py::buffer& taps, bool odd, const py::buffer& frequencies) {
        const std::vector<double> h = from_buffer(taps), f = from_buffer(frequencies);
        return to_bytes(without_gil([&] { return amplitude(h, symmetry(odd), f); }));
    });
    module.def("lebesgue_constant", [](const py::buffer& reference, bool on_main_thread) {
        const std::vector<double> f = from_buffer(reference);
        return without_gil([&] { return lebesgue_constant(f, signal_check(on_main_thread)); });
    });
    module.def("simd_variants", simd_variants, "The kernels that this CPU can run, best first.");
    module.def("simd_variant", simd_variant, "The kernels in use; REMEZFIR_SIMD picks others.");
    module.def("thread_count", thread_count, "Threads for a long design; OMP_NUM_THREADS sets it.");
}
