// A ripple keeps its share of its band's phase when the edges move a little. At u from an edge
// whose gap is g wide, that phase goes as sqrt(u (u + g)).
#include "exchange/validation.h"
#include "numeric/parallel.h"

#include <remezfir/minimax.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace remezfir {
namespace {

/// A band that reaches an end of the axis goes on into its mirror image.
struct Phase {
    Phase(const std::vector<double>& edges, std::size_t first)
        : lo(edges[first]), hi(edges[first + 1]), gap_below(first ? lo - edges[first - 1] : 2 * lo),
          gap_above(first + 2 < edges.size() ? edges[first + 2] - hi : 2 * (1 - hi)),
          from(lo == 0 ? -hi : lo), to(hi == 1 ? 2 - lo : hi)
    {
        if (lo == 0)
            gap_below = gap_above;
        if (hi == 1)
            gap_above = gap_below;
        least = at(lo).first;
        span = at(hi).first - least;
    }

    /// And its slope.
    std::pair<double, double> at(double f) const
    {
        const double u = f - from, v = to - f;
        const double rise = std::sqrt(u * (u + gap_below)), fall = std::sqrt(v * (v + gap_above));
        return {rise - fall - f, (u + gap_below / 2) / rise + (v + gap_above / 2) / fall - 1};
    }

    double lo, hi, gap_below, gap_above, from, to, least = 0, span = 0;
};

double by_phase(const Phase& before, const Phase& after, double f, double guess)
{
    const double wanted =
        after.least + (before.at(f).first - before.least) / before.span * after.span;
    const auto [phase, slope] = after.at(guess);
    const double better = guess + (wanted - phase) / slope; // one of Newton's steps is enough
    return after.lo < better && better < after.hi ? better : guess;
}

} // namespace

std::vector<double> moved_with_edges(std::vector<double> reference,
                                     const std::vector<double>& before,
                                     const std::vector<double>& after)
{
    require(before.size() == after.size() && before.size() % 2 == 0,
            "both lists of edges must have two for each band");
    auto point = reference.begin();
    // Stretch 2 b is the gap below band b, and the next is that band.
    for (std::size_t stretch = 0; stretch <= before.size(); ++stretch) {
        const bool band = stretch % 2, last = stretch == before.size();
        const double old_lo = stretch ? before[stretch - 1] : 0,
                     old_hi = last ? 1 : before[stretch];
        const double lo = stretch ? after[stretch - 1] : 0, hi = last ? 1 : after[stretch];
        const double limit =
            old_hi + (band || last ? 1e-15 : -1e-15); // an edge belongs to its band
        const auto end =
            std::partition_point(point, reference.end(), [&](double f) { return f <= limit; });
        const auto straight = [&](double f) {
            return f >= old_hi - 1e-15   ? hi
                   : f <= old_lo + 1e-15 ? lo
                                         : lo + (f - old_lo) / (old_hi - old_lo) * (hi - lo);
        };
        if (band) {
            const Phase old_phase(before, stretch - 1), phase(after, stretch - 1);
            for_items(std::size_t(end - point), [&](std::size_t k) {
                double& f = point[long(k)];
                const double guess = straight(f);
                f = lo < guess && guess < hi ? by_phase(old_phase, phase, f, guess) : guess;
            });
        } else {
            std::transform(point, end, point, straight);
        }
        point = end;
    }
    if (!std::is_sorted(reference.begin(), reference.end()))
        reference.clear();
    return reference;
}

} // namespace remezfir
