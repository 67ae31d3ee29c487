#include "exchange/correction.h"

#include "numeric/parallel.h"
#include "numeric/size_cache.h"

#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace remezfir {
namespace {

/// From this grid size on, several short FFTs are used in place of one long one. They have more
/// overhead, but they fit in the cache and can run in parallel. The crossover is empirical.
constexpr std::size_t min_split_cells = 8192;

template <class Real>
std::size_t correction_cells(FilterType type)
{
    return transform_size<Real>(type.terms() + 1);
}

} // namespace

CorrectionGrid::CorrectionGrid(std::size_t count)
    : cells(count), angles_(shared_for_size<SineTable>(count))
{
}

const Abscissae& CorrectionGrid::abscissae()
{
    if (!points_.size()) {
        points_ = Abscissae(cells + 1);
        for (std::size_t j = 0; j <= cells; ++j)
            points_.set(j, angles_->cos(2 * j));
    }
    return points_;
}

Residual Residual::of_zero(const ScaledSpec& spec, Reference reference)
{
    spec.fill_errors(reference);
    Residual residual{std::move(reference), {}};
    for (const ForcedPoint& point : spec.forced)
        residual.at_forced.push_back(point.gain);
    return residual;
}

template <class Real>
Levelling<Real>::Levelling(const ScaledSpec& spec, const Reference& reference)
    : points_(reference.size()), inverse_weights_(reference.size() + spec.forced.size()),
      duals_(inverse_weights_.size())
{
    Array<double> frequencies(inverse_weights_.size());
    const auto set_node = [&](std::size_t node, double f, double weight) {
        frequencies[node] = f;
        inverse_weights_[node] = 1 / (weight * spec.type.factor(f));
    };
    for_items(reference.size(), [&](std::size_t k) {
        const Sample& point = reference[k];
        const ErrorBound& allowed = spec.intervals[point.piece].allowed;
        const std::size_t node = k + spec.forced_below(point.at);
        const double sign = node % 2 ? -1 : 1;
        points_[k] = {node, sign * allowed.base, sign * allowed.share};
        set_node(node, point.at, point.weight);
    });
    for (const ForcedPoint& forced : spec.forced) {
        const auto later =
            std::partition_point(reference.begin(), reference.end(),
                                 [&](const Sample& point) { return point.at <= forced.frequency; });
        forced_nodes_.push_back(forced_nodes_.size() + std::size_t(later - reference.begin()));
        set_node(forced_nodes_.back(), forced.frequency, 1);
    }

    if constexpr (std::is_same_v<Real, double>)
        multipole_ =
            Multipole::make(frequencies, correction_cells<Real>(spec.type), spec.options.poll);
    if (!multipole_)
        direct_.emplace(Abscissae::of<Real>(frequencies), spec.options.poll);
    const Array<double>& weights = multipole_ ? multipole_->weights() : direct_->weights();
    for_items(duals_.size(),
              [&](std::size_t n) { duals_[n] = Real(weights[n]) * Real(inverse_weights_[n]); });
    const auto total_of = [&](double Point::* part) {
        return parallel_sum<Real>(points_.size(), light_item_cost, [&](std::size_t k) {
            return duals_[points_[k].node] * Real(points_[k].*part);
        });
    };
    total_base_ = spec.constrained() ? total_of(&Point::base) : Real(0.0);
    total_share_ = total_of(&Point::share);
}

// C has one coefficient fewer than there are nodes, so its highest divided difference must vanish.
// With the duals d_k, that gives
//    |h| = (|sum of d_k E_k| - sum of |d_k| base_k) / (sum of |d_k| share_k),
// and h has the sign of the sum of d_k E_k.
template <class Real>
Real Levelling<Real>::level(const Residual& residual) const
{
    Real total = parallel_sum<Real>(points_.size(), light_item_cost, [&](std::size_t k) {
        return duals_[points_[k].node] * Real(residual.reference[k].value);
    });
    for (std::size_t j = 0; j < forced_nodes_.size(); ++j)
        total = total + duals_[forced_nodes_[j]] * Real(residual.at_forced[j]);
    const bool negative = std::signbit(to_double(total));
    const Real past_bases = (negative ? -total : total) - total_base_;
    if (to_double(total_base_) > 0 && !(to_double(past_bases) > 0))
        return NAN;
    return (negative ? -past_bases : past_bases) / total_share_;
}

