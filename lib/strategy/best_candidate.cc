#include "strategy/best_candidate.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace remezfir {
namespace {

/// If an error is this far above the lower bound, and round-off can explain it, the outcome is
/// reported as round-off and not as optimal.
constexpr double max_error_over_bound = 1.01;

double highest_peak(const Certificate& certificate)
{
    double highest = 0;
    for (const GapPeak& peak : certificate.peaks)
        highest = std::max(highest, peak.gain);
    return highest;
}

} // namespace

Outcome BestCandidate::outcome(const Candidate& candidate) const
{
    const Certificate& certificate = candidate.certificate;
    if (certificate.at_round_off())
        return Outcome::round_off;
    const double level = std::max(certificate.level_plus_round_off, candidate.proven_level);
    const bool close = certificate.error_less_round_off <= level * (1 + spec_.options.tolerance);
    return close ? Outcome::optimal : Outcome::failed;
}

std::pair<int, double> BestCandidate::rank(const Candidate& candidate) const
{
    // At round-off the errors are not worth comparing, so the lowest peak in the gaps wins.
    if (outcome(candidate) == Outcome::round_off)
        return {0, highest_peak(candidate.certificate)};
    const Certificate& certificate = candidate.certificate;
    return {outcome(candidate) == Outcome::optimal ? 1 : 2,
            std::max(certificate.error, certificate.error_less_round_off)};
}

void BestCandidate::consider(Candidate candidate)
{
    raise_lower_bound(candidate.certificate.lower_bound);
    if (std::isfinite(candidate.certificate.error) && (!best_ || rank(candidate) < rank(*best_)))
        best_ = std::move(candidate);
}

bool BestCandidate::is_final() const
{
    return at_round_off(0) || (best_ && outcome(*best_) == Outcome::optimal);
}

bool BestCandidate::at_round_off(double gain) const
{
    return best_ && outcome(*best_) == Outcome::round_off &&
           highest_peak(best_->certificate) <= gain * spec_.peak_gain;
}

Result BestCandidate::result(Outcome otherwise) &&
{
    if (!best_)
        best_ = {{0.0}, certify<double>(spec_, {0.0}), spec_.options.start, false};
    Certificate& certificate = best_->certificate;
    Result result;
    result.outcome = outcome(*best_) == Outcome::failed ? otherwise : outcome(*best_);
    // A band with a very large weight can be at round-off and still have the largest weighted
    // error.
    const bool heavy_round_off =
        result.outcome == Outcome::optimal &&
        certificate.error > max_error_over_bound * lower_bound_ &&
        certificate.error <= round_off * spec_.peak_gain * spec_.max_weight();
    if (result.outcome != Outcome::round_off)
        result.reference = std::move(certificate.reference);
    if (heavy_round_off)
        result.outcome = Outcome::round_off;
    result.taps = spec_.type.taps(best_->series);
    result.error = certificate.error * spec_.scale;
    result.lower_bound = std::min(lower_bound_, certificate.error) * spec_.scale;
    result.band_errors = std::move(certificate.band_errors);
    result.peaks = std::move(certificate.peaks);
    result.weighted_band_errors = std::move(certificate.weighted_band_errors);
    for (auto* values : {&result.taps, &result.band_errors, &result.weighted_band_errors})
        for (double& value : *values)
            value *= spec_.scale;
    for (GapPeak& peak : result.peaks)
        peak.gain *= spec_.scale;
    result.start = best_->start;
    result.extended_precision = best_->extended_precision;
    return result;
}

} // namespace remezfir
