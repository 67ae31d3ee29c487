#include "conversions.h"

#include <remezfir/lattice.h>

#include <cstddef>
#include <tuple>
#include <vector>

namespace remezfir {
namespace {

using PolytopeTuple = std::tuple<py::buffer, py::buffer, py::buffer>;

Polytope polytope_of(const PolytopeTuple& arrays)
{
    const auto& [effects, above, below] = arrays;
    return {from_buffer(effects), from_buffer(above), from_buffer(below)};
}

} // namespace

void bind_lattice(py::module_& module)
{
    module.def("beam_search", [](const py::buffer& directions, const py::buffer& centre,
                                 const PolytopeTuple& arrays, std::size_t width,
                                 std::size_t results, bool on_main_thread) {
        const Beam beam{from_buffer(directions), from_buffer(centre), polytope_of(arrays), width,
                        results};
        return to_bytes(
            without_gil([&] { return beam_search(beam, signal_check(on_main_thread)); }));
    });
    module.def("vicinity_search",
               [](const PolytopeTuple& arrays, const py::buffer& starts, bool on_main_thread) {
                   const Polytope polytope = polytope_of(arrays);
                   const std::vector<double> from = from_buffer(starts);
                   return to_bytes(without_gil([&] {
                       return vicinity_search(polytope, from, signal_check(on_main_thread));
                   }));
               });
}

} // namespace remezfir
