// The properties that `deepened` must preserve, as linear constraints on samples of the amplitude
// A.
#pragma once

#include <remezfir/windowed.h>

#include <cstddef>
#include <vector>

namespace remezfir {

/// The constraint lower <= A[first] + sign * A[second] <= upper. Most constraints involve only one
/// sample, and have a sign of 0.
struct Constraint {
    std::size_t first, second;
    double sign;
    double lower, upper;
    double scale; ///< The size of the allowed error. Tolerances are fractions of it.
    /// Whether the sample is in a far stopband, where the gain is to be minimised.
    bool minimised;
    /// Whether the linear program starts with this constraint. Others are added when violated.
    bool initial;

    double value(const std::vector<double>& amplitudes) const
    {
        return amplitudes[first] + sign * amplitudes[second];
    }
};

struct Constraints {
    std::vector<double> frequencies;
    std::vector<double> amplitudes; ///< The windowed filter's A at each frequency.
    std::vector<Constraint> rows;   ///< Constraints of one kind are in order of frequency.
    double float32_noise;           ///< The typical error in A from rounding the taps to float32.
};

Constraints constraints_of(const WindowedFilter& filter);

} // namespace remezfir
