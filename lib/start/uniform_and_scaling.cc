// The uniform and reference-scaling starts: sections 3.5.1 and 3.6.3 of Filip, "Robust tools for
// weighted Chebyshev approximation and applications to digital filter design".
#include "start/spans.h"
#include "start/start.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace remezfir {
namespace {

/// Old points closer than this, divided by numtaps, count as one. It is far less than a ripple.
constexpr double min_knot_distance = 1e-5;

/// A reference that grows by less than this factor is for nearly the same length.
constexpr double max_similar_growth = 1.05;
/// An end is empty if the nearest point is this many spacings away. A forced zero of the other
/// parity leaves half a spacing.
constexpr double min_empty_end = 0.7;

/// Returns the reference points in the gaps that have a ceiling. Each gap's old number of points is
/// scaled by the ratio of the reference sizes, and by `gap_fraction`.
Reference scaled_in_gaps(const ScaledSpec& spec, const std::vector<double>& frequencies,
                         double gap_fraction)
{
    const double growth =
        gap_fraction * double(spec.type.reference_size()) / double(frequencies.size());
    Reference points;
    for (std::size_t piece = 0; piece < spec.intervals.size(); ++piece) {
        const Interval& gap = spec.intervals[piece];
        if (!gap.ceiling() || gap.first >= gap.last) // a band with slack may be a single point
            continue;
        std::vector<double> knots{gap.first}, steps{0};
        knots.insert(knots.end(),
                     std::upper_bound(frequencies.begin(), frequencies.end(), gap.first),
                     std::lower_bound(frequencies.begin(), frequencies.end(), gap.last));
        knots.push_back(gap.last);
        while (steps.size() < knots.size())
            steps.push_back(double(steps.size()));
        const auto count = std::size_t(std::round(growth * double(knots.size() - 2)));
        const auto was_extremum = [&](double f) {
            return std::binary_search(frequencies.begin(), frequencies.end(), f);
        };
        if (gap.first == 0 && was_extremum(0))
            points.push_back({0, 0, piece});
        for (std::size_t k = 1; k <= count; ++k)
            points.push_back(
                {interpolate(steps, knots, steps.back() * double(k) / double(count + 1)), 0,
                 piece});
        if (gap.last == 1 && was_extremum(1))
            points.push_back({1, 0, piece});
    }
    return points;
}

/// An optimal reference may have no point at DC or Nyquist, although a band reaches there. A filter
/// of nearly the same length seldom has one either, so this ends the span at the outermost point.
void keep_ends_empty(const std::vector<double>& frequencies, std::vector<Span>& spans)
{
    if (frequencies.size() < 2)
        return;
    const double first = frequencies[0], second = frequencies[1];
    const double last = frequencies.back(), before = frequencies[frequencies.size() - 2];
    Span &low = spans.front(), &high = spans.back();
    if (low.lo == 0 && low.inset_lo == 0 && second <= low.hi &&
        first > min_empty_end * (second - first))
        low.lo = first;
    if (high.hi == 1 && high.inset_hi == 0 && before >= high.lo &&
        1 - last > min_empty_end * (last - before))
        high.hi = last;
}

} // namespace

Reference uniform_reference(const ScaledSpec& spec)
{
    const std::vector<Span> spans = spans_of(spec);
    std::vector<double> widths;
    for (const Span& span : spans)
        widths.push_back(span.wide() ? span.hi - span.lo : 0);
    return place_points(
        spec, spans, allocate_points(spec.type.reference_size(), spans, widths),
        [&](std::size_t s, double fraction) { return spans[s].lo + fraction * widths[s]; });
}

Reference scaled_reference(const ScaledSpec& spec, const std::vector<double>& frequencies,
                           double gap_fraction)
{
    std::vector<Span> spans = spans_of(spec);
    if (!spec.type.on_circle &&
        double(spec.type.reference_size()) < max_similar_growth * double(frequencies.size()))
        keep_ends_empty(frequencies, spans);
    // Each span gets a piecewise linear map from the point index (`steps`) to the frequency
    // (`knots`), through the old points and both edges.
    std::vector<std::vector<double>> knots(spans.size()), steps(spans.size());
    std::vector<double> masses;
    const std::vector<double> old_points = unwrapped(frequencies, spans);
    auto point = old_points.begin();
    for (std::size_t s = 0; s < spans.size(); ++s) {
        const Span& span = spans[s];
        knots[s] = {span.lo};
        for (; point != old_points.end() && *point <= span.hi; ++point)
            if (*point > knots[s].back() + min_knot_distance / double(spec.type.real_length()))
                knots[s].push_back(*point);
        if (knots[s].size() == 1 || knots[s].back() < span.hi)
            knots[s].push_back(span.hi);
        const std::size_t last = knots[s].size() - 1;
        for (std::size_t k = 0; k <= last; ++k)
            steps[s].push_back(double(k) - (k > 0 && last > 1 ? span.inset_lo : 0) -
                               (k == last && last > 1 ? span.inset_hi : 0));
        masses.push_back(span.wide() ? steps[s].back() : 0);
    }
    const Reference under_ceilings = scaled_in_gaps(spec, frequencies, gap_fraction);
    if (under_ceilings.size() >= spec.type.reference_size())
        return {};

    const auto counts =
        allocate_points(spec.type.reference_size() - under_ceilings.size(), spans, masses);
    Reference reference = place_points(spec, spans, counts, [&](std::size_t s, double fraction) {
        return interpolate(steps[s], knots[s], fraction * steps[s].back());
    });
    if (!reference.empty())
        reference.insert(reference.end(), under_ceilings.begin(), under_ceilings.end());
    std::sort(reference.begin(), reference.end(), [](auto& a, auto& b) { return a.at < b.at; });
    return reference;
}

} // namespace remezfir
