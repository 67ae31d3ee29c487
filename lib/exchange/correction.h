// Levels a filter's error on a reference. It solves for a correction and never for the filter,
// so that round-off scales with the ripple and not with the gain.
#pragma once

#include "exchange/task.h"
#include "numeric/barycentric.h"
#include "numeric/fourier.h"
#include "numeric/quadrant.h"

namespace remezfir {

/// What depends on the reference's frequencies alone.
template <class Real>
class Levelling {
public:
    Levelling(const Task& task, const Reference& reference);

    /// The h for which some filter's error is +h, -h, +h, ... on the reference. Any filter's
    /// errors there give it; the smaller they are, the more exact it is.
    Real level(const Reference& errors) const;

    /// The polynomial that, added to the filter, takes its `errors` to that level; at `targets`.
    std::vector<Real> correction(const Reference& errors, const Abscissae& targets) const;

private:
    Barycentric interpolation_;
    std::vector<double> unweight_;
};

/// Turns the correction into terms of the filter's series.
template <class Real>
class Corrector {
public:
    explicit Corrector(FilterType type);

    void apply(const Levelling<Real>& levelling, const Reference& errors,
               std::vector<Real>& series);

private:
    FilterType type_;
    std::size_t cells_; // the nodes are f = j / cells_
    std::shared_ptr<const Quadrant> angles_;
    Abscissae nodes_;
    RealTransform<Real> transform_;
};

} // namespace remezfir
