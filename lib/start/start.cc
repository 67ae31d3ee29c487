#include "start/start.h"

#include "exchange/correction.h"
#include "exchange/exchange.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace remezfir {
namespace {

constexpr std::size_t long_reference = 1024;

/// Each forced point takes the place of the point that is nearest to it.
Reference without_forced(const ScaledSpec& spec, Reference reference)
{
    for (const ForcedPoint& forced : spec.forced) {
        const auto nearer = [&](const Sample& a, const Sample& b) {
            return std::abs(a.at - forced.frequency) < std::abs(b.at - forced.frequency);
        };
        if (!reference.empty())
            reference.erase(std::min_element(reference.begin(), reference.end(), nearer));
    }
    return reference;
}

/// As far towards the optimal reference as either precision gets.
Reference improved(const ScaledSpec& spec, const Reference& reference)
{
    const ExchangeResult run = exchange<double>(spec, reference);
    return run.converged || run.unreachable ? run.reference
                                            : exchange<Extended>(spec, run.reference).reference;
}

/// The optimal reference at half the length, itself begun from `start`, spread out.
Reference doubled_reference(const ScaledSpec& spec, Start start)
{
    if (spec.type.terms() <= 16 + 2 * spec.forced.size())
        return first_reference(spec, Start::leja);
    const ScaledSpec half = spec.with_terms(spec.type.terms() / 2);
    const Reference reference = first_reference(half, start);
    if (reference.empty())
        return {};
    return warm_reference(spec, frequencies_of(improved(half, reference)));
}

/// Greedy starts need a weight everywhere, and a base is a weight only at a known level. So the
/// level is guessed, and the guess lowered until the weighted optimum would break the bases.
Reference greedy_reference(const ScaledSpec& spec, Reference (*method)(const ScaledSpec&))
{
    if (!spec.constrained())
        return without_forced(spec, method(spec));
    const double worst = spec.zero_filter_level();
    double guess = worst / 100;
    // Weights are usually chosen so that an error is of the size of the held bands' limits.
    for (const Interval& interval : spec.intervals)
        if (interval.held())
            guess = std::min(guess, interval.allowed.base / 10);
    while (guess > 1e-24 * worst) {
        ScaledSpec relaxed = spec.relaxed(guess);
        relaxed.options.tolerance = 0.5;
        relaxed.give_up_level = HUGE_VAL;
        Reference reference = without_forced(spec, method(relaxed));
        if (reference.empty() || first_level(spec, reference) > guess / 100)
            return reference;
        reference = improved(relaxed, reference);
        if (first_level(spec, reference) > 0)
            return reference;
        guess *= std::clamp(std::pow(first_level(relaxed, reference) / guess, 2) / 2, 1e-4, 0.2);
    }
    return {};
}

/// Empty unless each lies in an interval, to within a rounding.
Reference in_place(const ScaledSpec& spec, const std::vector<double>& frequencies)
{
    Reference reference(frequencies.size());
    std::size_t piece = 0;
    for (std::size_t k = 0; k < reference.size(); ++k) {
        const double f = frequencies[k];
        // An edge belongs to its band, and not to the ceiling beside it.
        while (piece + 1 < spec.intervals.size() &&
               f > spec.intervals[piece].hi + (spec.intervals[piece].band ? 1e-15 : -1e-15))
            ++piece;
        const Interval& interval = spec.intervals[piece];
        reference[k] = {std::clamp(f, interval.first, interval.last), 0, piece};
        const bool inside = interval.lo - 1e-15 <= f && f <= interval.hi + 1e-15;
        if (!inside || (k && !(reference[k].at > reference[k - 1].at)))
            return {};
    }
    return reference;
}

/// Held bands with room to spare have no level on the first reference. Greedy starts see to that in
/// quadratic time; this weighs the other bands ever more, until the held ones are used up.
Reference pressed_on_held_bands(const ScaledSpec& spec, Reference reference)
{
    ScaledSpec weighted = spec.unconstrained();
    weighted.options.tolerance = 0.1;
    weighted.give_up_level = HUGE_VAL;
    for (int attempt = 0; attempt < 16 && !reference.empty() && !(first_level(spec, reference) > 0);
         ++attempt) {
        for (const Interval& own : spec.intervals)
            for (Interval& interval : weighted.intervals)
                if (own.minimised() && own.band == interval.band)
                    interval.scale_weight(3);
        const ExchangeResult run =
            exchange<double>(weighted, without_forced(spec, equilibrium_reference(weighted)));
        if (!run.converged)
            break;
        reference = in_place(spec, frequencies_of(run.reference));
    }
    return reference;
}

} // namespace

double first_level(const ScaledSpec& spec, const Reference& reference)
{
    const Residual residual = Residual::of_zero(spec, reference);
    if (reference.size() > long_reference) {
        // In linear time, but the multipole method's weights can tell no smaller level from none.
        const double level = std::abs(Levelling<double>(spec, residual.reference).level(residual));
        if (!(level <= 1e-8 * spec.zero_filter_level()))
            return level;
    }
    return std::abs(to_double(Levelling<Extended>(spec, residual.reference).level(residual)));
}

Reference first_reference(const ScaledSpec& spec, Start start)
{
    switch (start) {
    case Start::equilibrium: {
        Reference reference = without_forced(spec, equilibrium_reference(spec));
        const auto held = [](const Interval& interval) { return interval.held(); };
        if (reference.size() > 8 * long_reference &&
            std::any_of(spec.intervals.begin(), spec.intervals.end(), held))
            return pressed_on_held_bands(spec, std::move(reference));
        return reference;
    }
    case Start::leja:
        return greedy_reference(spec, leja_reference);
    case Start::scaling:
        return doubled_reference(spec, start);
    case Start::fekete: {
        const Reference reference = greedy_reference(spec, fekete_reference);
        return reference.empty() ? doubled_reference(spec, start) : reference;
    }
    case Start::uniform:
        break;
    }
    return without_forced(spec, uniform_reference(spec));
}

Reference warm_reference(const ScaledSpec& spec, std::vector<double> frequencies)
{
    if (spec.forced.empty() && frequencies.size() == spec.reference_size())
        if (Reference same = in_place(spec, frequencies); !same.empty())
            return same;
    for (const ForcedPoint& point : spec.forced)
        frequencies.push_back(point.frequency);
    std::sort(frequencies.begin(), frequencies.end());
    const auto pressing = [&](const Sample& point) {
        return spec.intervals[point.piece].ceiling();
    };
    // One point too many under a ceiling, and the reference has no level.
    for (double share = 1;; share -= 0.125) {
        const Reference reference =
            without_forced(spec, scaled_reference(spec, frequencies, share));
        if (share == 0 || std::none_of(reference.begin(), reference.end(), pressing) ||
            first_level(spec, reference) > 0)
            return reference;
    }
}

Reference quick_reference(const ScaledSpec& spec)
{
    const Reference reference =
        spec.constrained() ? Reference{} : first_reference(spec, Start::equilibrium);
    return reference.empty() ? first_reference(spec, Start::leja) : reference;
}

} // namespace remezfir
