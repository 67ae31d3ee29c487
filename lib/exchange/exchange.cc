#include "exchange/exchange.h"

#include "exchange/alternation.h"
#include "exchange/correction.h"

#include <limits>

namespace remezfir {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr int max_corrections = 12;
constexpr int max_idle_iterations = 4;

/// The largest of size(point, index) and zero; infinite if any is NaN.
template <class Size>
double largest(const std::vector<Sample>& points, Size size)
{
    double result = 0;
    for (std::size_t k = 0; k < points.size(); ++k) {
        const double one = size(points[k], k);
        if (std::isnan(one))
            return infinity;
        result = std::max(result, one);
    }
    return result;
}

template <class Real>
class Exchange {
public:
    Exchange(ErrorCurve<Real>& curve, Reference start)
        : curve_(curve), task_(curve.task()), corrector_(task_.type),
          series_(task_.type.terms(), Real(0.0)), reference_(std::move(start))
    {
    }

    Run run()
    {
        run_.reference = reference_;
        curve_.evaluate(reference_);
        int retreats = 0;
        while (run_.iterations < task_.options.max_iterations) {
            task_.poll();
            ++run_.iterations;
            if (iterate()) {
                if (run_.converged || idle_ == max_idle_iterations)
                    break;
                sound_ = {series_, reference_, curve_.extrema(), level_};
                if (step_ != Step::free && run_.iterations % 2)
                    step_ = std::max(Step::local, Step(int(step_) - 1));
            } else {
                if (sound_.series.empty() || step_ == Step::single || ++retreats > max_retreats)
                    break;
                step_ = Step(int(step_) + 1);
                series_ = sound_.series;
                curve_.set(series_);
            }
            reference_ = next_reference(sound_.reference, sound_.level, sound_.extrema, step_);
            if (reference_.size() != task_.type.reference_size())
                break;
            curve_.evaluate(reference_);
        }
        if (run_.converged)
            curve_.polish();
        return std::move(run_);
    }

private:
    /// Double precision soon hands over to extended, which has nothing to hand over to.
    static constexpr int max_retreats = std::is_same_v<Real, double> ? 2 : 40;

    /// Levels the error on the reference and finds its extrema. False if round-off spoilt that.
    bool iterate()
    {
        const double tolerance = task_.options.tolerance;
        const double misfit = level_the_error(std::max(tolerance / 8, gap_ / 100));
        if (!std::isfinite(misfit))
            return false;
        const double level = std::abs(level_);
        curve_.search();
        if (excess() <= level * (1.02 + tolerance))
            curve_.polish();
        const double error = excess();
        run_.converged = lost_in_round_off() || (error <= level * (1 + 0.7 * tolerance) &&
                                                 misfit <= level * tolerance / 4);
        // In exact arithmetic the level rises, and stays below every error.
        const bool plausible = level >= 0.5 * best_level_ && level <= 2 * best_error_;
        if (!run_.converged && !(plausible && misfit < 0.1 * std::min(error, best_error_)))
            return false;

        idle_ = error < 0.99 * best_error_ || level > best_level_ * (1 + 1e-12) ? 0 : idle_ + 1;
        gap_ = 1 - level / error;
        run_.lower_bound = std::max(run_.lower_bound, proven_bound());
        if (error < best_error_ || run_.converged) {
            best_error_ = error;
            run_.reference = reference_;
            run_.series.resize(series_.size());
            std::transform(series_.begin(), series_.end(), run_.series.begin(),
                           [](const Real& term) { return to_double(term); });
        }
        best_level_ = std::max(best_level_, level);
        return true;
    }

    /// Corrects the filter while that helps. Returns how far from level the error still is.
    double level_the_error(double accuracy)
    {
        const Levelling<Real> levelling(task_, reference_);
        double misfit = infinity;
        for (int pass = 0; pass < max_corrections; ++pass) {
            corrector_.apply(levelling, reference_, series_);
            curve_.set(series_);
            curve_.evaluate(reference_);
            level_ = to_double(levelling.level(reference_));
            const double before = misfit;
            misfit = largest(reference_, [&](const Sample& point, std::size_t k) {
                return std::abs(point.value - alternated(level_, k)) - forgiven(point);
            });
            if (misfit <= accuracy * std::abs(level_) || !(misfit < 0.5 * before))
                break;
        }
        return misfit;
    }

    /// Round-off is forgiven as far as a filter with tame gaps has it, and no further.
    double forgiven(const Sample& point) const
    {
        return std::min(curve_.noise(point), task_.allowance(point) / 2);
    }

    /// The largest error, less round-off.
    double excess() const
    {
        return largest(curve_.extrema(), [&](const Sample& point, std::size_t) {
            return std::abs(point.value) - forgiven(point);
        });
    }

    bool lost_in_round_off() const
    {
        return std::all_of(curve_.extrema().begin(), curve_.extrema().end(), [&](const Sample& p) {
            return std::abs(p.value) <= task_.allowance(p) / 10;
        });
    }

    double proven_bound() const
    {
        double bound = infinity;
        for (std::size_t k = 0; k < reference_.size(); ++k) {
            if (!(reference_[k].value * alternated(level_, k) > 0))
                return 0;
            bound = std::min(bound, curve_.certain_size(reference_[k]));
        }
        return bound;
    }

    struct Iterate {
        std::vector<Real> series;
        Reference reference;
        std::vector<Sample> extrema;
        double level = 0;
    };

    ErrorCurve<Real>& curve_;
    const Task& task_;
    Corrector<Real> corrector_;
    std::vector<Real> series_;
    Reference reference_;
    double level_ = 0; // signed: the error at the first point
    Iterate sound_;    // the last one that round-off did not spoil
    Step step_ = Step::free;
    Run run_;
    double best_error_ = infinity;
    double best_level_ = 0;
    double gap_ = 1;
    int idle_ = 0;
};

} // namespace

template <class Real>
Run exchange(ErrorCurve<Real>& curve, Reference start)
{
    return Exchange<Real>(curve, std::move(start)).run();
}

template Run exchange(ErrorCurve<double>&, Reference);
template Run exchange(ErrorCurve<Extended>&, Reference);

} // namespace remezfir
