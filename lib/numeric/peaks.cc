#include "numeric/peaks.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <vector>

namespace remezfir {
namespace {

constexpr double settled = std::numeric_limits<double>::quiet_NaN();

/// A peak between two lower points: how far away they are, and how steeply it falls to each.
struct Shape {
    double left, right;
    double left_slope, right_slope;

    double curvature() const { return (left_slope + right_slope) / (left + right); }

    double to_vertex() const
    {
        return (left_slope * right - right_slope * left) / (2 * (left_slope + right_slope));
    }

    /// The most that a concave curve can rise above the middle point.
    double headroom() const { return std::max(left_slope * right, right_slope * left); }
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

/// Evaluates the curve at the offset that `next_point` gives for each open bracket, and narrows
/// the bracket. An offset of `settled` closes it.
template <class Choice>
void PeakSearch::step(const Curve& curve, Choice next_point)
{
    trials_.clear();
    for (const Bracket& bracket : open_) {
        const Sample& peak = peaks_[bracket.peak];
        const double height = bracket.sign * peak.value;
        const double left = peak.at - bracket.left, right = bracket.right - peak.at;
        const Shape shape{left, right, (height - bracket.left_height) / left,
                          (height - bracket.right_height) / right};
        const double at = peak.at + next_point(shape, peak);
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
    step(curve, [](const Shape& shape, const Sample&) {
        // A vertex right at the sample says nothing new, and would close the bracket.
        const double offset = shape.to_vertex(), least = 1e-3 * std::min(shape.left, shape.right);
        return std::abs(offset) < least ? std::copysign(least, offset) : offset;
    });
}

// Safeguarded parabolic steps, after Brent, "Algorithms for minimization without derivatives".
void PeakSearch::polish(const Curve& curve, const std::function<double(const Sample&)>& slack_of)
{
    for (int round = 0; round < 100 && !open_.empty(); ++round) {
        step(curve, [&](const Shape& shape, const Sample& peak) {
            const double slack = slack_of(peak);
            if (!(shape.headroom() > slack))
                return settled;
            const double wide_side = shape.right > shape.left ? shape.right : -shape.left;
            if (round > 4 && round % 2)
                return 0.382 * wide_side;
            // A point this close that turns out lower leaves no headroom on its side.
            const double near =
                std::min(0.5 * std::sqrt(slack / shape.curvature()), 0.5 * std::abs(wide_side));
            const double offset = shape.to_vertex();
            return std::abs(offset) < near ? std::copysign(near, wide_side) : offset;
        });
    }
}

} // namespace remezfir
