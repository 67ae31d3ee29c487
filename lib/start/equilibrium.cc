// The equilibrium measure of a union of intervals has the density
//     |product of (x - c_j)| / sqrt|product of (x - e_i)|,
// over their ends e_i, with one c_j in each gap. The c_j are those for which the measure's
// potential steps across each gap by just what makes up for the change in weight.
// Widom, "Extremal polynomials associated with a system of curves in the complex plane".
#include "numeric/abscissa.h"
#include "start/spans.h"
#include "start/start.h"

namespace remezfir {
namespace {

/// The work grows as the square of this, and the measure says little about bands that hold
/// only a point or two.
constexpr std::size_t max_spans = 64;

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
    Measure(const Task& task, const std::vector<Span>& wide)
    {
        for (const Span& span : wide) {
            ends_.push_back(abscissa(span.lo));
            ends_.push_back(abscissa(span.hi));
        }
        std::vector<std::vector<Node>> gaps;
        std::vector<double> steps;
        for (std::size_t j = 0; j + 1 < wide.size(); ++j) {
            gaps.push_back(nodes({wide[j].hi, wide[j + 1].lo}, 24));
            roots_.push_back(abscissa((wide[j].hi + wide[j + 1].lo) / 2));
            const double ratio = task.intervals[wide[j].last].weight_at_hi /
                                 task.intervals[wide[j + 1].first].weight_at_lo;
            steps.push_back(std::log(ratio) / (pi * double(task.type.terms())));
        }
        for (int sweep = 0; sweep < (gaps.size() > 1 ? 8 : 1); ++sweep)
            for (std::size_t j = 0; j < gaps.size(); ++j)
                place_root(j, gaps[j], steps[j]);
    }

    /// The running total of the measure over `count` equal steps of t.
    std::vector<double> running_mass(Arc arc, std::size_t count) const
    {
        std::vector<double> totals{0};
        for (const Node& node : nodes(arc, count))
            totals.push_back(totals.back() + mass(node, roots_.size()));
        return totals;
    }

private:
    std::vector<Node> nodes(Arc arc, std::size_t count) const
    {
        std::vector<Node> result(count);
        const double step = pi / double(count);
        for (std::size_t i = 0; i < count; ++i) {
            const double f = arc.at((double(i) + 0.5) * step);
            const Extended x = abscissa(f);
            double square = (f - arc.lo) * (arc.hi - f) * difference(1.0, x) * difference(x, -1.0);
            for (const Extended& end : ends_)
                square /= std::abs(difference(x, end));
            result[i] = {x, step * std::sqrt(square)};
        }
        return result;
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

Reference equilibrium_reference(const Task& task)
{
    const std::vector<Span> spans = spans_of(task);
    std::vector<Span> wide;
    std::copy_if(spans.begin(), spans.end(), std::back_inserter(wide),
                 [](const Span& span) { return span.wide(); });
    if (wide.size() > max_spans || 2 * spans.size() > task.type.reference_size() + 2)
        return {};
    const Measure measure(task, wide);

    std::vector<std::vector<double>> totals(spans.size()), angles(spans.size());
    std::vector<double> masses(spans.size(), 0.0);
    for (std::size_t s = 0; s < spans.size(); ++s) {
        if (!spans[s].wide())
            continue;
        const auto count =
            16 + std::size_t((spans[s].hi - spans[s].lo) * double(task.type.terms()));
        totals[s] = measure.running_mass({spans[s].lo, spans[s].hi}, count);
        masses[s] = totals[s].back();
        for (std::size_t i = 0; i <= count; ++i)
            angles[s].push_back(pi * double(i) / double(count));
    }
    return place_points(task, spans, share_points(task.type.reference_size(), spans, masses),
                        [&](std::size_t s, double share) {
                            const double t = interpolate(totals[s], angles[s], share * masses[s]);
                            return Arc{spans[s].lo, spans[s].hi}.at(t);
                        });
}

} // namespace remezfir
