#include "exchange/correction.h"

#include "numeric/size_cache.h"

namespace remezfir {

Residual Residual::of_zero(const Task& task, Reference reference)
{
    task.weigh(reference);
    Residual residual{std::move(reference), {}};
    for (const ForcedPoint& point : task.forced)
        residual.at_forced.push_back(point.gain);
    return residual;
}

template <class Real>
auto Levelling<Real>::nodes_of(const Task& task, const Reference& reference) -> std::vector<Node>
{
    std::vector<Node> nodes;
    nodes.reserve(task.type.reference_size());
    for (std::size_t k = 0; k < reference.size(); ++k) {
        const Sample& point = reference[k];
        nodes.push_back({point.at, 1 / (point.weight * task.type.factor(point.at)), false, k});
    }
    for (std::size_t j = 0; j < task.forced.size(); ++j) {
        const double f = task.forced[j].frequency;
        nodes.push_back({f, 1 / task.type.factor(f), true, j});
    }
    std::inplace_merge(nodes.begin(), nodes.begin() + std::ptrdiff_t(reference.size()), nodes.end(),
                       [](const Node& a, const Node& b) { return a.at < b.at; });
    return nodes;
}

template <class Real>
Abscissae Levelling<Real>::abscissae_of(const std::vector<Node>& nodes)
{
    Abscissae points(nodes.size());
    for (std::size_t n = 0; n < nodes.size(); ++n)
        points.set(n, abscissa<Real>(nodes[n].at));
    return points;
}

template <class Real>
double Levelling<Real>::error_at(const Node& node, const Residual& residual)
{
    return node.forced ? residual.at_forced[node.index] : residual.reference[node.index].value;
}

template <class Real>
Real Levelling<Real>::pull(std::size_t n) const
{
    return Real(interpolation_.weights()[n]) * Real(nodes_[n].unweight);
}

template <class Real>
Levelling<Real>::Levelling(const Task& task, const Reference& reference)
    : nodes_(nodes_of(task, reference)), interpolation_(abscissae_of(nodes_), task.options.poll)
{
    allowed_.reserve(reference.size());
    for (std::size_t n = 0; n < nodes_.size(); ++n) {
        if (nodes_[n].forced)
            continue;
        const Allowed& allowed = task.intervals[reference[nodes_[n].index].piece].allowed;
        const double sign = n % 2 ? -1 : 1;
        allowed_.push_back({sign * allowed.base, sign * allowed.share});
        total_base_ = total_base_ + pull(n) * Real(allowed_.back().base);
        total_share_ = total_share_ + pull(n) * Real(allowed_.back().share);
    }
}

// The highest divided difference of the correction must vanish, for it to be of the right degree.
template <class Real>
Real Levelling<Real>::level(const Residual& residual) const
{
    Real total = 0.0;
    for (std::size_t n = 0; n < nodes_.size(); ++n)
        total = total + pull(n) * Real(error_at(nodes_[n], residual));
    const bool negative = std::signbit(to_double(total));
    const Real spare = (negative ? -total : total) - total_base_;
    if (to_double(total_base_) > 0 && !(to_double(spare) > 0))
        return NAN;
    return (negative ? -spare : spare) / total_share_;
}

template <class Real>
Real Levelling<Real>::levelled_error(std::size_t k, const Real& level) const
{
    const double base = to_double(level) < 0 ? -allowed_[k].base : allowed_[k].base;
    return Real(base) + Real(allowed_[k].share) * level;
}

template <class Real>
double Levelling<Real>::sensitivity(const Residual& changes) const
{
    double total = 0;
    for (std::size_t n = 0; n < nodes_.size(); ++n)
        total += std::abs(to_double(pull(n))) * error_at(nodes_[n], changes);
    return total / to_double(total_share_);
}

template <class Real>
std::vector<Real> Levelling<Real>::correction(const Residual& residual,
                                              const Abscissae& targets) const
{
    const Real h = level(residual);
    std::vector<Real> values(nodes_.size());
    for (std::size_t n = 0; n < values.size(); ++n) {
        const Node& node = nodes_[n];
        const Real wanted = node.forced ? Real(0.0) : levelled_error(node.index, h);
        values[n] = (Real(error_at(node, residual)) - wanted) * Real(node.unweight);
    }
    return interpolation_.interpolate(values, targets);
}

template class Levelling<double>;
template class Levelling<Extended>;

template <class Real>
Corrector<Real>::Corrector(FilterType type)
    : type_(type), cells_(transform_size<Real>(type.terms() + 1)),
      angles_(shared_for_size<Quadrant>(cells_)), nodes_(cells_ + 1),
      transform_(type.half_harmonics() ? 2 * cells_ : cells_)
{
    for (std::size_t j = 0; j <= cells_; ++j)
        nodes_.set(j, angles_->cos(2 * j));
}

// The trapezoid rule on the nodes gives the Fourier coefficients exactly.
template <class Real>
void Corrector<Real>::apply(const Levelling<Real>& levelling, const Residual& residual,
                            std::vector<Real>& series)
{
    const std::vector<Real> values = levelling.correction(residual, nodes_);
    Real* const samples = transform_.data();
    for (std::size_t j = 0; j <= cells_; ++j) {
        Real sample = Precision<Real>::scaled(values[j], j == 0 || j == cells_ ? 1 : 2);
        if (type_.zero_at_dc())
            sample = sample * Precision<Real>::from(angles_->sin(j));
        if (type_.zero_at_nyquist())
            sample = sample * Precision<Real>::from(angles_->cos(j));
        samples[j] = sample;
    }
    const Complex<Real>* const sums = transform_.run();
    const Real per_cell = Real(1.0) / Real(double(cells_));
    for (std::size_t k = 0; k < series.size(); ++k) {
        const std::size_t bin = type_.half_harmonics() ? 2 * k + 1 : k + type_.first_harmonic();
        const Real term = (type_.odd ? -sums[bin].im : sums[bin].re) * per_cell;
        series[k] = series[k] + Precision<Real>::scaled(term, bin == 0 ? 0.5 : 1);
    }
}

template class Corrector<double>;
template class Corrector<Extended>;

} // namespace remezfir
