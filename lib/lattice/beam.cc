// A K-best (beam) search that ranks partial points by the polytope's rows, where the usual one
// ranks them by their distance from the centre.
//
// Rounding the coordinates that are not yet fixed will add noise to each row, with the variance
//    sigma^2 = sum over those coordinates of effect^2 / 12.
// A row with the slack s then stays inside with the probability Phi(s / sigma), where Phi is the
// normal distribution function. Up to a constant factor, -log Phi is close to a cubic hinge, so
//    penalty = sum over both sides of every row of max(hinge_start - s / sigma, 0)^3
// ranks a partial point by its chance of ending inside the polytope.
#include "lattice/polytope.h"
#include "numeric/parallel.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <memory>
#include <utility>
#include <vector>

namespace remezfir {
namespace {

/// The most integers that are tried on each side of a coordinate's best real value.
constexpr int max_trial_distance = 4;

/// The penalty begins this many standard deviations inside a row's limit, where the chance of
/// crossing the limit is below 0.1%.
constexpr double hinge_start = 3.2;

/// This fraction of a row's initial standard deviation is kept to the end, because the rows only
/// sample the true constraints. The value is empirical.
constexpr double residual_noise = 0.15;

/// This keeps the scale finite for a row that no coordinate affects.
constexpr double min_variance = 1e-20;

/// The typical curvature is reduced by this factor before it predicts a penalty. A lower factor
/// evaluates more children and misses fewer good ones.
constexpr float curvature_safety = 0.7f;

/// Penalties this close to the threshold count as ties. The ratio covers one bin of the finer
/// histogram in `penalty_threshold`, and the offset covers a threshold of zero.
constexpr float tie_ratio = 1.0001f;
constexpr float tie_offset = 1e-30f;

/// A tiny penalty on the squared rounding distance, so the nearer integer wins if no row objects.
constexpr float distance_weight = 1e-6f;

/// While one node is built, the parent of the node this many places later is prefetched.
constexpr std::size_t prefetch_distance = 3;

struct Child {
    float penalty;
    std::uint32_t parent;
    double value; ///< The integer that this child gives its coordinate.
};

/// One child below the best real value, and one above it.
using Siblings = std::array<Child, 2>;

/// For every partial point in the beam: the value of each row, and the best real values of the
/// coordinates that are still open (not yet fixed).
struct Nodes {
    Nodes(std::size_t count, std::size_t row_count, std::size_t size)
        : blocks(new Block[count * row_count / kernels::block]), open(new double[count * size])
    {
    }

    float* rows() const { return blocks[0].values; }

    struct alignas(64) Block {
        float values[kernels::block];
    };
    std::unique_ptr<Block[]> blocks;
    std::unique_ptr<double[]> open;
};

/// Returns a threshold such that at most `count` children, and nearly that many, lie below it.
/// Penalties are not negative, so their bit patterns sort in the same order as their values. Two
/// histograms of 11 bits each then find the threshold much faster than a selection algorithm.
float penalty_threshold(const std::vector<Child>& children, std::size_t count)
{
    if (children.size() <= count)
        return HUGE_VALF;
    const auto bits_of = [](const Child& child) {
        std::uint32_t bits;
        std::memcpy(&bits, &child.penalty, sizeof bits);
        return bits;
    };
    std::uint32_t threshold = 0;
    for (const int shift : {20, 9}) {
        std::array<std::uint32_t, 2048> counts{};
        for (const Child& child : children)
            if (const std::uint32_t bin = (bits_of(child) - threshold) >> shift;
                bin < counts.size())
                ++counts[bin];
        for (std::size_t bin = 0; counts[bin] <= count; ++bin) {
            count -= counts[bin];
            threshold += std::uint32_t{1} << shift;
        }
    }
    float penalty;
    std::memcpy(&penalty, &threshold, sizeof penalty);
    return penalty;
}

/// Keeps the children below the threshold, and fills up to `count` with ties. It preserves their
/// order, so that siblings read their parent while it is still in the cache.
void keep_best(std::vector<Child>& children, std::size_t count, float threshold)
{
    const auto below = [&](const Child& child) { return child.penalty < threshold; };
    std::size_t spare = count - std::size_t(std::count_if(children.begin(), children.end(), below));
    const float tie = threshold * tie_ratio + tie_offset;
    std::size_t kept = 0;
    for (const Child& child : children) {
        const bool tied = !below(child) & (child.penalty < tie) & (spare > 0);
        spare -= tied;
        children[kept] = child;
        kept += below(child) | tied;
    }
    children.resize(kept);
}

class Search {
public:
    Search(const Beam& beam, const Poll& poll)
        : beam_(beam), poll_(poll), size_(beam.centre.size()), rows_(beam.room.above.size()),
          padded_rows_(kernels::padded(rows_)), variance_(rows_, 0.0), last_effect_(padded_rows_),
          scale_(padded_rows_), scaled_effect_(padded_rows_), above_(padded_rows_),
          minus_below_(padded_rows_), nodes_(beam.width, padded_rows_, size_),
          parents_(beam.width, padded_rows_, size_), history_(size_)
    {
        std::fill_n(nodes_.rows(), padded_rows_, 0.0f);
        std::copy(beam.centre.begin(), beam.centre.end(), nodes_.open.get());
        for (std::size_t k = 0; k < size_; ++k)
            add_variance(k, 1);
        variance_floor_ = variance_;
        for (double& variance : variance_floor_)
            variance = variance * residual_noise * residual_noise + min_variance;
    }

