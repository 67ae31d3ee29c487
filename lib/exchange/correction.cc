#include "exchange/correction.h"

#include "numeric/size_cache.h"

namespace remezfir {

template <class Real>
Levelling<Real>::Levelling(const Task& task, const Reference& reference)
    : interpolation_(Abscissae::of<Real>(frequencies_of(reference)), task.options.poll),
      unweight_(reference.size())
{
    for (std::size_t k = 0; k < reference.size(); ++k)
        unweight_[k] = 1 / task.polynomial_weight(reference[k]);
}

template <class Real>
Real Levelling<Real>::level(const Reference& errors) const
{
    Real above = 0.0, below = 0.0;
    for (std::size_t k = 0; k < errors.size(); ++k) {
        const Real pull = Real(interpolation_.weights()[k]) * Real(unweight_[k]);
        above = above + pull * Real(errors[k].value);
        below = below + (k % 2 ? -pull : pull);
    }
    return above / below;
}

template <class Real>
std::vector<Real> Levelling<Real>::correction(const Reference& errors,
                                              const Abscissae& targets) const
{
    const Real h = level(errors);
    std::vector<Real> values(errors.size());
    for (std::size_t k = 0; k < values.size(); ++k)
        values[k] = (Real(errors[k].value) - (k % 2 ? -h : h)) * Real(unweight_[k]);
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
void Corrector<Real>::apply(const Levelling<Real>& levelling, const Reference& errors,
                            std::vector<Real>& series)
{
    const std::vector<Real> values = levelling.correction(errors, nodes_);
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
