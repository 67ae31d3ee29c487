// Finds the extrema of a curve. They are bracketed on samples and then refined all together, so
// that the curve is always evaluated in batches.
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
    double weight = 1; ///< The weight that is included in `value`.
};

using Samples = Array<Sample>;

/// Evaluates a curve at a batch of points that is sorted by piece. It fills in each `value`, and
/// each `weight` if the curve is weighted.
using Curve = std::function<void(Samples&)>;

/// Finds positive maxima and negative minima, including those at the ends of each piece.
class PeakSearch {
public:
    /// Forgets all peaks, and reserves memory for `expected` new ones.
    void clear(std::size_t expected = 0);

    /// Brackets the peaks among the ascending samples of one piece. A piece may be scanned in
    /// parts. If `own_start` or `own_end` is false, that end sample belongs to the adjacent part
    /// and serves only as a neighbour.
    void scan(
        std::size_t piece, const std::vector<double>& at, const std::vector<double>& value,
        const std::function<double(std::size_t)>& weight = [](std::size_t) { return 1.0; },
        bool own_start = true, bool own_end = true);

    /// Takes one step of parabolic interpolation on every peak. With eight samples per ripple, that
    /// gives the height to about six digits.
    void estimate(const Curve& curve);

    /// Refines each peak until the true one cannot be higher by more than tolerance_of(peak). The
    /// curve may have corners.
    void polish(const Curve& curve, const std::function<double(const Sample&)>& tolerance_of);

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