    std::vector<double> run()
    {
        const std::vector<Child> root{{0, 0, 0}};
        for (std::size_t k = size_; k-- > 0;) {
            scale_rows(k);
            history_[k] = best_children(k + 1 < size_ ? history_[k + 1] : root, k);
            if (poll_)
                poll_();
        }
        std::stable_sort(history_[0].begin(), history_[0].end(),
                         [](const Child& a, const Child& b) { return a.penalty < b.penalty; });
        std::vector<double> points;
        for (Child child : history_[0])
            for (std::size_t k = 0; k < size_; ++k) {
                points.push_back(child.value);
                if (k + 1 < size_)
                    child = history_[k + 1][child.parent];
            }
        return points;
    }

private:
    const double* effect(std::size_t k) const { return &beam_.room.effects[k * rows_]; }

    void add_variance(std::size_t k, double sign)
    {
        for (std::size_t i = 0; i < rows_; ++i)
            variance_[i] += sign * effect(k)[i] * effect(k)[i] / 12;
    }

    /// Removes coordinate k from the noise, and rescales every row to units of its new deviation.
    void scale_rows(std::size_t k)
    {
        add_variance(k, -1);
        for (std::size_t i = 0; i < rows_; ++i) {
            const double scale = 1 / std::sqrt(std::max(variance_[i], 0.0) + variance_floor_[i]);
            last_effect_[i] = k + 1 < size_ ? to_float(effect(k + 1)[i]) : 0;
            scale_[i] = to_float(scale);
            scaled_effect_[i] = to_float(effect(k)[i] * scale);
            above_[i] = to_float(beam_.room.above[i] * scale - hinge_start);
            minus_below_[i] = to_float(hinge_start - beam_.room.below[i] * scale);
        }
    }

    /// Fixes coordinate k, and returns the best children. It begins with the two nearest integers
    /// for each node. The penalty is nearly a parabola in the coordinate, so integers further out
    /// are tried only where extrapolation predicts a penalty below the threshold.
    std::vector<Child> best_children(const std::vector<Child>& alive, std::size_t k)
    {
        const std::size_t count = k ? beam_.width : beam_.results;
        std::vector<Siblings> outer = build_nodes(alive, k), inner(outer.size());
        std::vector<Child> children(2 * outer.size());
        std::memcpy(children.data(), outer.data(), children.size() * sizeof(Child));
        std::transform(outer.begin(), outer.end(), inner.begin(),
                       [](const Siblings& pair) { return Siblings{pair[1], pair[0]}; });
        const float curvature = curvature_safety * typical_curvature(outer, k);
        for (int distance = 1;; ++distance) {
            const float threshold = penalty_threshold(children, count);
            keep_best(children, count, threshold);
            const auto promising = [&](std::size_t i, int side) {
                return 2 * outer[i][side].penalty - inner[i][side].penalty + curvature < threshold;
            };
            std::size_t kept = 0;
            for (std::size_t i = 0; i < outer.size(); ++i)
                if (int(promising(i, 0)) | int(promising(i, 1))) // `|` avoids a second branch
                    inner[kept++] = outer[i];
            if (kept == 0 || distance == max_trial_distance)
                return children;
            outer.resize(kept);
            for_blocks(kept, cost(), poll_, [&](std::size_t begin, std::size_t end) {
                for (std::size_t i = begin; i < end; ++i)
                    outer[i] = next_pair_outwards(inner[i], k);
            });
            for (const Siblings& pair : outer)
                for (const Child& child : pair)
                    if (child.penalty < threshold)
                        children.push_back(child);
        }
    }

