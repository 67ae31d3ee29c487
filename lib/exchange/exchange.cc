#include "exchange/exchange.h"

#include "exchange/alternation.h"
#include "exchange/correction.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <utility>

namespace remezfir {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr int max_corrections = 12;
constexpr int max_idle_iterations = 4;

/// An error in units of the level, told in two ways that differ only where there is a base.
struct Size {
    double in_proportion = 0; ///< As a multiple of what is allowed: fit to compare points by.
    double strict = 0;        ///< By the level that it would take: fit to stop by.

    /// NaN counts as infinite.
    void raise_to(double proportional_size, double strict_size)
    {
        const bool known = !std::isnan(proportional_size);
        in_proportion = known ? std::max(in_proportion, proportional_size) : infinity;
        strict = known ? std::max(strict, strict_size) : infinity;
    }
};

/// raise(index, size) is called for each of the items.
template <class Raise>
Size largest_of(std::size_t count, Raise raise)
{
    const auto part = [&](std::size_t begin, std::size_t end) {
        Size size;
        for (std::size_t i = begin; i < end; ++i)
            raise(i, size);
        return size;
    };
    return parallel_reduce(count, 64, {}, Size{}, part, [](Size one, const Size& other) {
        one.raise_to(other.in_proportion, other.strict);
        return one;
    });
}

/// No true level is above this: the zero filter's error, where that filter is allowed.
double highest_level(const ScaledSpec& spec)
{
    double max_noise_weight = 0;
    for (const Interval& interval : spec.intervals)
        max_noise_weight =
            std::max({max_noise_weight, interval.max_noise_weight, interval.weight_at_lo});
    const auto held = [](const Interval& interval) { return interval.held(); };
    const bool zero_allowed =
        spec.forced.empty() && std::none_of(spec.intervals.begin(), spec.intervals.end(), held);
    return zero_allowed ? 2 * max_noise_weight * spec.peak_gain : infinity;
}

template <class Real>
class Exchange {
public:
    Exchange(ErrorCurve<Real>& curve, Reference start)
        : curve_(curve), spec_(curve.spec()), corrector_(spec_),
          series_(spec_.type.terms(), Real(0.0)),
          residual_(Residual::of_zero(spec_, std::move(start)))
    {
    }

    ExchangeResult run()
    {
        parallel_copy(residual_.reference, run_.reference);
        int retreats = 0;
        while (residual_.reference.size() == spec_.reference_size()) {
            spec_.poll();
            ++run_.iterations;
            if (iterate()) {
                if (run_.converged || run_.unreachable || idle_ == max_idle_iterations)
                    break;
                keep_as_sound();
                if (step_ != Step::unrestricted && run_.iterations % 2)
                    step_ = std::max(Step::local, Step(int(step_) - 1));
            } else {
                if (sound_.series.empty() || step_ == Step::single || ++retreats > max_retreats)
                    break;
                step_ = Step(int(step_) + 1);
                series_ = sound_.series;
                curve_.set(series_);
            }
            if (run_.iterations == spec_.options.max_iterations)
                break;
            residual_.reference =
                next_reference(sound_.reference, sound_.level, sound_.extrema, step_);
            measure_residual();
        }
        if (run_.converged && !polished_)
            curve_.polish();
        return std::move(run_);
    }

private:
    /// Double precision soon hands over to extended, which has nothing to hand over to.
    static constexpr int max_retreats = std::is_same_v<Real, double> ? 2 : 40;

