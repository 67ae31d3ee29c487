// The equilibrium measure of a union of intervals has the density
//     |product of (x - c_j)| / sqrt|product of (x - e_i)|,
// over their ends e_i, with one c_j in each gap. The c_j are those for which the measure's
// potential steps across each gap by just what makes up for the change in weight.
// Widom, "Extremal polynomials associated with a system of curves in the complex plane".
#include "numeric/abscissa.h"
#include "start/spans.h"
#include "start/start.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <numeric>
#include <vector>

namespace remezfir {
namespace {

/// The work grows as the square of this, and the measure says little about bands that hold
/// only a point or two.
constexpr std::size_t max_spans = 64;

constexpr std::size_t nodes_in_a_gap = 24;

/// The substitution f = mid - half cos(t) takes the square roots at both ends out of a density.
struct Arc {
    double lo, hi;

    double at(double t) const
    {
        const double sine = std::sin(t / 2);
        return lo + (hi - lo) * sine * sine;
    }
};

struct Node {
    Extended x;
    double mass; ///< Without the factors (x - c_j).
};

class Measure {
public:
    Measure(const ScaledSpec& spec, const std::vector<Span>& wide)
    {
        for (const Span& span : wide) {
            ends_.push_back(abscissa(span.lo));
            ends_.push_back(abscissa(span.hi));
        }
        std::vector<std::vector<Node>> gaps;
        std::vector<double> steps;
        for (std::size_t j = 0; j + 1 < wide.size(); ++j) {
            gaps.emplace_back(nodes_in_a_gap);
            for (std::size_t i = 0; i < nodes_in_a_gap; ++i)
                gaps[j][i] = node({wide[j].hi, wide[j + 1].lo}, nodes_in_a_gap, i);
            roots_.push_back(abscissa((wide[j].hi + wide[j + 1].lo) / 2));
            const double ratio = spec.intervals[wide[j].last].weight_at_hi /
                                 spec.intervals[wide[j + 1].first].weight_at_lo;
            steps.push_back(std::log(ratio) / (pi * double(spec.type.terms())));
        }
        for (int sweep = 0; sweep < (gaps.size() > 1 ? 8 : 1); ++sweep)
            for (std::size_t j = 0; j < gaps.size(); ++j)
                place_root(j, gaps[j], steps[j]);
    }

    /// The running total of the measure over `count` equal steps of t.
    Array<double> running_mass(Arc arc, std::size_t count) const
    {
        Array<double> totals(count + 1);
        totals[0] = 0;
        for_items(count,
                  [&](std::size_t i) { totals[i + 1] = mass(node(arc, count, i), roots_.size()); });
        std::partial_sum(totals.begin(), totals.end(), totals.begin());
        return totals;
    }

private:
    Node node(Arc arc, std::size_t count, std::size_t index) const
    {
        const double step = pi / double(count), f = arc.at((double(index) + 0.5) * step);
        const Extended x = abscissa(f);
        double square = (f - arc.lo) * (arc.hi - f) * difference(1.0, x) * difference(x, -1.0);
        for (const Extended& end : ends_)
            square /= std::abs(difference(x, end));
        return {x, step * std::sqrt(square)};
    }

    double mass(const Node& node, std::size_t skipped_root) const
    {
        double result = node.mass;
        for (std::size_t j = 0; j < roots_.size(); ++j)
            if (j != skipped_root)
                result *= std::abs(difference(node.x, roots_[j]));
        return result;
    }

    void place_root(std::size_t j, const std::vector<Node>& gap, double step)
    {
        const Extended& edge = ends_[2 * j + 1];
        double total = 0, moment = step;
        for (const Node& node : gap) {
            const double share = mass(node, j);
            total += share;
            moment += share * difference(edge, node.x);
        }
        const double width = difference(edge, ends_[2 * j + 2]);
        roots_[j] = edge - Extended(std::clamp(moment / total, 0.05 * width, 0.95 * width));
    }

    std::vector<Extended> ends_;
    std::vector<Extended> roots_;
};

} // namespace

Reference equilibrium_reference(const ScaledSpec& spec)
{
    const std::vector<Span> spans = spans_of(spec);
    std::vector<Span> wide;
    std::copy_if(spans.begin(), spans.end(), std::back_inserter(wide),
                 [](const Span& span) { return span.wide(); });
    if (wide.size() > max_spans || 2 * spans.size() > spec.type.reference_size() + 2)
        return {};
    const Measure measure(spec, wide);

    std::vector<Array<double>> totals(spans.size());
    std::vector<double> masses(spans.size(), 0.0);
    for (std::size_t s = 0; s < spans.size(); ++s) {
        if (!spans[s].wide())
            continue;
        const auto count =
            16 + std::size_t((spans[s].hi - spans[s].lo) * double(spec.type.terms()));
        totals[s] = measure.running_mass({spans[s].lo, spans[s].hi}, count);
        masses[s] = totals[s].back();
    }
    return place_points(
        spec, spans, allocate_points(spec.type.reference_size(), spans, masses),
        [&](std::size_t s, double share) {
            const Array<double>& so_far = totals[s];
            const double mass = share * masses[s];
            const auto after = std::upper_bound(so_far.begin() + 1, so_far.end() - 1, mass);
            const double steps =
                double(after - so_far.begin()) - (*after - mass) / (*after - after[-1]);
            return Arc{spans[s].lo, spans[s].hi}.at(pi * steps / double(so_far.size() - 1));
        });
}

} // namespace remezfir
