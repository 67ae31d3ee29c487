// Multiplication by constants with shifts and adders, and taps that need few of them.
#pragma once

#include <remezfir/minimax.h>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace remezfir {

/// Constants are smaller than this in size.
inline constexpr std::int64_t adder_graph_limit = std::int64_t{1} << 48;

/// value = shifted * 2^shift + other. The sizes of all three are odd; one operand may be negative.
struct Adder {
    std::int64_t value;
    std::int64_t shifted;
    int shift;
    std::int64_t other;
};

/// Makes the odd part of every constant's size from 1. Each adder uses only those before it.
/// More `attempts` never give more adders.
std::vector<Adder> adder_graph(const std::vector<std::int64_t>& constants, int attempts = 1,
                               const Poll& poll = {});

/// A random walk over integer taps x and a gain g. They meet the spec if, in every row,
/// |(x * effects)[row] - g * target[row]| <= g.
struct Walk {
    std::vector<double> effects; ///< For each tap in turn, its effect on every row.
    std::vector<double> target;
    std::vector<double> copies; ///< How often each tap occurs in the filter.
    std::vector<double> moves;  ///< End to end: a step for each tap, and then for the gain.
    std::vector<double> start;  ///< The taps, and then the gain.
    double least_gain = 0;
    double most_gain = 0;
    double temperature = 1; ///< In adders.
    std::size_t most_adders = 0;
    std::size_t steps = 0;
    std::uint64_t seed = 0;
};

/// The cheapest points that it passed and that meet the spec with at most `most_adders`, end to
/// end and the best last: the taps, the gain, and the adders of the transposed form.
std::vector<double> cheap_taps(const Walk& walk);

} // namespace remezfir
