// A K-best search that ranks by the rows themselves, where the usual one ranks by distance.
//
// Rounding the coordinates that are still open will add noise of a known deviation to each row.
// The chance that a row then stays inside is Phi(room / deviation), and minus its logarithm is
// close to a cubic hinge. A partial point's risk is the sum of those over the rows.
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

/// Integers that are tried on either side of a coordinate's best real value, at most.
constexpr int widest_try = 4;

/// The hinge begins this many deviations from a row's limit.
constexpr double reach = 3.2;

/// This share of a row's deviation stays to the end, because the rows are only a sample.
constexpr double doubt = 0.15;

struct Child {
    float risk;
    std::uint32_t parent;
    double value; ///< Of the coordinate that it fixes.
};

using Siblings = std::array<Child, 2>; ///< Below the best real value, and above it.

/// The rows and the open coordinates of every partial point that is alive.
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

/// A risk that about `count` of the children are below, and no more. Risks are not negative, so
/// their bits sort as they do, and two histograms find it far sooner than a selection would.
float cut_for(const std::vector<Child>& children, std::size_t count)
{
    if (children.size() <= count)
        return HUGE_VALF;
    const auto bits_of = [](const Child& child) {
        std::uint32_t bits;
        std::memcpy(&bits, &child.risk, sizeof bits);
        return bits;
    };
    std::uint32_t cut = 0;
    for (const int shift : {20, 9}) {
        std::array<std::uint32_t, 2048> counts{};
        for (const Child& child : children)
            if (const std::uint32_t bin = (bits_of(child) - cut) >> shift; bin < counts.size())
                ++counts[bin];
        for (std::size_t bin = 0; counts[bin] <= count; ++bin) {
            count -= counts[bin];
            cut += std::uint32_t{1} << shift;
        }
    }
    float risk;
    std::memcpy(&risk, &cut, sizeof risk);
    return risk;
}

