// The extremum search of the Remez exchange, made available for any curve.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

namespace remezfir {

/// Points on a curve that consists of numbered pieces, such as bands. Point i has the abscissa
/// at[i] and lies on piece[i]. The points are sorted by piece, and then by abscissa.
struct CurvePoints {
    std::vector<double> at;
    std::vector<std::size_t> piece;
    std::vector<double> value;
};

/// Returns the positive maxima and negative minima that `mesh` brackets, including those at the
/// ends of pieces. The value v of each is accurate to share * |v| + floor. The callback `curve`
/// must fill in `value` for the points that it is given.
CurvePoints extrema(CurvePoints mesh, const std::function<void(CurvePoints&)>& curve, double share,
                    double floor);

} // namespace remezfir
