#include "numeric/sine_table.h"

#include "numeric/parallel.h"

#include <cmath>
#include <cstddef>
#include <vector>

namespace remezfir {

CosSin cos_sin(const Extended& share)
{
    const Extended half_pi(pi / 2, 6.123233995736766e-17);
    const Extended angle = half_pi * share;
    const Extended square = angle * angle;
    Extended cos = 1.0, sin = 1.0;
    for (int k = 28; k > 0; k -= 2) {
        cos = Extended(1.0) - cos * square / Extended(double(k * (k - 1)));
        sin = Extended(1.0) - sin * square / Extended(double(k * (k + 1)));
    }
    return {cos, sin * angle};
}

SineTable::SineTable(std::size_t steps) : steps_(steps), cos_(steps + 1)
{
    const auto rotation_by = [&](std::size_t j) {
        return cos_sin(Extended(double(j)) / Extended(double(steps)));
    };
    // Each angle is a coarse one plus a fine one, so few series are summed.
    const std::size_t octant = steps / 2;
    const auto stride = std::size_t(std::sqrt(double(octant))) + 1;
    std::vector<CosSin> fine(stride);
    for (std::size_t j = 0; j < stride; ++j)
        fine[j] = rotation_by(j);
    for_each(octant / stride + 1, 100 * stride, {}, [&](std::size_t row) {
        const std::size_t first = row * stride;
        const CosSin coarse = rotation_by(first);
        for (std::size_t j = 0; j < stride && first + j <= octant; ++j) {
            cos_[steps - first - j] = coarse.sin * fine[j].cos + coarse.cos * fine[j].sin;
            cos_[first + j] = coarse.cos * fine[j].cos - coarse.sin * fine[j].sin;
        }
    });
}

} // namespace remezfir
