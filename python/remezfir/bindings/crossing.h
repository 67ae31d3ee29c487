// What every binding needs to cross between Python and the core.
//
// Arrays cross as bytes and buffers, never as py::array_t: built with pybind11 2.10, that type
// is silently wrong under numpy 2.
#pragma once

#include <remezfir/minimax.h>

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <ctime>

namespace py = pybind11;

namespace remezfir {

inline py::bytes to_bytes(const std::vector<double>& values)
{
    return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(double)};
}

inline std::vector<double> from_buffer(const py::buffer& buffer)
{
    const py::buffer_info info = buffer.request();
    if (info.ndim != 1 || info.format != "d" ||
        (info.size > 1 && info.strides[0] != sizeof(double)))
        throw py::type_error("expected a flat, contiguous array of float64");
    const auto* first = static_cast<const double*>(info.ptr);
    return {first, first + info.size};
}

/// To a few milliseconds, where that is cheaper to ask for: a short design asks often.
inline double coarse_seconds()
{
    timespec now;
#ifdef CLOCK_MONOTONIC_COARSE
    clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
#else
    clock_gettime(CLOCK_MONOTONIC, &now);
#endif
    return double(now.tv_sec) + 1e-9 * double(now.tv_nsec);
}

/// Lets Ctrl-C through. Signals reach the main thread only, and another thread that asks for the
/// GIL while Python shuts down is killed on the spot.
inline Poll signal_check(bool on_main_thread)
{
    if (!on_main_thread)
        return {};
    return [last = coarse_seconds()]() mutable {
        if (coarse_seconds() - last < 0.05)
            return;
        const py::gil_scoped_acquire gil;
        if (PyErr_CheckSignals() != 0)
            throw py::error_already_set();
        last = coarse_seconds();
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

void bind_adders(py::module_& module);
void bind_lattice(py::module_& module);
void bind_stream(py::module_& module);

} // namespace remezfir
