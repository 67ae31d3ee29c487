// The order in which methods are tried. Each is dearer than the last.
#include "exchange/exchange.h"
#include "start/start.h"
#include "strategy/best_candidate.h"
#include "strategy/round_off_length.h"
#include "strategy/window.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <optional>
#include <utility>
#include <vector>

namespace remezfir {
namespace {

constexpr Start all_starts[] = {Start::equilibrium, Start::leja, Start::scaling, Start::fekete,
                                Start::uniform};

/// From this many terms on, it pays to look for a much shorter filter first.
constexpr std::size_t long_filter_terms = 1024;

/// Past this many, extended precision is avoided where it would only sharpen a figure.
constexpr std::size_t very_long_filter_terms = 16'384;

/// The weight of a guard on a gap, as a share of the heaviest band's, and the factor between tries.
constexpr double first_guard_share = 1e-15;
constexpr double guard_step = 4;

class Designer {
public:
    explicit Designer(const ScaledSpec& spec) : spec_(spec), best_(spec) {}

    Result design() &&
    {
        const std::size_t terms = spec_.type.terms();
        try_window();
        if (!finished() && !spec_.options.warm_start.empty())
            try_double(warm_reference(spec_, spec_.options.warm_start), Start::scaling);
        if (!finished() && terms >= long_filter_terms)
            try_shorter(terms / 8);
        if (!finished() && !best_.at_round_off())
            try_exchange();
        // Beside a loosely held band, the others reach round-off sooner than could be foreseen.
        if (!finished() && !fewest_for_round_off_ && spec_.constrained())
            search_shorter(terms * 4 / 5);
        if (!finished() && !rounded_optimum_will_do_ && !spec_.gaps().empty())
            try_guarded();
        const Outcome otherwise = precision_limited_ ? Outcome::precision_limited : Outcome::failed;
        Result result = unreachable_ ? *unreachable_ : std::move(best_).result(otherwise);
        result.iterations = iterations_;
        return result;
    }

private:
    bool finished() const { return unreachable_ || best_.is_final(); }

    void try_window()
    {
        if (const std::vector<double> series = windowed_series(spec_); !series.empty())
            offer_shorter(series, spec_.options.start, false);
    }

    /// Looks for a shorter filter that is at round-off already. The full length would only add
    /// freedom that the bands cannot pin down, which goes into peaks between them.
    void try_shorter(std::size_t limit)
    {
        fewest_for_round_off_ = terms_for_round_off(spec_.unconstrained().evenly_weighted(), limit);
        if (fewest_for_round_off_)
            search_shorter(*fewest_for_round_off_);
    }

    void search_shorter(std::size_t terms)
    {
        const ScaledSpec even = spec_.evenly_weighted();
        // A length that the exchange fails at is too long: its level is lost in the noise.
        std::size_t too_few = spec_.forced.size(), too_many = spec_.type.terms() + 1;
        for (int attempt = 0; attempt < 10 && too_few + 1 < too_many; ++attempt) {
            const ScaledSpec shorter =
                even.with_terms(std::clamp(terms, too_few + 1, too_many - 1));
            terms = shorter.type.terms();
            const ExchangeResult run = run_extended(shorter, quick_reference(shorter));
            if (!run.series.empty() && offer_shorter(run.series, Start::equilibrium, true))
                return;
            const double level = run.lower_bound / (even.zero_filter_level() * round_off);
            if (run.converged && (level < 0.1 || level > 1e8)) // rounding, or a ceiling, spoils it
                return;
            (level >= 0.1 ? too_few : too_many) = terms;
            const double growth = level >= 0.1 ? std::log10(20 * level) / 12 : -0.15;
            terms = std::size_t(double(terms) * (1 + growth)) + (growth > 0);
            if (too_many <= spec_.type.terms() && (terms <= too_few || terms >= too_many))
                terms = (too_few + too_many) / 2;
        }
    }

    void try_exchange()
    {
        std::vector<Start> starts{spec_.options.start};
        std::copy_if(std::begin(all_starts), std::end(all_starts), std::back_inserter(starts),
                     [&](Start start) { return start != spec_.options.start; });
        bool first = true;
        for (const Start start : starts) {
            Reference reference = first_reference(spec_, start);
            if (reference.empty())
                continue;
            reference = try_double(std::move(reference), start);
            if (!finished() && std::exchange(first, false) && !fewest_for_round_off_)
                try_shorter(spec_.type.terms());
            // It knows nothing of the points that a ceiling or a held band calls for.
            if (!finished() && spec_.constrained() && start == Start::equilibrium)
                continue;
            if (finished() || try_extended(std::move(reference), start) || finished())
                return;
            // Leja points suit any bands, so if they level to nothing, precision is what lacks.
            if (start == Start::leja && !ever_levelled_ && !spec_.constrained())
                return;
        }
    }

    /// Returns the reference, as far along as double precision takes it.
    Reference try_double(Reference reference, Start start)
    {
        ErrorCurve<double> curve(spec_);
        ExchangeResult run = exchange(curve, std::move(reference));
        iterations_ += run.iterations;
        take_bound(run);
        if (run.converged) {
            Certificate certificate = certify(curve);
            // If the margin for round-off spoils the proof, measure again without it.
            const double bound = std::max(certificate.lower_bound, run.lower_bound);
            if (bound < certificate.error * (1 - slack_in_the_proof()))
                certificate = certify<Extended>(spec_, run.series);
            offer(run, std::move(certificate), start, false);
        }
        return std::move(run.reference);
    }