    /// Levels the error on the reference and finds its extrema. False if round-off spoilt that.
    bool iterate()
    {
        const double tolerance = spec_.options.tolerance;
        const Levelling<Real> levelling(spec_, residual_.reference);
        const Size misfit = level_the_error(levelling, std::max(tolerance / 8, gap_ / 100));
        if (!std::isfinite(misfit.in_proportion))
            return false;
        const double level = std::abs(level_), bound = proven_bound(levelling);
        run_.unreachable = bound > spec_.give_up_level;
        if (run_.unreachable) {
            run_.lower_bound = bound;
            parallel_copy(residual_.reference, run_.reference);
            return true;
        }
        curve_.search();
        Size largest = excess();
        polished_ = largest.in_proportion <= level * (1.02 + tolerance) || lost_in_round_off();
        if (polished_) {
            curve_.polish();
            largest = excess();
        }
        const auto [error, strict_error] = largest;
        run_.converged = (lost_in_round_off() && misfit.strict <= level) ||
                         (strict_error <= level * (1 + 0.7 * tolerance) &&
                          misfit.strict <= level * tolerance / 4);
        // In exact arithmetic the level rises, and stays below what any filter needs.
        const bool plausible = level >= 0.5 * best_level_ && level <= 2 * best_strict_error_ &&
                               level <= highest_level_;
        const double scale = std::max(std::min(error, best_error_), level);
        if (!run_.converged && !(plausible && misfit.in_proportion < 0.1 * scale))
            return false;

        const bool better = strict_error < best_strict_error_;
        const bool progress =
            strict_error < 0.99 * best_strict_error_ || level > best_level_ * (1 + 1e-12);
        idle_ = progress ? 0 : idle_ + 1;
        gap_ = 1 - level / error;
        if (spec_.options.progress) { // the digits that agree double with each of the last steps
            const double digits = std::log(std::clamp(gap_, tolerance, 1.0)) / std::log(tolerance);
            spec_.options.progress(0.95 *
                                   std::max(std::sqrt(digits), 1 - std::pow(0.9, run_.iterations)));
        }
        run_.lower_bound = std::max(run_.lower_bound, bound);
        if (better || run_.converged) {
            parallel_copy(residual_.reference, run_.reference);
            run_.series.resize(series_.size());
            for_items(series_.size(),
                      [&](std::size_t k) { run_.series[k] = to_double(series_[k]); });
        }
        best_error_ = std::min(best_error_, error);
        best_strict_error_ = std::min(best_strict_error_, strict_error);
        best_level_ = std::max(best_level_, level);
        return true;
    }

    void measure_residual()
    {
        curve_.evaluate(residual_.reference);
        residual_.at_forced = curve_.forced_errors();
    }

    /// Corrects the filter while that helps. Returns how far from level the error still is.
    Size level_the_error(const Levelling<Real>& levelling, double accuracy)
    {
        Size misfit{infinity, infinity};
        if (std::isnan(to_double(levelling.level(residual_))))
            return misfit;
        for (int pass = 0; pass < max_corrections; ++pass) {
            corrector_.apply(levelling, residual_, series_);
            curve_.set(series_);
            measure_residual();
            level_ = to_double(levelling.level(residual_));
            const double before = misfit.strict;
            misfit = misfit_of(levelling);
            if (misfit.strict <= accuracy * std::abs(level_) || !(misfit.strict < 0.5 * before))
                break;
        }
        return misfit;
    }

    double distance_from_level(const Levelling<Real>& levelling, std::size_t k) const
    {
        return std::abs(residual_.reference[k].value -
                        to_double(levelling.levelled_error(k, level_)));
    }

    Size misfit_of(const Levelling<Real>& levelling) const
    {
        Size misfit = largest_of(residual_.reference.size(), [&](std::size_t k, Size& size) {
            const Sample& point = residual_.reference[k];
            const ErrorBound& allowed = spec_.intervals[point.piece].allowed;
            const double off = distance_from_level(levelling, k) - forgiven(point);
            size.raise_to(off * proportion(allowed),
                          (off - allowed.base_tolerance / 4) / allowed.share);
        });
        for (const double error : residual_.at_forced) {
            // A forced point is exact to round-off or not at all, so no tolerance applies.
            const double off = std::abs(error) - round_off * spec_.peak_gain / 4;
            const double weighted = off * spec_.max_weight();
            misfit.raise_to(off / spec_.peak_gain * std::abs(level_),
                            weighted + (off > 0 ? off / round_off * std::abs(level_) : 0));
        }
        return misfit;
    }

    /// Turns a weighted error into units of the level.
    double proportion(const ErrorBound& allowed) const
    {
        return allowed.base == 0 ? 1 : std::abs(level_) / allowed.at(std::abs(level_));
    }