template <class Real>
Array<Real> Levelling<Real>::correction(const Residual& residual, CorrectionGrid& grid) const
{
    const Real h = level(residual);
    Array<Real> values(inverse_weights_.size());
    for_items(points_.size(), [&](std::size_t k) {
        const std::size_t node = points_[k].node;
        values[node] = (Real(residual.reference[k].value) - levelled_error(k, h)) *
                       Real(inverse_weights_[node]);
    });
    for (std::size_t j = 0; j < forced_nodes_.size(); ++j)
        values[forced_nodes_[j]] =
            Real(residual.at_forced[j]) * Real(inverse_weights_[forced_nodes_[j]]);
    if constexpr (std::is_same_v<Real, double>)
        if (multipole_)
            return multipole_->interpolate(values);
    return direct_->interpolate(values, grid.abscissae());
}

template class Levelling<double>;
template class Levelling<Extended>;

template <class Real>
Corrector<Real>::Corrector(const ScaledSpec& spec)
    : type_(spec.type), poll_(spec.options.poll), grid_(correction_cells<Real>(type_))
{
    const std::size_t cells = grid_.cells;
    // Half harmonics are the odd bins of a transform of twice the length, so only odd rows are
    // needed.
    if (!std::is_same_v<Real, double> || cells < min_split_cells)
        transform_.emplace(type_.half_harmonics() ? 2 * cells : cells);
    else if (type_.half_harmonics())
        split_.emplace(16, cells / 4, std::vector<std::size_t>{1, 3, 5, 7}, false, type_.odd);
    else
        split_.emplace(4, cells / 2, std::vector<std::size_t>{0, 1, 2, 3}, false, type_.odd);
}

// Q C is a trigonometric polynomial of lower degree than the grid resolves, so the trapezoid rule
// gives its Fourier coefficients exactly.
template <class Real>
void Corrector<Real>::apply(const Levelling<Real>& levelling, const Residual& residual,
                            Array<Real>& series)
{
    Array<Real> values = levelling.correction(residual, grid_);
    Real* const samples = split_ ? values.data() : transform_->data();
    for_parts(values.size(), light_item_cost, poll_, [&](std::size_t begin, std::size_t end) {
        for (std::size_t j = begin; j < end; ++j) {
            Real sample = Precision<Real>::scaled(values[j], j == 0 || j == grid_.cells ? 1 : 2);
            if (type_.zero_at_dc())
                sample = sample * Precision<Real>::from(grid_.angles().sin(j));
            if (type_.zero_at_nyquist())
                sample = sample * Precision<Real>::from(grid_.angles().cos(j));
            samples[j] = sample;
        }
    });
    if constexpr (std::is_same_v<Real, double>)
        if (split_)
            return add_terms_by_rows(values, series);
    add_terms_at_once(series);
}

template <class Real>
void Corrector<Real>::add_terms_at_once(Array<Real>& series)
{
    const Complex<Real>* const sums = transform_->run();
    const Real per_cell = Real(1.0) / Real(double(grid_.cells));
    for (std::size_t k = 0; k < series.size(); ++k) {
        const std::size_t bin = type_.half_harmonics() ? 2 * k + 1 : k + type_.first_harmonic();
        const Real term = (type_.odd ? -sums[bin].im : sums[bin].re) * per_cell;
        series[k] = series[k] + Precision<Real>::scaled(term, bin == 0 ? 0.5 : 1);
    }
}

template <class Real>
void Corrector<Real>::add_terms_by_rows(const Array<double>& samples, Array<double>& series)
{
    split_->run(samples.data(), samples.size(), 0, poll_);
    const std::size_t step = type_.half_harmonics() ? 2 : 1,
                      first = step - 1 + type_.first_harmonic();
    const double per_cell = 1 / double(grid_.cells);
    for_parts(series.size(), light_item_cost, poll_, [&](std::size_t begin, std::size_t end) {
        double sums[part_size];
        split_->read(first + step * begin, step, end - begin, sums);
        for (std::size_t k = begin; k < end; ++k)
            series[k] += sums[k - begin] * (first + k ? per_cell : per_cell / 2);
    });
}

template class Corrector<double>;
template class Corrector<Extended>;

} // namespace remezfir
