// A linear program: the least `level` for which |A| <= level * (the windowed filter's largest |A|)
// in the far stopbands, within every limit. The unknowns are the amounts of the corrections. It
// starts with a sample of the limits, and takes in the others as the taps break them.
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

constexpr int most_rounds = 24;

/// Shares of a limit's size: by how much the program, and then the taps, may pass it.
constexpr double program_tolerance = 1e-3, taps_tolerance = 3e-3;

/// By how much the far stopbands may pass the program's level: 0.1 dB.
constexpr double level_tolerance = 0.012;

/// The solver finds the shortest point. With this weight, that has next to the least level.
constexpr double level_weight = 1e5;

/// The amounts count this much in the point's length. Large ones that nearly cancel would leave
/// round-off in the taps.
constexpr double amount_weight = 300;

/// Above this level, the gain is under 1 dB, and not worth a change of taps.
constexpr double highest_useful_level = 0.89;

/// Below this level, 80 dB better than the windowed filter, the search goes no further.
constexpr double least_level = 1e-4;

/// The most rows that one round adds, which bounds the work on a long filter.
constexpr std::size_t most_added = 64;

/// Mixtures of the corrections whose effects on these rows are orthonormal, by Gram-Schmidt.
std::vector<Vector> orthonormal_mixtures(const std::vector<Vector>& rows)
{
    const std::size_t size = rows.front().size();
    std::vector<Vector> mixtures, effects;
    for (std::size_t k = 0; k < size; ++k) {
        Vector mixture(size), effect(rows.size() + size);
        mixture[k] = 1;
        effect[rows.size() + k] = amount_weight;
        for (std::size_t i = 0; i < rows.size(); ++i)
            effect[i] = rows[i][k];
        for (std::size_t j = 0; j < effects.size(); ++j) {
            const double share = dot(effects[j], effect);
            add_multiple(effect, -share, effects[j]);
            add_multiple(mixture, -share, mixtures[j]);
        }
        const double left = std::sqrt(dot(effect, effect));
        for (Vector* vector : {&mixture, &effect})
            for (double& value : *vector)
                value /= left;
        mixtures.push_back(std::move(mixture));
        effects.push_back(std::move(effect));
    }
    return mixtures;
}

class Program {
public:
    Program(const WindowedFilter& filter, Constraints constraints, double highest)
        : filter_(filter), constraints_(std::move(constraints)), corrections_(filter),
          highest_(highest), at_unit_gain_(corrections_.size())
    {
        corrections_.add_amplitudes(filter.unit_gain_at, 1, at_unit_gain_);
        std::vector<const Constraint*> first;
        std::vector<Vector> rows;
        for (const Constraint& constraint : constraints_.rows)
            if (constraint.initial) {
                first.push_back(&constraint);
                rows.push_back(effects_on(constraint));
            }
        mixtures_ = orthonormal_mixtures(rows);
        solver_ = LeastDistance(mixtures_.size() + 1);
        for (std::size_t i = 0; i < first.size(); ++i)
            add(*first[i], rows[i]);
    }

    /// The far stopbands end up far inside their limits' sizes, so they need a finer tolerance.
    bool solve()
    {
        return solver_.solve(program_tolerance) &&
               solver_.solve(program_tolerance * std::clamp(level(), least_level, 1.0));
    }

    double level() const { return solver_.point().back() / level_weight; }

    Vector taps() const
    {
        Vector coefficients(corrections_.size());
        for (std::size_t j = 0; j < mixtures_.size(); ++j)
            add_multiple(coefficients, solver_.point()[j], mixtures_[j]);
        const Vector change = corrections_.half_taps(coefficients);
        const double kept = 1 - dot(coefficients, at_unit_gain_);
        const std::size_t middle = change.size() - 1;
        Vector taps(filter_.taps.size());
        for (std::size_t n = 0; n <= middle; ++n)
            taps[middle - n] = taps[middle + n] = kept * filter_.taps[middle + n] + change[n];
        return taps;
    }

