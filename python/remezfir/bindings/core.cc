// The Python module `core`, and the bindings of the minimax design and its measurements.
#include "conversions.h"

#include <remezfir/extrema.h>
#include <remezfir/measure.h>
#include <remezfir/response.h>
#include <remezfir/runtime.h>
#include <remezfir/windowed.h>

#include <algorithm>
#include <cstring>
#include <iterator>
#include <memory>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

using namespace remezfir;

namespace {

/// These names are in the order of the enumerators of Start and of Outcome.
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

/// Wraps a Python function, or None, as a Shape. The caller's arguments keep `function` alive, so
/// the Shape holds no reference of its own and can be copied without the GIL.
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

/// A Python function for one band. Calling Python would take most of a short design's time, so
/// the function is tabulated once, for all the designs that use it.
struct BandFunction {
    /// A longer design has few calls for its size.
    static constexpr std::size_t max_taps_for_table = 16'384;
    /// The table is checked at least as densely as a design samples the band.
    static constexpr std::size_t min_checks = 1025, checks_per_tap = 8;

    py::object function;
    double lo, hi;
    Shape table = {};
    std::size_t checks = 0;

    Shape for_length(std::size_t numtaps)
    {
        if (numtaps > max_taps_for_table)
            return shape_of(function);
        const auto needed = std::size_t(double(checks_per_tap * numtaps) * (hi - lo));
        if (!table || checks < needed) {
            const std::size_t count = std::max(min_checks, 2 * needed); // the next may be longer
            table = tabulated(shape_of(function), lo, hi, count);
            checks = count;
        }
        return table;
    }
};

Shape shape_of(py::handle function, std::size_t numtaps)
{
    if (!function.is_none() && py::isinstance<BandFunction>(function))
        return function.cast<BandFunction&>().for_length(numtaps);
    return shape_of(function);
}

/// The members of Band, in order.
using BandTuple = std::tuple<double, double, double, double, double, bool, double, py::handle,
                             py::handle, double, std::size_t>;

using Pairs = std::vector<std::pair<double, double>>;
/// The bands, whether the symmetry is odd, the forced points, `bounded_gaps`, the ceilings, and
/// whether the taps are complex.
using ProblemTuple = std::tuple<std::vector<BandTuple>, bool, Pairs, bool, Pairs, bool>;

Problem problem_of(std::size_t numtaps, const ProblemTuple& fields)
{
    const auto& [rows, odd, forced, bounded, ceilings, two_sided] = fields;
    Problem problem{numtaps, two_sided ? Symmetry::conjugate : symmetry(odd), {}, {}, bounded};
    for (const auto& [lo, hi, at_lo, at_hi, weight, relative, limit, gain_shape, weight_shape,
                      slack, samples] : rows)
        problem.bands.push_back({lo, hi, at_lo, at_hi, weight, relative, limit,
                                 shape_of(gain_shape, numtaps), shape_of(weight_shape, numtaps),
                                 slack, samples});
    for (const auto& [frequency, gain] : forced)
        problem.forced.push_back({frequency, gain});
    for (const auto& [frequency, gain] : ceilings)
        problem.raised_ceilings.push_back({frequency, gain});
    return problem;
}

py::list list_of(const std::vector<GapPeak>& peaks)
{
    py::list list;
    for (const GapPeak& peak : peaks)
        list.append(py::make_tuple(peak.lo, peak.hi, peak.frequency, peak.gain));
    return list;
}

py::bytes bytes_of(const std::vector<Demand>& demands)
{
    static_assert(sizeof(Demand) == 5 * sizeof(double));
    return {reinterpret_cast<const char*>(demands.data()), demands.size() * sizeof(Demand)};
}

py::tuple design(std::size_t numtaps, const ProblemTuple& fields, double tolerance,
                 const std::string& start, int max_iterations, const std::string& warm_start,
                 double give_up_above, double expected_error, py::handle report,
                 bool on_main_thread)
{
    const Problem problem = problem_of(numtaps, fields);
    Options options{tolerance, start_named(start), max_iterations, signal_check(on_main_thread)};
    options.give_up_above = give_up_above;
    options.expected_error = expected_error;
    if (!report.is_none())
        options.progress = [report](double share) {
            const py::gil_scoped_acquire gil;
            report(share);
        };
    options.warm_start.resize(warm_start.size() / sizeof(double));
    if (!options.warm_start.empty())
        std::memcpy(options.warm_start.data(), warm_start.data(),
                    options.warm_start.size() * sizeof(double));
    const Result result = without_gil([&] { return minimax(problem, options); });
    return py::make_tuple(outcome_names[int(result.outcome)], to_bytes(result.taps), result.error,
                          result.lower_bound, result.band_errors, result.weighted_band_errors,
                          to_bytes(result.reference), list_of(result.peaks),
                          start_names[int(result.start)], result.iterations,
                          result.extended_precision);
}

void bind_measurements(py::module_& module)
{
    module.def(
        "measure", [](const ProblemTuple& fields, const py::buffer& taps, bool on_main_thread) {
            const std::vector<double> h = from_buffer(taps);
            const Problem problem = problem_of(h.size() / (std::get<5>(fields) ? 2 : 1), fields);
            const Measurement found =
                without_gil([&] { return measure(problem, h, signal_check(on_main_thread)); });
            return py::make_tuple(found.error, found.band_errors, found.weighted_band_errors,
                                  list_of(found.peaks));
        });
    module.def("levels", [](std::size_t numtaps, const ProblemTuple& fields,
                            const py::buffer& filters, bool on_main_thread) {
        const std::vector<double> h = from_buffer(filters);
        const Problem problem = problem_of(numtaps, fields);
        return to_bytes(
            without_gil([&] { return levels(problem, h, signal_check(on_main_thread)); }));
    });
    module.def("demands_at_peaks", [](const ProblemTuple& fields, const py::buffer& taps) {
        const std::vector<double> h = from_buffer(taps);
        const Problem problem = problem_of(h.size(), fields);
        return bytes_of(without_gil([&] { return demands_at_peaks(problem, h); }));
    });
    module.def("find_peaks", [](const py::buffer& at, const py::buffer& pieces,
                                const py::function& curve, double share, double floor) {
        const auto numbers = [](const CurvePoints& points) {
            return to_bytes(std::vector<double>(points.piece.begin(), points.piece.end()));
        };
        CurvePoints mesh{from_buffer(at), {}, {}};
        for (const double piece : from_buffer(pieces))
            mesh.piece.push_back(std::size_t(piece));
        const auto fill = [&](CurvePoints& points) {
            points.value = from_buffer(curve(to_bytes(points.at), numbers(points)));
        };
        const CurvePoints found = extrema(std::move(mesh), fill, share, floor);
        return py::make_tuple(to_bytes(found.at), numbers(found), to_bytes(found.value));
    });
    module.def("demands_on_mesh",
               [](std::size_t numtaps, const ProblemTuple& fields, double density) {
                   const Problem problem = problem_of(numtaps, fields);
                   return bytes_of(without_gil([&] { return demands_on_mesh(problem, density); }));
               });
}

void bind_deadlines(py::module_& module)
{
    // Like KeyboardInterrupt, it must pass the handlers of ordinary errors.
    py::register_exception<Stopped>(module, "Stopped", PyExc_BaseException);
    py::class_<Deadline, std::shared_ptr<Deadline>>(module, "Deadline")
        .def(py::init())
        .def("set", [](Deadline& self, double seconds) { self.at = coarse_seconds() + seconds; })
        .def("check", &Deadline::check);
    module.def("obey",
               [](std::shared_ptr<Deadline> deadline) { thread_deadline = std::move(deadline); });
}

} // namespace

