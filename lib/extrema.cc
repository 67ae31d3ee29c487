#include <remezfir/extrema.h>

#include "numeric/peaks.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <stdexcept>
#include <tuple>
#include <vector>

namespace remezfir {
namespace {

template <class Range>
CurvePoints points_of(const Range& samples)
{
    CurvePoints points;
    for (const Sample& sample : samples) {
        points.at.push_back(sample.at);
        points.piece.push_back(sample.piece);
        points.value.push_back(sample.value);
    }
    return points;
}

} // namespace

CurvePoints extrema(CurvePoints mesh, const std::function<void(CurvePoints&)>& curve, double share,
                    double floor)
{
    const auto fill = [&](CurvePoints& points) {
        curve(points);
        if (points.value.size() != points.at.size() || points.piece.size() != points.at.size())
            throw std::invalid_argument("every point needs a piece and a value");
    };
    fill(mesh);
    PeakSearch search;
    for (std::size_t first = 0, end = 0; first < mesh.at.size(); first = end) {
        while (end < mesh.at.size() && mesh.piece[end] == mesh.piece[first])
            ++end;
        const auto this_piece = [&](const std::vector<double>& all) {
            return std::vector<double>(all.data() + first, all.data() + end);
        };
        search.scan(mesh.piece[first], this_piece(mesh.at), this_piece(mesh.value));
    }
    search.polish(
        [&](Samples& samples) {
            CurvePoints points = points_of(samples);
            fill(points);
            for (std::size_t i = 0; i < samples.size(); ++i)
                samples[i].value = points.value[i];
        },
        [&](const Sample& peak) { return share * std::abs(peak.value) + floor; });
    std::vector<Sample> peaks(search.peaks().begin(), search.peaks().end());
    std::sort(peaks.begin(), peaks.end(), [](const Sample& a, const Sample& b) {
        return std::tie(a.piece, a.at) < std::tie(b.piece, b.at);
    });
    return points_of(peaks);
}

} // namespace remezfir
