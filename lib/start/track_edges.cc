// Moves a reference along with the band edges, so that it can start the design of a similar filter.
//
// When the edges move a little, each extremum stays at the same fraction of its band's total ripple
// phase. At a distance u from an edge whose gap has the width g, that phase is proportional to
// sqrt(u (u + g)).
#include "exchange/scaled_spec.h"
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

/// The ripple phase across one band. A band that reaches DC or Nyquist has no edge there, so it is
/// treated as continuing into its mirror image.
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
        phase_at_lo = at(lo).first;
        total_phase = at(hi).first - phase_at_lo;
    }

    /// Returns the phase at f and its derivative.
    std::pair<double, double> at(double f) const
    {
        const double u = f - from, v = to - f;
        const double rise = std::sqrt(u * (u + gap_below)), fall = std::sqrt(v * (v + gap_above));
        return {rise - fall - f, (u + gap_below / 2) / rise + (v + gap_above / 2) / fall - 1};
    }

    double lo, hi, gap_below, gap_above, from, to, phase_at_lo = 0, total_phase = 0;
};

/// Returns the frequency in the new band that has the same fraction of the phase as f had in the
/// old one. It takes one Newton step from `guess`, which is enough for a starting reference.
double match_phase(const Phase& before, const Phase& after, double f, double guess)
{
    const double wanted = after.phase_at_lo + (before.at(f).first - before.phase_at_lo) /
                                                  before.total_phase * after.total_phase;
    const auto [phase, slope] = after.at(guess);
    const double better = guess + (wanted - phase) / slope;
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
    // Region 2 b is the gap below band b, and region 2 b + 1 is the band itself.
    for (std::size_t region = 0; region <= before.size(); ++region) {
        const bool band = region % 2, last = region == before.size();
        const double old_lo = region ? before[region - 1] : 0, old_hi = last ? 1 : before[region];
        const double lo = region ? after[region - 1] : 0, hi = last ? 1 : after[region];
        // A point on an edge belongs to the band, not to the gap.
        const double limit = old_hi + (band || last ? edge_tolerance : -edge_tolerance);
        const auto end =
            std::partition_point(point, reference.end(), [&](double f) { return f <= limit; });
        const auto linear_map = [&](double f) {
            return f >= old_hi - edge_tolerance ? hi
                   : f <= old_lo + edge_tolerance
                       ? lo
                       : lo + (f - old_lo) / (old_hi - old_lo) * (hi - lo);
        };
        if (band) {
            const Phase old_phase(before, region - 1), phase(after, region - 1);
            for_items(std::size_t(end - point), [&](std::size_t k) {
                double& f = point[long(k)];
                const double guess = linear_map(f);
                f = lo < guess && guess < hi ? match_phase(old_phase, phase, f, guess) : guess;
            });
        } else {
            std::transform(point, end, point, linear_map);
        }
        point = end;
    }
    if (!std::is_sorted(reference.begin(), reference.end()))
        reference.clear();
    return reference;
}

} // namespace remezfir
