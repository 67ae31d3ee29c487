// Finds the extrema of any curve: bracket them on samples, then close in on all of them together.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

namespace remezfir {

/// A point on one piece of a curve, such as a band.
struct Sample {
    double at;
    double value;
    std::size_t piece;
};

/// Fills in `value` for a batch of points, which come sorted by piece.
using Curve = std::function<void(std::vector<Sample>&)>;

/// Positive maxima and negative minima, the ends of each piece included.
class PeakSearch {
public:
    void clear();

    /// Brackets the peaks among the ascending samples of one piece.
    void scan(std::size_t piece, const double* at, const double* value, std::size_t count);

    /// One parabolic step on every peak. With eight samples per ripple it finds six digits.
    void estimate(const Curve& curve);

    /// Goes on until no peak can be higher than `accuracy` times its height, plus noise[piece].
    /// The curve may have corners.
    void polish(const Curve& curve, double accuracy, const std::vector<double>& noise);

    const std::vector<Sample>& peaks() const { return peaks_; }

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

    std::vector<Sample> peaks_;
    std::vector<Bracket> open_;
    std::vector<Sample> trials_;
};

} // namespace remezfir
