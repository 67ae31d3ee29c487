#include "conversions.h"

#include <remezfir/adders.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace remezfir {

void bind_adders(py::module_& module)
{
    module.def("adder_graph", [](const std::vector<std::int64_t>& constants, int attempts,
                                 bool on_main_thread) {
        const std::vector<Adder> adders = without_gil(
            [&] { return adder_graph(constants, attempts, signal_check(on_main_thread)); });
        py::list rows;
        for (const Adder& adder : adders)
            rows.append(py::make_tuple(adder.value, adder.shifted, adder.shift, adder.other));
        return rows;
    });
    module.def("cheap_taps", [](const std::array<py::buffer, 5>& arrays,
                                std::pair<double, double> gains, double temperature,
                                std::size_t most_adders, std::size_t steps, std::uint64_t seed) {
        const auto& [effects, target, copies, moves, start] = arrays;
        const Walk walk{from_buffer(effects),
                        from_buffer(target),
                        from_buffer(copies),
                        from_buffer(moves),
                        from_buffer(start),
                        gains.first,
                        gains.second,
                        temperature,
                        most_adders,
                        steps,
                        seed};
        return to_bytes(without_gil([&] { return cheap_taps(walk); }));
    });
}

} // namespace remezfir
