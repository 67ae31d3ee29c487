// Multiplication by constants with shifts and adders, and taps that need few of them.
#pragma once

#include <remezfir/minimax.h>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace remezfir {

/// The magnitude of every constant must be below this limit.
inline constexpr std::int64_t adder_graph_limit = std::int64_t{1} << 48;

/// One adder or subtractor, which computes value = shifted * 2^shift + other. All three numbers are
/// odd, and one of the two operands may be negative.
struct Adder {
    std::int64_t value;
    std::int64_t shifted;
    int shift;
    std::int64_t other;
};

/// Finds a shift-and-add network that multiplies its input by every constant.
///
/// The network starts from 1 and builds the odd part of each constant's magnitude. Each adder uses
/// only the results of the adders before it. The best of `attempts` seeded searches is returned, so
/// more attempts never give more adders.
std::vector<Adder> adder_graph(const std::vector<std::int64_t>& constants, int attempts = 1,
                               const Poll& poll = {});

/// The settings of a random search over integer taps x and a gain g. The spec is sampled at a set
/// of frequencies, one per row. A point (x, g) meets the spec if, in every row i,
///    |sum over k of x[k] * effects[k][i] - g * target[i]| <= g.
struct Walk {
    std::vector<double> effects; ///< A row-major matrix, indexed as [tap][row].
    std::vector<double> target;
    std::vector<double> copies; ///< How often each tap occurs in the filter.
    /// The allowed moves, concatenated. Each has a step for every tap, then one for the gain.
    std::vector<double> moves;
    std::vector<double> start; ///< The taps, and then the gain.
    double least_gain = 0;
    double most_gain = 0;
    double temperature = 1; ///< The Metropolis temperature, in adders.
    std::size_t most_adders = 0;
    std::size_t steps = 0;
    std::uint64_t seed = 0;
};

/// Runs the search, and returns the cheapest points it visited that meet the spec with at most
/// `most_adders` adders. The points are concatenated, with the best one last. Each consists of the
/// taps, the gain, and the number of adders in the transposed-form filter.
std::vector<double> cheap_taps(const Walk& walk);

} // namespace remezfir
