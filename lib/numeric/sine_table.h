// Sines and cosines of evenly spaced angles, in extended precision.
#pragma once

#include "numeric/array.h"
#include "numeric/double_double.h"

#include <cstddef>

namespace remezfir {

struct CosSin {
    Extended cos;
    Extended sin;
};

/// Returns the cosine and sine of quarter_turns * pi / 2, for quarter_turns up to 1/2.
CosSin cos_sin(const Extended& quarter_turns);

/// A table of the cosine and sine of (pi / 2) * j / steps, for j = 0..2 * steps.
class SineTable {
public:
    explicit SineTable(std::size_t steps);

    Extended cos(std::size_t j) const { return j <= steps_ ? cos_[j] : -cos_[2 * steps_ - j]; }
    Extended sin(std::size_t j) const { return cos_[j <= steps_ ? steps_ - j : j - steps_]; }

private:
    std::size_t steps_;
    Array<Extended> cos_;
};

} // namespace remezfir