    /// Takes in the limits at which `taps` are furthest out. False if they keep every limit.
    bool add_broken_limits(const Vector& taps)
    {
        Vector amplitudes;
        response_.set(type_.series(taps).data(), type_.terms());
        response_.at(constraints_.frequencies, amplitudes, {});
        const double ceiling = (1 + level_tolerance) * std::max(level(), least_level) * highest_ +
                               constraints_.float32_noise;
        const auto& constraints = constraints_.rows;
        Vector excess(constraints.size() + 2);
        for (std::size_t i = 0; i < constraints.size(); ++i) {
            const Constraint& constraint = constraints[i];
            const double value = constraint.value(amplitudes);
            excess[i + 1] =
                std::max(value - constraint.upper, constraint.lower - value) / constraint.size -
                taps_tolerance;
            if (constraint.minimised)
                excess[i + 1] = std::max(excess[i + 1], std::abs(value) / ceiling - 1);
        }
        std::vector<std::pair<double, std::size_t>> peaks;
        for (std::size_t i = 1; i <= constraints.size(); ++i)
            if (excess[i] > 0 && excess[i] >= excess[i - 1] && excess[i] > excess[i + 1])
                peaks.emplace_back(-excess[i], i - 1);
        // The worst, and an even sample of the others, since neighbouring lobes break together.
        std::sort(peaks.begin(), peaks.end());
        const std::size_t stride = peaks.size() / most_added + 1;
        for (std::size_t i = 0; i < peaks.size(); i += stride)
            add(constraints[peaks[i].second], effects_on(constraints[peaks[i].second]));
        return !peaks.empty();
    }

private:
    /// Each correction comes with the change of scale that keeps the unit gain.
    Vector effects_on(const Constraint& constraint) const
    {
        const double scale = 1 / constraint.size;
        Vector row(corrections_.size());
        corrections_.add_amplitudes(constraints_.frequencies[constraint.first], scale, row);
        if (constraint.sign != 0)
            corrections_.add_amplitudes(constraints_.frequencies[constraint.second],
                                        constraint.sign * scale, row);
        add_multiple(row, -constraint.value(constraints_.amplitudes) * scale, at_unit_gain_);
        return row;
    }

    void add(const Constraint& constraint, const Vector& effects)
    {
        const double scale = 1 / constraint.size, value = constraint.value(constraints_.amplitudes);
        Vector row(mixtures_.size() + 1);
        for (std::size_t j = 0; j < mixtures_.size(); ++j)
            row[j] = dot(effects, mixtures_[j]);
        for (const double side : {1.0, -1.0}) {
            row.back() = 0;
            solver_.add_row(row, side * scale *
                                     ((side > 0 ? constraint.upper : constraint.lower) - value));
            if (constraint.minimised) {
                row.back() = -scale * highest_ / level_weight;
                solver_.add_row(row, scale * (constraints_.float32_noise / 2 - side * value));
            }
            for (double& entry : row)
                entry = -entry;
        }
    }

    const WindowedFilter& filter_;
    const Constraints constraints_;
    const Corrections corrections_;
    const double highest_; ///< The windowed filter's largest gain in the far stopbands.
    const FilterType type_{filter_.taps.size(), false};
    Amplitude<double> response_{type_};
    Vector at_unit_gain_;
    std::vector<Vector> mixtures_;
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
    double highest = 0;
    for (const Constraint& constraint : constraints.rows)
        if (constraint.minimised)
            highest = std::max(highest, std::abs(constraint.value(constraints.amplitudes)));
    if (highest < 2 * constraints.float32_noise)
        return filter.taps;
    Program program(filter, std::move(constraints), highest);
    for (int round = 0; round < most_rounds; ++round) {
        if (!program.solve() || !(program.level() < highest_useful_level))
            break;
        Vector taps = program.taps();
        if (!program.add_broken_limits(taps))
            return taps;
        if (poll)
            poll();
    }
    return filter.taps;
}

} // namespace remezfir
