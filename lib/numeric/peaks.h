// Finds the extrema of any curve: bracket them on samples, then close in on all of them together.
#pragma once

#include "numeric/array.h"

#include <cstddef>
#include <functional>
#include <vector>

namespace remezfir {

/// A point on one piece of a curve, such as a band.
struct Sample {
    double at;
    double value;
    std::size_t piece;
    double weight = 1; ///< What the curve multiplied by to get `value`.
};

using Samples = Array<Sample>;

/// Fills in `value`, and `weight` if it has one, for a batch of points that is sorted by piece.
using Curve = std::function<void(Samples&)>;

/// Positive maxima and negative minima, the ends of each piece included.
class PeakSearch {
public:
    /// `expected` peaks then need no more memory.
    void clear(std::size_t expected = 0);

    /// Brackets the peaks among the ascending samples of one piece. An end that is not the
    /// piece's own is only a neighbour.
    void scan(
        std::size_t piece, const std::vector<double>& at, const std::vector<double>& value,
        const std::function<double(std::size_t)>& weight = [](std::size_t) { return 1.0; },
        bool own_start = true, bool own_end = true);

    /// One parabolic step on every peak. With eight samples per ripple it finds six digits.
    void estimate(const Curve& curve);

    /// Goes on until no peak can be higher by more than slack_of(peak). The curve may have corners.
    void polish(const Curve& curve, const std::function<double(const Sample&)>& slack_of);

    const Samples& peaks() const { return peaks_; }

private:
    /// The nearest known points on each side of a peak. Heights are values times `sign`.
    struct Bracket {
        std::size_t peak;
        double sign;
        double left, left_height;
        double right, right_height;
    };

    template <class Choice>
    void step(const Curve& curve, Choice next_point);

    Samples peaks_;
    std::vector<Bracket> open_;
    Samples trials_;
};

} // namespace remezfir