    /// Round-off is forgiven as far as a filter with tame gaps has it, and no further.
    double forgiven(const Sample& point) const
    {
        return std::min(curve_.noise(point), spec_.round_off_floor(point) / 2);
    }

    /// The largest error, less round-off.
    Size excess() const
    {
        const Samples& extrema = curve_.extrema();
        return largest_of(extrema.size(), [&](std::size_t i, Size& largest) {
            const ErrorBound& allowed = spec_.intervals[extrema[i].piece].allowed;
            const double size = std::abs(extrema[i].value) - forgiven(extrema[i]);
            largest.raise_to(size * proportion(allowed), allowed.level_for(size));
        });
    }

    /// Its extrema are in units of the level, with signs that alternate across forced points too.
    void keep_as_sound()
    {
        parallel_copy(series_, sound_.series);
        sound_.reference = std::move(residual_.reference);
        sound_.level = level_;
        const Samples& found = curve_.extrema();
        Samples& extrema = sound_.extrema;
        extrema.clear();
        extrema.resize(found.size());
        for_items(found.size(), [&](std::size_t i) {
            Sample& point = extrema[i] = found[i];
            point.value *= spec_.alternation_sign(point.at - min_separation) *
                           proportion(spec_.intervals[point.piece].allowed);
        });
        const auto forced = [&](const Sample& point) {
            return spec_.alternation_sign(point.at - min_separation) !=
                   spec_.alternation_sign(point.at + min_separation);
        };
        if (!spec_.forced.empty())
            extrema.erase(std::remove_if(extrema.begin(), extrema.end(), forced), extrema.end());
    }

    bool lost_in_round_off() const
    {
        return std::all_of(curve_.extrema().begin(), curve_.extrema().end(), [&](const Sample& p) {
            const ErrorBound& allowed = spec_.intervals[p.piece].allowed;
            return allowed.level_for(std::abs(p.value) - spec_.round_off_floor(p) / 10) <= 0;
        });
    }

    /// The exact level on any reference is a lower bound. The computed one is off by round-off
    /// in the errors, and in the barycentric weights, which counts as far as they are not level.
    double proven_bound(const Levelling<Real>& levelling) const
    {
        const Reference& reference = residual_.reference;
        const double summing = double(reference.size()) * Precision<Real>::unit;
        double doubt = parallel_sum<double>(reference.size(), 64, [&](std::size_t k) {
            const Sample& point = reference[k];
            return levelling.sensitivity(k) *
                   (curve_.uncertainty(point) + summing * std::abs(point.value) +
                    0.05 * distance_from_level(levelling, k));
        });
        for (std::size_t j = 0; j < residual_.at_forced.size(); ++j)
            doubt += levelling.forced_sensitivity(j) *
                     (curve_.amplitude().noise_bound() + 0.05 * std::abs(residual_.at_forced[j]));
        return std::max(0.0, std::abs(level_) - doubt);
    }

    struct Iterate {
        Array<Real> series;
        Reference reference;
        Samples extrema;
        double level = 0;
    };

    ErrorCurve<Real>& curve_;
    const ScaledSpec& spec_;
    Corrector<Real> corrector_;
    Array<Real> series_;
    Residual residual_;
    double level_ = 0; // signed, as the error at the first point
    Iterate sound_;    // the last one that round-off did not spoil
    Step step_ = Step::unrestricted;
    ExchangeResult run_;
    double highest_level_ = highest_level(spec_);
    double best_error_ = infinity;
    double best_strict_error_ = infinity;
    double best_level_ = 0;
    double gap_ = 1;
    int idle_ = 0;
    bool polished_ = false;
};

} // namespace

template <class Real>
ExchangeResult exchange(ErrorCurve<Real>& curve, Reference start)
{
    return Exchange<Real>(curve, std::move(start)).run();
}

template ExchangeResult exchange(ErrorCurve<double>&, Reference);
template ExchangeResult exchange(ErrorCurve<Extended>&, Reference);

} // namespace remezfir
