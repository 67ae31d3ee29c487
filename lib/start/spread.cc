// The uniform and reference-scaling starts: sections 3.5.1 and 3.6.3 of Filip, "Robust tools for
// weighted Chebyshev approximation and applications to digital filter design".
#include "start/spans.h"
#include "start/start.h"

namespace remezfir {

Reference uniform_reference(const Task& task)
{
    const std::vector<Span> spans = spans_of(task);
    std::vector<double> widths;
    for (const Span& span : spans)
        widths.push_back(span.wide() ? span.hi - span.lo : 0);
    return place_points(
        task, spans, share_points(task, spans, widths),
        [&](std::size_t s, double share) { return spans[s].lo + share * widths[s]; });
}

Reference scaled_reference(const Task& task, const Reference& shorter)
{
    const std::vector<Span> spans = spans_of(task);
    // In each span, the old points and both edges, against the steps between points so far.
    std::vector<std::vector<double>> knots(spans.size()), steps(spans.size());
    std::vector<double> masses;
    auto point = shorter.begin();
    for (std::size_t s = 0; s < spans.size(); ++s) {
        const Span& span = spans[s];
        knots[s] = {span.lo};
        for (; point != shorter.end() && point->at <= span.hi; ++point)
            if (point->at > knots[s].back() + 1e-5 / double(task.type.numtaps))
                knots[s].push_back(point->at);
        if (knots[s].size() == 1 || knots[s].back() < span.hi)
            knots[s].push_back(span.hi);
        const std::size_t last = knots[s].size() - 1;
        for (std::size_t k = 0; k <= last; ++k)
            steps[s].push_back(double(k) - (k > 0 && last > 1 ? span.room_lo : 0) -
                               (k == last && last > 1 ? span.room_hi : 0));
        masses.push_back(span.wide() ? steps[s].back() : 0);
    }
    return place_points(task, spans, share_points(task, spans, masses),
                        [&](std::size_t s, double share) {
                            return interpolate(steps[s], knots[s], share * steps[s].back());
                        });
}

} // namespace remezfir