    /// Estimates the second difference of the penalty from a small sample of the nodes.
    float typical_curvature(const std::vector<Siblings>& nearest, std::size_t k)
    {
        constexpr std::size_t samples = 8;
        float total = 0;
        for (std::size_t i = 0; i < samples; ++i) {
            const Siblings& pair = nearest[i * nearest.size() / samples];
            const Siblings next = next_pair_outwards(pair, k);
            total += next[0].penalty + next[1].penalty - pair[0].penalty - pair[1].penalty;
        }
        return total / (2 * samples);
    }

    Siblings next_pair_outwards(const Siblings& pair, std::size_t k)
    {
        const std::uint32_t node = pair[0].parent;
        const float* own = nodes_.rows() + node * padded_rows_;
        return branch(node, k, own, 0, pair[0].value - 1, pair[1].value + 1, own);
    }

    /// Turns each surviving child into a node, and scores the two integers nearest to the node's
    /// best real value of coordinate k.
    std::vector<Siblings> build_nodes(const std::vector<Child>& alive, std::size_t k)
    {
        std::swap(nodes_, parents_);
        const std::size_t open = k + 1;
        const bool root = open == size_;
        const double* direction = &beam_.directions[(root ? k : open) * size_];
        std::vector<Siblings> nearest(alive.size());
        for_blocks(alive.size(), cost(), poll_, [&](std::size_t begin, std::size_t end) {
            for (std::size_t node = begin; node < end; ++node) {
                const std::size_t parent = alive[node].parent;
                const double* from = &parents_.open[parent * (open + 1)];
                const double step = root ? 0 : alive[node].value - from[open];
                double* point = &nodes_.open[node * open];
                kernel_.add_multiple(from, step, direction, open, point);
                const std::size_t later = alive[std::min(node + prefetch_distance, end - 1)].parent;
                const double lower = std::floor(point[k]);
                nearest[node] =
                    branch(std::uint32_t(node), k, parents_.rows() + parent * padded_rows_, step,
                           lower, lower + 1, parents_.rows() + later * padded_rows_);
            }
        });
        return nearest;
    }

    Siblings branch(std::uint32_t node, std::size_t k, const float* from, double step, double lower,
                    double upper, const float* upcoming)
    {
        const double best = nodes_.open[node * (k + 1) + k];
        const float trials[] = {float(lower - best), float(upper - best)};
        float penalties[2];
        kernel_.branch({last_effect_.data(), scale_.data(), scaled_effect_.data(), above_.data(),
                        minus_below_.data(), padded_rows_},
                       from, float(step), nodes_.rows() + node * padded_rows_, trials, penalties,
                       upcoming);
        for (const int side : {0, 1}) {
            penalties[side] += distance_weight * trials[side] * trials[side];
            // also replaces NaN
            penalties[side] =
                penalties[side] < float(float_limit) ? penalties[side] : float(float_limit);
        }
        return {{{penalties[0], node, lower}, {penalties[1], node, upper}}};
    }

    std::size_t cost() const { return 2 * padded_rows_; }

    const Beam& beam_;
    const Poll& poll_;
    const kernels::Table& kernel_ = kernels::active();
    std::size_t size_, rows_, padded_rows_;
    std::vector<double> variance_, variance_floor_;
    std::vector<float> last_effect_, scale_, scaled_effect_, above_, minus_below_;
    Nodes nodes_, parents_;
    std::vector<std::vector<Child>> history_;
};

} // namespace

std::vector<double> beam_search(const Beam& beam, const Poll& poll)
{
    const std::size_t size = dimension_of(beam.room);
    require(beam.centre.size() == size && beam.directions.size() == size * size &&
                all_finite(beam.centre) && all_finite(beam.directions),
            "a beam needs a finite centre and direction for every coordinate");
    require(beam.width > 0 && beam.width <= 1 << 24 && beam.results > 0,
            "a beam's width must be from 1 to 2^24, and it must have results");
    return Search(beam, poll).run();
}

} // namespace remezfir
