// The exchange's search for extrema, for any curve.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

namespace remezfir {

/// Points on a curve that comes in numbered pieces. They ascend by piece, and then by place.
struct CurvePoints {
    std::vector<double> at;
    std::vector<std::size_t> piece;
    std::vector<double> value;
};

/// The positive maxima and negative minima that `mesh` brackets, the ends of pieces included.
/// Each is found to `share` of its height, plus `floor`. `curve` fills in the values of points.
CurvePoints extrema(CurvePoints mesh, const std::function<void(CurvePoints&)>& curve, double share,
                    double floor);

} // namespace remezfir
