// What a filter must keep of a windowed one, as linear limits on samples of its amplitude A.
#pragma once

#include <remezfir/windowed.h>

#include <cstddef>
#include <vector>

namespace remezfir {

/// least <= A[first] + sign * A[second] <= most. Most have a sign of 0.
struct Constraint {
    std::size_t first, second;
    double sign;
    double lower, upper;
    double size;    ///< Of the error that it allows. Tolerances are shares of this.
    bool minimised; ///< Whether it is in the part of a stopband that is to be deepened.
    bool initial;   ///< Whether it is in the first program. The others join it once they break.

    double value(const std::vector<double>& amplitudes) const
    {
        return amplitudes[first] + sign * amplitudes[second];
    }
};

struct Constraints {
    std::vector<double> frequencies;
    std::vector<double> amplitudes; ///< Of the windowed filter.
    std::vector<Constraint> rows;   ///< Neighbours in frequency are neighbours here.
    double float32_noise;           ///< About what rounding the taps adds to the amplitude.
};

Constraints constraints_of(const WindowedFilter& filter);

} // namespace remezfir
