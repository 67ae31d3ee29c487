// Solves the linear program
//    minimise peak_ratio subject to |A(f)| <= peak_ratio * A_max in the far stopbands,
// and subject to every constraint of constraints.h. A_max is the windowed filter's largest gain in
// the far stopbands. A is the amplitude of the windowed filter plus a linear combination of
// "corrections": a few dozen fixed sets of taps, each of which changes the response near a cutoff
// (see corrections.h). Their coefficients c are the unknowns.
//
// The program is solved as a least-distance problem, under the same constraints:
//    minimise |E c|^2 + (regularisation * |c|)^2 + (peak_ratio_weight * peak_ratio)^2
// E c is the effect of the corrections on the first constraints. The last term dominates. A change
// of basis turns this sum into the plain |x|^2 that `LeastDistance` minimises. The program starts
// with a subset of the constraints, and each round adds some that the taps violate.
#include "exchange/amplitude.h"
#include "exchange/validation.h"
#include "numeric/least_distance.h"
#include "numeric/vectors.h"
#include "windowed/constraints.h"
#include "windowed/corrections.h"

#include <remezfir/windowed.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace remezfir {
namespace {

using Vector = std::vector<double>;

/// If constraints are still violated after this many rounds, the windowed filter is returned.
constexpr int max_rounds = 24;

/// How far the linear program, and then the final taps, may violate a constraint, as fractions of
/// its scale. The second is looser, so that a constraint in the program is not added again.
constexpr double program_tolerance = 1e-3, taps_tolerance = 3e-3;

/// The far stopbands may exceed the program's peak ratio by this fraction, which is 0.1 dB.
constexpr double peak_ratio_tolerance = 0.012;

/// The solver minimises the norm of the unknowns. The peak ratio is scaled by this weight, so that
/// it dominates the norm and the solution has very nearly the lowest possible peak ratio.
constexpr double peak_ratio_weight = 1e5;

/// The weight of the corrections' coefficients in the norm. It penalises large coefficients that
/// nearly cancel, which would leave round-off in the taps.
constexpr double regularisation = 300;

/// Above this peak ratio the stopband improves by less than 1 dB, which is not worth changing the
/// taps.
constexpr double max_useful_peak_ratio = 0.89;

/// Peak ratios below this one, which is an improvement of 80 dB, are not resolved any further.
constexpr double min_peak_ratio = 1e-4;

/// The most constraints that one round adds, which bounds the work for a long filter.
constexpr std::size_t max_rows_per_round = 64;

/// Returns combinations of the corrections whose effects on `rows`, together with their regularised
/// coefficients, are orthonormal. It uses the modified Gram-Schmidt process.
std::vector<Vector> orthonormal_basis(const std::vector<Vector>& rows)
{
    const std::size_t size = rows.front().size();
    std::vector<Vector> basis, effects;
    for (std::size_t k = 0; k < size; ++k) {
        Vector combination(size), effect(rows.size() + size);
        combination[k] = 1;
        effect[rows.size() + k] = regularisation;
        for (std::size_t i = 0; i < rows.size(); ++i)
            effect[i] = rows[i][k];
        for (std::size_t j = 0; j < effects.size(); ++j) {
            const double projection = dot(effects[j], effect);
            add_multiple(effect, -projection, effects[j]);
            add_multiple(combination, -projection, basis[j]);
        }
        const double norm = std::sqrt(dot(effect, effect));
        for (Vector* vector : {&combination, &effect})
            for (double& value : *vector)
                value /= norm;
        basis.push_back(std::move(combination));
        effects.push_back(std::move(effect));
    }
    return basis;
}

class Program {
public:
    Program(const WindowedFilter& filter, Constraints constraints, double stopband_peak)
        : filter_(filter), constraints_(std::move(constraints)), corrections_(filter),
          stopband_peak_(stopband_peak), at_unit_gain_(corrections_.size())
    {
        corrections_.add_amplitudes(filter.unit_gain_at, 1, at_unit_gain_);
        std::vector<const Constraint*> first;
        std::vector<Vector> rows;
        for (const Constraint& constraint : constraints_.rows)
            if (constraint.initial) {
                first.push_back(&constraint);
                rows.push_back(effects_on(constraint));
            }
        basis_ = orthonormal_basis(rows);
        solver_ = LeastDistance(basis_.size() + 1);
        for (std::size_t i = 0; i < first.size(); ++i)
            add(*first[i], rows[i]);
    }

    /// Solves twice. The far stopbands end up well below their constraints' scales, so the second
    /// pass tightens the tolerance in proportion to the peak ratio.
    bool solve()
    {
        return solver_.solve(program_tolerance) &&
               solver_.solve(program_tolerance * std::clamp(peak_ratio(), min_peak_ratio, 1.0));
    }

    double peak_ratio() const { return solver_.point().back() / peak_ratio_weight; }

    Vector taps() const
    {
        Vector coefficients(corrections_.size());
        for (std::size_t j = 0; j < basis_.size(); ++j)
            add_multiple(coefficients, solver_.point()[j], basis_[j]);
        const Vector change = corrections_.half_taps(coefficients);
        const double window_scale = 1 - dot(coefficients, at_unit_gain_);
        const std::size_t middle = change.size() - 1;
        Vector taps(filter_.taps.size());
        for (std::size_t n = 0; n <= middle; ++n)
            taps[middle - n] = taps[middle + n] =
                window_scale * filter_.taps[middle + n] + change[n];
        return taps;
    }