/// Keeps their order, so that siblings read their parent while it is in the cache.
void keep_best(std::vector<Child>& children, std::size_t count, float cut)
{
    const auto below = [&](const Child& child) { return child.risk < cut; };
    std::size_t spare = count - std::size_t(std::count_if(children.begin(), children.end(), below));
    const float tie = cut * 1.0001f + 1e-30f;
    std::size_t kept = 0;
    for (const Child& child : children) {
        const bool tied = !below(child) & (child.risk < tie) & (spare > 0);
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
          stride_(kernels::padded(rows_)), variance_(rows_, 0.0), last_effect_(stride_),
          scale_(stride_), scaled_effect_(stride_), above_(stride_), minus_below_(stride_),
          nodes_(beam.width, stride_, size_), parents_(beam.width, stride_, size_), history_(size_)
    {
        std::fill_n(nodes_.rows(), stride_, 0.0f);
        std::copy(beam.centre.begin(), beam.centre.end(), nodes_.open.get());
        for (std::size_t k = 0; k < size_; ++k)
            add_variance(k, 1);
        least_variance_ = variance_;
        for (double& variance : least_variance_)
            variance = variance * doubt * doubt + 1e-20;
    }

    std::vector<double> run()
    {
        const std::vector<Child> root{{0, 0, 0}};
        for (std::size_t k = size_; k-- > 0;) {
            weigh_rows(k);
            history_[k] = best_children(k + 1 < size_ ? history_[k + 1] : root, k);
            if (poll_)
                poll_();
        }
        std::stable_sort(history_[0].begin(), history_[0].end(),
                         [](const Child& a, const Child& b) { return a.risk < b.risk; });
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

    void weigh_rows(std::size_t k)
    {
        add_variance(k, -1);
        for (std::size_t i = 0; i < rows_; ++i) {
            const double scale = 1 / std::sqrt(std::max(variance_[i], 0.0) + least_variance_[i]);
            last_effect_[i] = k + 1 < size_ ? to_float(effect(k + 1)[i]) : 0;
            scale_[i] = to_float(scale);
            scaled_effect_[i] = to_float(effect(k)[i] * scale);
            above_[i] = to_float(beam_.room.above[i] * scale - reach);
            minus_below_[i] = to_float(reach - beam_.room.below[i] * scale);
        }
    }

    /// The risk is close to a parabola in a coordinate, so few integers further out need a try.
    std::vector<Child> best_children(const std::vector<Child>& alive, std::size_t k)
    {
        const std::size_t count = k ? beam_.width : beam_.results;
        std::vector<Siblings> outer = build_nodes(alive, k), inner(outer.size());
        std::vector<Child> children(2 * outer.size());
        std::memcpy(children.data(), outer.data(), children.size() * sizeof(Child));
        std::transform(outer.begin(), outer.end(), inner.begin(),
                       [](const Siblings& pair) { return Siblings{pair[1], pair[0]}; });
        const float bend = 0.7f * usual_bend(outer, k);
        for (int distance = 1;; ++distance) {
            const float cut = cut_for(children, count);
            keep_best(children, count, cut);
            const auto promising = [&](std::size_t i, int side) {
                return 2 * outer[i][side].risk - inner[i][side].risk + bend < cut;
            };
            std::size_t kept = 0;
            for (std::size_t i = 0; i < outer.size(); ++i)
                if (int(promising(i, 0)) | int(promising(i, 1))) // one branch, not two
                    inner[kept++] = outer[i];
            if (kept == 0 || distance == widest_try)
                return children;
            outer.resize(kept);
            for_blocks(kept, cost(), poll_, [&](std::size_t begin, std::size_t end) {
                for (std::size_t i = begin; i < end; ++i)
                    outer[i] = next_out(inner[i], k);
            });
            for (const Siblings& pair : outer)
                for (const Child& child : pair)
                    if (child.risk < cut)
                        children.push_back(child);
        }
    }

    /// The second difference of the risk, from a few of the nodes.
    float usual_bend(const std::vector<Siblings>& nearest, std::size_t k)
    {
        constexpr std::size_t samples = 8;
        float total = 0;
        for (std::size_t i = 0; i < samples; ++i) {
            const Siblings& pair = nearest[i * nearest.size() / samples];
            const Siblings next = next_out(pair, k);
            total += next[0].risk + next[1].risk - pair[0].risk - pair[1].risk;
        }
        return total / (2 * samples);
    }

    Siblings next_out(const Siblings& pair, std::size_t k)
    {
        const std::uint32_t node = pair[0].parent;
        const float* own = nodes_.rows() + node * stride_;
        return branch(node, k, own, 0, pair[0].value - 1, pair[1].value + 1, own);
    }

    /// Makes a node of each child that is alive, and tries the two nearest integers on it.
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
                const std::size_t later = alive[std::min(node + 3, end - 1)].parent;
                const double lower = std::floor(point[k]);
                nearest[node] = branch(std::uint32_t(node), k, parents_.rows() + parent * stride_,
                                       step, lower, lower + 1, parents_.rows() + later * stride_);
            }
        });
        return nearest;
    }

    Siblings branch(std::uint32_t node, std::size_t k, const float* from, double step, double lower,
                    double upper, const float* upcoming)
    {
        const double best = nodes_.open[node * (k + 1) + k];
        const float trials[] = {float(lower - best), float(upper - best)};
        float risks[2];
        kernel_.branch({last_effect_.data(), scale_.data(), scaled_effect_.data(), above_.data(),
                        minus_below_.data(), stride_},
                       from, float(step), nodes_.rows() + node * stride_, trials, risks, upcoming);
        for (const int side : {0, 1}) { // where no row is at risk, the nearer integer wins
            risks[side] += 1e-6f * trials[side] * trials[side];
            risks[side] =
                risks[side] < float(float_limit) ? risks[side] : float(float_limit); // NaN too
        }
        return {{{risks[0], node, lower}, {risks[1], node, upper}}};
    }

    std::size_t cost() const { return 2 * stride_; }

    const Beam& beam_;
    const Poll& poll_;
    const kernels::Table& kernel_ = kernels::active();
    std::size_t size_, rows_, stride_;
    std::vector<double> variance_, least_variance_;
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
