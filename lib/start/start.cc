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
Reference without_forced(const Task& task, Reference reference)
{
    for (const ForcedPoint& forced : task.forced) {
        const auto nearer = [&](const Sample& a, const Sample& b) {
            return std::abs(a.at - forced.frequency) < std::abs(b.at - forced.frequency);
        };
        if (!reference.empty())
            reference.erase(std::min_element(reference.begin(), reference.end(), nearer));
    }
    return reference;
}

/// As far towards the optimal reference as either precision gets.
Reference improved(const Task& task, const Reference& reference)
{
    const Run run = exchange<double>(task, reference);
    return run.converged || run.hopeless ? run.reference
                                         : exchange<Extended>(task, run.reference).reference;
}

/// The optimal reference at half the length, itself begun from `start`, spread out.
Reference doubled_reference(const Task& task, Start start)
{
    if (task.type.terms() <= 16 + 2 * task.forced.size())
        return first_reference(task, Start::leja);
    const Task half = task.with_terms(task.type.terms() / 2);
    const Reference reference = first_reference(half, start);
    if (reference.empty())
        return {};
    return warm_reference(task, frequencies_of(improved(half, reference)));
}

/// Greedy starts need a weight everywhere, and a base is a weight only at a known level. So the
/// level is guessed, and the guess lowered until the weighted optimum would break the bases.
Reference greedy_reference(const Task& task, Reference (*method)(const Task&))
{
    if (!task.constrained())
        return without_forced(task, method(task));
    const double worst = task.worst_level();
    double guess = worst / 100;
    // Weights are usually chosen so that an error is of the size of the held bands' limits.
    for (const Interval& interval : task.intervals)
        if (interval.held())
            guess = std::min(guess, interval.allowed.base / 10);
    while (guess > 1e-24 * worst) {
        Task relaxed = task.relaxed(guess);
        relaxed.options.tolerance = 0.5;
        relaxed.hopeless_level = HUGE_VAL;
        Reference reference = without_forced(task, method(relaxed));
        if (reference.empty() || first_level(task, reference) > guess / 100)
            return reference;
        reference = improved(relaxed, reference);
        if (first_level(task, reference) > 0)
            return reference;
        guess *= std::clamp(std::pow(first_level(relaxed, reference) / guess, 2) / 2, 1e-4, 0.2);
    }
    return {};
}

/// Empty unless each lies in an interval, to within a rounding.
Reference in_place(const Task& task, const std::vector<double>& frequencies)
{
    Reference reference(frequencies.size());
    std::size_t piece = 0;
    for (std::size_t k = 0; k < reference.size(); ++k) {
        const double f = frequencies[k];
        // An edge belongs to its band, and not to the ceiling beside it.
        while (piece + 1 < task.intervals.size() &&
               f > task.intervals[piece].hi + (task.intervals[piece].band ? 1e-15 : -1e-15))
            ++piece;
        const Interval& interval = task.intervals[piece];
        reference[k] = {std::clamp(f, interval.first, interval.last), 0, piece};
        const bool inside = interval.lo - 1e-15 <= f && f <= interval.hi + 1e-15;
        if (!inside || (k && !(reference[k].at > reference[k - 1].at)))
            return {};
    }
    return reference;
}

/// Held bands with room to spare have no level on the first reference. Greedy starts see to that in
/// quadratic time; this weighs the other bands ever more, until the held ones are used up.
Reference pressed_on_held_bands(const Task& task, Reference reference)
{
    Task weighted = task.unconstrained();
    weighted.options.tolerance = 0.1;
    weighted.hopeless_level = HUGE_VAL;
    for (int attempt = 0; attempt < 16 && !reference.empty() && !(first_level(task, reference) > 0);
         ++attempt) {
        for (const Interval& own : task.intervals)
            for (Interval& interval : weighted.intervals)
                if (own.minimised() && own.band == interval.band)
                    interval.scale_weight(3);
        const Run run =
            exchange<double>(weighted, without_forced(task, equilibrium_reference(weighted)));
        if (!run.converged)
            break;
        reference = in_place(task, frequencies_of(run.reference));
    }
    return reference;
}

} // namespace

double first_level(const Task& task, const Reference& reference)
{
    const Residual residual = Residual::of_zero(task, reference);
    if (reference.size() > long_reference) {
        // In linear time, but the multipole method's weights can tell no smaller level from none.
        const double level = std::abs(Levelling<double>(task, residual.reference).level(residual));
        if (!(level <= 1e-8 * task.worst_level()))
            return level;
    }
    return std::abs(to_double(Levelling<Extended>(task, residual.reference).level(residual)));
}

Reference first_reference(const Task& task, Start start)
{
    switch (start) {
    case Start::equilibrium: {
        Reference reference = without_forced(task, equilibrium_reference(task));
        const auto held = [](const Interval& interval) { return interval.held(); };
        if (reference.size() > 8 * long_reference &&
            std::any_of(task.intervals.begin(), task.intervals.end(), held))
            return pressed_on_held_bands(task, std::move(reference));
        return reference;
    }
    case Start::leja:
        return greedy_reference(task, leja_reference);
    case Start::scaling:
        return doubled_reference(task, start);
    case Start::fekete: {
        const Reference reference = greedy_reference(task, fekete_reference);
        return reference.empty() ? doubled_reference(task, start) : reference;
    }
    case Start::uniform:
        break;
    }
    return without_forced(task, uniform_reference(task));
}

Reference warm_reference(const Task& task, std::vector<double> frequencies)
{
    if (task.forced.empty() && frequencies.size() == task.reference_size())
        if (Reference same = in_place(task, frequencies); !same.empty())
            return same;
    for (const ForcedPoint& point : task.forced)
        frequencies.push_back(point.frequency);
    std::sort(frequencies.begin(), frequencies.end());
    const auto pressing = [&](const Sample& point) {
        return task.intervals[point.piece].ceiling();
    };
    // One point too many under a ceiling, and the reference has no level.
    for (double share = 1;; share -= 0.125) {
        const Reference reference =
            without_forced(task, scaled_reference(task, frequencies, share));
        if (share == 0 || std::none_of(reference.begin(), reference.end(), pressing) ||
            first_level(task, reference) > 0)
            return reference;
    }
}

Reference quick_reference(const Task& task)
{
    const Reference reference =
        task.constrained() ? Reference{} : first_reference(task, Start::equilibrium);
    return reference.empty() ? first_reference(task, Start::leja) : reference;
}

} // namespace remezfir
