#include "exchange/correction.h"

#include "numeric/parallel.h"
#include "numeric/size_cache.h"

#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace remezfir {
namespace {

constexpr std::size_t least_split_cells = 8192;

template <class Real>
std::size_t node_cells(FilterType type)
{
    return transform_size<Real>(type.terms() + 1);
}

} // namespace

NodeGrid::NodeGrid(std::size_t count) : cells(count), angles_(shared_for_size<Quadrant>(count)) {}

const Abscissae& NodeGrid::abscissae()
{
    if (!points_.size()) {
        points_ = Abscissae(cells + 1);
        for (std::size_t j = 0; j <= cells; ++j)
            points_.set(j, angles_->cos(2 * j));
    }
    return points_;
}

Residual Residual::of_zero(const Task& task, Reference reference)
{
    task.weigh(reference);
    Residual residual{std::move(reference), {}};
    for (const ForcedPoint& point : task.forced)
        residual.at_forced.push_back(point.gain);
    return residual;
}

template <class Real>
Levelling<Real>::Levelling(const Task& task, const Reference& reference)
    : points_(reference.size()), unweights_(reference.size() + task.forced.size()),
      pulls_(unweights_.size())
{
    Array<double> frequencies(unweights_.size());
    const auto place = [&](std::size_t node, double f, double weight) {
        frequencies[node] = f;
        unweights_[node] = 1 / (weight * task.type.factor(f));
    };
    for_items(reference.size(), [&](std::size_t k) {
        const Sample& point = reference[k];
        const Allowed& allowed = task.intervals[point.piece].allowed;
        const std::size_t node = k + task.forced_below(point.at);
        const double sign = node % 2 ? -1 : 1;
        points_[k] = {node, sign * allowed.base, sign * allowed.share};
        place(node, point.at, point.weight);
    });
    for (const ForcedPoint& forced : task.forced) {
        const auto later =
            std::partition_point(reference.begin(), reference.end(),
                                 [&](const Sample& point) { return point.at <= forced.frequency; });
        forced_nodes_.push_back(forced_nodes_.size() + std::size_t(later - reference.begin()));
        place(forced_nodes_.back(), forced.frequency, 1);
    }

    if constexpr (std::is_same_v<Real, double>)
        fast_ = Multipole::make(frequencies, node_cells<Real>(task.type), task.options.poll);
    if (!fast_)
        direct_.emplace(Abscissae::of<Real>(frequencies), task.options.poll);
    const Array<double>& weights = fast_ ? fast_->weights() : direct_->weights();
    for_items(pulls_.size(),
              [&](std::size_t n) { pulls_[n] = Real(weights[n]) * Real(unweights_[n]); });
    const auto total_of = [&](double Point::* part) {
        return summed<Real>(points_.size(), 64, [&](std::size_t k) {
            return pulls_[points_[k].node] * Real(points_[k].*part);
        });
    };
    total_base_ = task.constrained() ? total_of(&Point::base) : Real(0.0);
    total_share_ = total_of(&Point::share);
}

// The highest divided difference of the correction must vanish, for it to be of the right degree.
template <class Real>
Real Levelling<Real>::level(const Residual& residual) const
{
    Real total = summed<Real>(points_.size(), 64, [&](std::size_t k) {
        return pulls_[points_[k].node] * Real(residual.reference[k].value);
    });
    for (std::size_t j = 0; j < forced_nodes_.size(); ++j)
        total = total + pulls_[forced_nodes_[j]] * Real(residual.at_forced[j]);
    const bool negative = std::signbit(to_double(total));
    const Real spare = (negative ? -total : total) - total_base_;
    if (to_double(total_base_) > 0 && !(to_double(spare) > 0))
        return NAN;
    return (negative ? -spare : spare) / total_share_;
}

template <class Real>
Array<Real> Levelling<Real>::correction(const Residual& residual, NodeGrid& grid) const
{
    const Real h = level(residual);
    Array<Real> values(unweights_.size());
    for_items(points_.size(), [&](std::size_t k) {
        const std::size_t node = points_[k].node;
        values[node] =
            (Real(residual.reference[k].value) - levelled_error(k, h)) * Real(unweights_[node]);
    });
    for (std::size_t j = 0; j < forced_nodes_.size(); ++j)
        values[forced_nodes_[j]] = Real(residual.at_forced[j]) * Real(unweights_[forced_nodes_[j]]);
    if constexpr (std::is_same_v<Real, double>)
        if (fast_)
            return fast_->interpolate(values);
    return direct_->interpolate(values, grid.abscissae());
}

template class Levelling<double>;
template class Levelling<Extended>;

template <class Real>
Corrector<Real>::Corrector(const Task& task)
    : type_(task.type), poll_(task.options.poll), grid_(node_cells<Real>(type_))
{
    const std::size_t cells = grid_.cells;
    if (!std::is_same_v<Real, double> || cells < least_split_cells)
        transform_.emplace(type_.half_harmonics() ? 2 * cells : cells);
    else if (type_.half_harmonics())
        split_.emplace(16, cells / 4, std::vector<std::size_t>{1, 3, 5, 7}, false, type_.odd);
    else
        split_.emplace(4, cells / 2, std::vector<std::size_t>{0, 1, 2, 3}, false, type_.odd);
}

// The trapezoid rule on the nodes gives the Fourier coefficients exactly.
template <class Real>
void Corrector<Real>::apply(const Levelling<Real>& levelling, const Residual& residual,
                            Array<Real>& series)
{
    Array<Real> values = levelling.correction(residual, grid_);
    Real* const samples = split_ ? values.data() : transform_->data();
    for_parts(values.size(), 64, poll_, [&](std::size_t begin, std::size_t end) {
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
    for_parts(series.size(), 64, poll_, [&](std::size_t begin, std::size_t end) {
        double sums[part_size];
        split_->read(first + step * begin, step, end - begin, sums);
        for (std::size_t k = begin; k < end; ++k)
            series[k] += sums[k - begin] * (first + k ? per_cell : per_cell / 2);
    });
}

template class Corrector<double>;
template class Corrector<Extended>;

} // namespace remezfir
