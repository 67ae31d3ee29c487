#include "numeric/peaks.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <vector>

namespace remezfir {
namespace {

/// A step rule returns this in place of an offset to close the bracket.
constexpr double converged = std::numeric_limits<double>::quiet_NaN();

/// `estimate` moves by at least this fraction of the distance to the nearer neighbour.
constexpr double min_relative_offset = 1e-3;

/// A safety limit. Smooth peaks converge in a few rounds, and only corners take many.
constexpr int max_rounds = 100;

/// After this round, every second step is a golden-section step. Those are slower on a smooth peak,
/// but they also shrink the bracket around a corner.
constexpr int last_parabolic_round = 4;
constexpr double golden_section = 0.382;

/// Three points that bracket a peak. `left` and `right` are the distances from the middle point to
/// the outer ones, and the slopes say how steeply the curve falls towards each.
struct Triple {
    double left, right;
    double left_slope, right_slope;

    double curvature() const { return (left_slope + right_slope) / (left + right); }

    /// The offset from the middle point to the vertex of the parabola through all three.
    double to_vertex() const
    {
        return (left_slope * right - right_slope * left) / (2 * (left_slope + right_slope));
    }

    /// The most that a concave curve can rise above the middle point.
    double max_rise() const { return std::max(left_slope * right, right_slope * left); }
};

} // namespace

void PeakSearch::clear(std::size_t expected)
{
    peaks_.clear();
    open_.clear();
    peaks_.reserve(expected);
    open_.reserve(expected);
    trials_.reserve(expected);
}

void PeakSearch::scan(std::size_t piece, const std::vector<double>& at,
                      const std::vector<double>& value,
                      const std::function<double(std::size_t)>& weight, bool own_start,
                      bool own_end)
{
    const std::size_t count = at.size();
    const auto add_end = [&](std::size_t end, std::size_t inner) {
        const bool outward =
            value[end] > 0 ? value[end] >= value[inner] : value[end] <= value[inner];
        if (value[end] != 0 && outward)
            peaks_.push_back({at[end], value[end], piece, weight(end)});
    };
    if (own_start)
        add_end(0, count > 1);
    bool rising = count > 1 && value[1] > value[0];
    for (std::size_t i = 1; i + 1 < count; ++i) {
        if ((value[i + 1] > value[i]) == rising)
            continue;
        const double sign = rising ? 1 : -1;
        rising = !rising;
        if (sign * value[i] > 0) {
            open_.push_back({peaks_.size(), sign, at[i - 1], sign * value[i - 1], at[i + 1],
                             sign * value[i + 1]});
            peaks_.push_back({at[i], value[i], piece, weight(i)});
        }
    }
    if (own_end && count > 1)
        add_end(count - 1, count - 2);
}

/// Evaluates the curve at the offset that `next_point` gives for each open bracket, and narrows the
/// bracket. A bracket is closed if the offset does not give a new point inside it.
template <class Choice>
void PeakSearch::step(const Curve& curve, Choice next_point)
{
    trials_.clear();
    for (const Bracket& bracket : open_) {
        const Sample& peak = peaks_[bracket.peak];
        const double height = bracket.sign * peak.value;
        const double left = peak.at - bracket.left, right = bracket.right - peak.at;
        const Triple triple{left, right, (height - bracket.left_height) / left,
                            (height - bracket.right_height) / right};
        const double at = peak.at + next_point(triple, peak);
        if (at > bracket.left && at < bracket.right && at != peak.at) {
            open_[trials_.size()] = bracket;
            trials_.push_back({at, 0, peak.piece});
        }
    }
    open_.resize(trials_.size());
    if (trials_.empty())
        return;
    curve(trials_);
    for (std::size_t i = 0; i < open_.size(); ++i) {
        Bracket& bracket = open_[i];
        Sample &peak = peaks_[bracket.peak], &lower = trials_[i];
        if (bracket.sign * lower.value > bracket.sign * peak.value)
            std::swap(peak, lower);
        const bool on_left = lower.at < peak.at;
        (on_left ? bracket.left : bracket.right) = lower.at;
        (on_left ? bracket.left_height : bracket.right_height) = bracket.sign * lower.value;
    }
}

void PeakSearch::estimate(const Curve& curve)
{
    step(curve, [](const Triple& triple, const Sample&) {
        // A vertex exactly at the middle point would close the bracket before it is refined.
        const double offset = triple.to_vertex(),
                     min_offset = min_relative_offset * std::min(triple.left, triple.right);
        return std::abs(offset) < min_offset ? std::copysign(min_offset, offset) : offset;
    });
}

// Safeguarded parabolic steps, after Brent, "Algorithms for minimization without derivatives".
void PeakSearch::polish(const Curve& curve,
                        const std::function<double(const Sample&)>& tolerance_of)
{
    for (int round = 0; round < max_rounds && !open_.empty(); ++round) {
        step(curve, [&](const Triple& triple, const Sample& peak) {
            const double tolerance = tolerance_of(peak);
            if (!(triple.max_rise() > tolerance))
                return converged;
            const double wide_side = triple.right > triple.left ? triple.right : -triple.left;
            if (round > last_parabolic_round && round % 2)
                return golden_section * wide_side;
            // If a trial at this distance turns out lower, the possible rise on that side is within
            // the tolerance.
            const double min_step = std::min(0.5 * std::sqrt(tolerance / triple.curvature()),
                                             0.5 * std::abs(wide_side));
            const double offset = triple.to_vertex();
            return std::abs(offset) < min_step ? std::copysign(min_step, wide_side) : offset;
        });
    }
}

} // namespace remezfir