PYBIND11_MODULE(core, module)
{
    module.def("minimax", design);
    py::class_<BandFunction>(module, "BandFunction")
        .def(py::init<py::object, double, double>())
        .def("__call__", [](const BandFunction& self, py::handle f) { return self.function(f); });
    module.def("moved_with_edges",
               [](const py::buffer& reference, const std::vector<double>& before,
                  const std::vector<double>& after) {
                   return to_bytes(moved_with_edges(from_buffer(reference), before, after));
               });
    bind_measurements(module);
    bind_deadlines(module);
    module.def("version", [] { return REMEZFIR_VERSION; });
    bind_adders(module);
    bind_lattice(module);
    bind_long_float(module);
    bind_rates(module);
    bind_shaping(module);
    bind_stream(module);
    module.def("amplitude", [](const py::buffer& taps, bool odd, const py::buffer& frequencies) {
        const std::vector<double> h = from_buffer(taps), f = from_buffer(frequencies);
        return to_bytes(without_gil([&] { return amplitude(h, symmetry(odd), f); }));
    });
    module.def("deepened", [](const py::buffer& taps, const std::vector<double>& cutoffs,
                              bool passes_dc, double unit_gain_at, double width, double last_lobes,
                              double skirt_error, bool on_main_thread) {
        const WindowedFilter filter{from_buffer(taps), cutoffs,    passes_dc, unit_gain_at, width,
                                    last_lobes,        skirt_error};
        return to_bytes(
            without_gil([&] { return deepened(filter, signal_check(on_main_thread)); }));
    });
    module.def("lebesgue_constant", [](const py::buffer& reference, bool on_main_thread) {
        const std::vector<double> f = from_buffer(reference);
        return without_gil([&] { return lebesgue_constant(f, signal_check(on_main_thread)); });
    });
    module.def("simd_variants", simd_variants, "The kernels that this CPU can run, best first.");
    module.def("simd_variant", simd_variant, "The kernels in use; REMEZFIR_SIMD picks others.");
    module.def("has_openmp", has_openmp);
    module.def("limit_threads", limit_threads);
    module.def("thread_count", thread_count, "Threads for a long design; OMP_NUM_THREADS sets it.");
}