    /// Adds constraints at the local maxima of the violation by `taps`. Returns false if the taps
    /// satisfy every constraint.
    bool add_violated_constraints(const Vector& taps)
    {
        Vector amplitudes;
        response_.set(type_.series(taps).data(), type_.terms());
        response_.at(constraints_.frequencies, amplitudes, {});
        const double ceiling =
            (1 + peak_ratio_tolerance) * std::max(peak_ratio(), min_peak_ratio) * stopband_peak_ +
            constraints_.float32_noise;
        const auto& constraints = constraints_.rows;
        Vector violation(constraints.size() + 2);
        for (std::size_t i = 0; i < constraints.size(); ++i) {
            const Constraint& constraint = constraints[i];
            const double value = constraint.value(amplitudes);
            violation[i + 1] =
                std::max(value - constraint.upper, constraint.lower - value) / constraint.scale -
                taps_tolerance;
            if (constraint.minimised)
                violation[i + 1] = std::max(violation[i + 1], std::abs(value) / ceiling - 1);
        }
        std::vector<std::pair<double, std::size_t>> peaks;
        for (std::size_t i = 1; i <= constraints.size(); ++i)
            if (violation[i] > 0 && violation[i] >= violation[i - 1] &&
                violation[i] > violation[i + 1])
                peaks.emplace_back(-violation[i], i - 1);
        // Neighbouring lobes are violated together, so the worst and an even sample of the rest
        // suffice.
        std::sort(peaks.begin(), peaks.end());
        const std::size_t stride = peaks.size() / max_rows_per_round + 1;
        for (std::size_t i = 0; i < peaks.size(); i += stride)
            add(constraints[peaks[i].second], effects_on(constraints[peaks[i].second]));
        return !peaks.empty();
    }

private:
    /// Returns the effect of each correction on a constraint, in units of the constraint's scale.
    /// It includes the rescaling of the windowed filter that keeps the gain at `unit_gain_at` equal
    /// to 1.
    Vector effects_on(const Constraint& constraint) const
    {
        const double factor = 1 / constraint.scale;
        Vector row(corrections_.size());
        corrections_.add_amplitudes(constraints_.frequencies[constraint.first], factor, row);
        if (constraint.sign != 0)
            corrections_.add_amplitudes(constraints_.frequencies[constraint.second],
                                        constraint.sign * factor, row);
        add_multiple(row, -constraint.value(constraints_.amplitudes) * factor, at_unit_gain_);
        return row;
    }

    void add(const Constraint& constraint, const Vector& effects)
    {
        const double factor = 1 / constraint.scale,
                     value = constraint.value(constraints_.amplitudes);
        Vector row(basis_.size() + 1);
        for (std::size_t j = 0; j < basis_.size(); ++j)
            row[j] = dot(effects, basis_[j]);
        for (const double side : {1.0, -1.0}) {
            row.back() = 0;
            solver_.add_row(row, side * factor *
                                     ((side > 0 ? constraint.upper : constraint.lower) - value));
            if (constraint.minimised) {
                row.back() = -factor * stopband_peak_ / peak_ratio_weight;
                solver_.add_row(row, factor * (constraints_.float32_noise / 2 - side * value));
            }
            // The solver takes only upper limits, row . x <= b. The lower limit is therefore added
            // in the second pass as -row . x <= -b.
            for (double& entry : row)
                entry = -entry;
        }
    }

    const WindowedFilter& filter_;
    const Constraints constraints_;
    const Corrections corrections_;
    const double stopband_peak_; ///< The windowed filter's largest gain in the far stopbands.
    const FilterType type_{filter_.taps.size(), false};
    Amplitude<double> response_{type_};
    Vector at_unit_gain_;
    std::vector<Vector> basis_;
    LeastDistance solver_{0};
};

} // namespace

Vector deepened(const WindowedFilter& filter, const Poll& poll)
{
    const auto& cutoffs = filter.cutoffs;
    require(filter.taps.size() % 2 == 1 && filter.width > 0 && filter.last_lobes >= 0,
            "a windowed filter has an odd number of taps, and a positive width");
    require(!cutoffs.empty() && cutoffs.size() <= 2 && 0 <= cutoffs.front() &&
                cutoffs.front() <= cutoffs.back() && cutoffs.back() <= 1,
            "a windowed filter has one cutoff, or two that ascend, within [0, 1]");
    if (filter.width >= 1) // there is no far stopband
        return filter.taps;
    Constraints constraints = constraints_of(filter);
    double stopband_peak = 0;
    for (const Constraint& constraint : constraints.rows)
        if (constraint.minimised)
            stopband_peak =
                std::max(stopband_peak, std::abs(constraint.value(constraints.amplitudes)));
    if (stopband_peak < 2 * constraints.float32_noise)
        return filter.taps;
    Program program(filter, std::move(constraints), stopband_peak);
    for (int round = 0; round < max_rounds; ++round) {
        if (!program.solve() || !(program.peak_ratio() < max_useful_peak_ratio))
            break;
        Vector taps = program.taps();
        if (!program.add_violated_constraints(taps))
            return taps;
        if (poll)
            poll();
    }
    return filter.taps;
}

} // namespace remezfir