    /// For a very long filter, measuring again would take several times as long as the design.
    double slack_in_the_proof() const
    {
        const double tolerance = spec_.options.tolerance;
        const bool very_long = spec_.type.terms() > very_long_filter_terms;
        return very_long && tolerance >= 1e-4 ? std::max(tolerance, 1e-3) : tolerance;
    }

    void take_bound(const ExchangeResult& run)
    {
        best_.raise_lower_bound(run.lower_bound);
        if (run.unreachable) {
            unreachable_.emplace();
            unreachable_->outcome = Outcome::unreachable;
            unreachable_->lower_bound = run.lower_bound * spec_.scale;
            unreachable_->reference = frequencies_of(run.reference);
        }
    }

    void offer(const ExchangeResult& run, Certificate certificate, Start start,
               bool extended_precision)
    {
        if (certificate.reference.empty() && run.converged)
            certificate.reference = frequencies_of(run.reference);
        best_.consider(
            {run.series, std::move(certificate), start, extended_precision, run.lower_bound});
    }

    /// Returns whether it found the optimum, whatever rounding then did to it.
    bool try_extended(Reference reference, Start start)
    {
        const ExchangeResult run = run_extended(spec_, std::move(reference));
        take_bound(run);
        if (run.series.empty())
            return false;
        ever_levelled_ |= run.lower_bound > 0;
        Certificate certificate = certify<Extended>(spec_, run.series);
        if (run.converged) {
            // Guards could gain next to nothing, and would cost the alternation that proves it.
            precision_limited_ = !spec_.gaps().empty();
            rounded_optimum_will_do_ =
                !certificate.at_round_off() &&
                certificate.error <= 1.01 * certificate.lower_bound +
                                         5 * round_off * spec_.peak_gain * spec_.max_weight();
        }
        offer(run, std::move(certificate), start, true);
        return run.converged;
    }

    /// Rounding the taps adds an error of about 1e-16 of the highest gain. A guard on the gaps
    /// that is a little heavier than that gives up just the peak that the taps could not hold.
    void try_guarded()
    {
        const std::size_t terms = spec_.type.terms();
        for (std::size_t fewer = 2 * fewest_for_round_off_.value_or(terms); 2 * fewer <= terms;
             fewer *= 2) {
            const ScaledSpec shorter = spec_.with_terms(fewer).with_guards(first_guard_share);
            const ExchangeResult run = run_extended(shorter, first_reference(shorter, Start::leja));
            if (run.converged)
                offer_shorter(run.series, Start::leja, true);
            const bool costly = 2 * fewer > long_filter_terms;
            if (costly ? best_.at_round_off() : best_.at_round_off(2))
                return;
        }
        for (const Start start : {Start::leja, Start::scaling, Start::fekete}) {
            const Reference reference =
                first_reference(spec_.with_guards(first_guard_share), start);
            if (const auto first = guarded_attempt(first_guard_share, reference, start)) {
                precision_limited_ = true;
                if (!follow_guards(*first, 1 / guard_step))
                    follow_guards(*first, guard_step);
                return;
            }
        }
    }

    struct Guarded {
        double share;
        Reference reference;
        Start start;
        double error;
    };

    std::optional<Guarded> guarded_attempt(double share, const Reference& reference, Start start)
    {
        const ExchangeResult run = run_extended(spec_.with_guards(share), reference);
        if (!run.converged)
            return std::nullopt;
        Certificate certificate = certify<Extended>(spec_, run.series);
        const double error = certificate.error;
        best_.consider({run.series, std::move(certificate), start, true});
        return Guarded{share, run.reference, start, error};
    }

    /// Changes the guards' weight by `factor` while that pays. Returns whether it ever did.
    bool follow_guards(Guarded from, double factor)
    {
        int steps = 0;
        for (; steps < 4 && !best_.is_final() && !best_.at_round_off(); ++steps) {
            const auto next = guarded_attempt(from.share * factor, from.reference, from.start);
            if (!next || next->error > 0.995 * from.error)
                break;
            from = *next;
        }
        return steps > 0;
    }

    ExchangeResult run_extended(const ScaledSpec& spec, Reference reference)
    {
        if (reference.empty())
            return {};
        ExchangeResult run = exchange<Extended>(spec, std::move(reference));
        iterations_ += run.iterations;
        return run;
    }

    /// A shorter filter proves nothing about the full length, so only round-off will do.
    bool offer_shorter(const std::vector<double>& series, Start start, bool extended_precision)
    {
        const ScaledSpec shorter = spec_.with_terms(series.size());
        Certificate certificate = series.size() > very_long_filter_terms
                                      ? certify<double>(shorter, series)
                                      : certify<Extended>(shorter, series);
        if (!certificate.at_round_off())
            return false;
        certificate.lower_bound = 0;
        best_.consider({series, std::move(certificate), start, extended_precision});
        return true;
    }

    const ScaledSpec& spec_;
    BestCandidate best_;
    int iterations_ = 0;
    std::optional<std::size_t> fewest_for_round_off_;
    std::optional<Result> unreachable_;
    bool ever_levelled_ = false;
    bool precision_limited_ = false;
    bool rounded_optimum_will_do_ = false;
};

} // namespace

Result minimax(const Problem& problem, const Options& options)
{
    const BlockPool pool;
    const ScaledSpec spec(problem, options);
    return Designer(spec).design();
}

} // namespace remezfir
