#include "numeric/sine_table.h"

#include "numeric/parallel.h"

#include <cmath>
#include <cstddef>
#include <vector>

namespace remezfir {
namespace {

/// The Taylor series reach double-double precision at this degree, for angles up to pi / 4.
constexpr int taylor_degree = 28;

/// The rough cost of one pair of table entries, in multiply-adds. It only guides threading.
constexpr std::size_t entry_cost = 100;

} // namespace

CosSin cos_sin(const Extended& quarter_turns)
{
    const Extended half_pi(pi / 2, 6.123233995736766e-17);
    const Extended angle = half_pi * quarter_turns;
    const Extended square = angle * angle;
    Extended cos = 1.0, sin = 1.0;
    for (int k = taylor_degree; k > 0; k -= 2) {
        cos = Extended(1.0) - cos * square / Extended(double(k * (k - 1)));
        sin = Extended(1.0) - sin * square / Extended(double(k * (k + 1)));
    }
    return {cos, sin * angle};
}

SineTable::SineTable(std::size_t steps) : steps_(steps), cos_(steps + 1)
{
    const auto cos_sin_at = [&](std::size_t j) {
        return cos_sin(Extended(double(j)) / Extended(double(steps)));
    };
    // Each angle is split into a coarse and a fine part, which the angle-sum formulas combine. Only
    // O(sqrt(steps)) Taylor series are then needed.
    const std::size_t octant = steps / 2;
    const auto fine_count = std::size_t(std::sqrt(double(octant))) + 1;
    std::vector<CosSin> fine(fine_count);
    for (std::size_t j = 0; j < fine_count; ++j)
        fine[j] = cos_sin_at(j);
    for_each(octant / fine_count + 1, entry_cost * fine_count, {}, [&](std::size_t row) {
        const std::size_t first = row * fine_count;
        const CosSin coarse = cos_sin_at(first);
        for (std::size_t j = 0; j < fine_count && first + j <= octant; ++j) {
            cos_[steps - first - j] = coarse.sin * fine[j].cos + coarse.cos * fine[j].sin;
            cos_[first + j] = coarse.cos * fine[j].cos - coarse.sin * fine[j].sin;
        }
    });
}

} // namespace remezfir
