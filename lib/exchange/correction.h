// Levels a filter's error on a reference. It solves for a correction and never for the filter,
// so that round-off scales with the ripple and not with the gain.
#pragma once

#include "exchange/task.h"
#include "numeric/barycentric.h"
#include "numeric/fourier.h"
#include "numeric/quadrant.h"

namespace remezfir {

/// A filter's errors where they are to be levelled.
struct Residual {
    Reference reference;
    std::vector<double> at_forced; ///< Unweighted, for each of Task::forced.

    /// Those of the filter that is zero everywhere.
    static Residual of_zero(const Task& task, Reference reference);
};

/// What depends on the reference's frequencies and weights alone.
template <class Real>
class Levelling {
public:
    Levelling(const Task& task, const Reference& reference);

    /// The level at which some filter's error alternates on the reference, at just what is
    /// allowed. Its sign is that of the first error. Any filter's residual gives it; the smaller
    /// that is, the more exact. NaN if the bases alone leave room to spare.
    Real level(const Residual& residual) const;

    /// That filter's weighted error at point k of the reference.
    Real levelled_error(std::size_t k, const Real& level) const;

    /// How far the level can move if each error moves by as much as is given for it.
    double sensitivity(const Residual& changes) const;

    /// The polynomial that, added to the filter, levels its error; at `targets`.
    std::vector<Real> correction(const Residual& residual, const Abscissae& targets) const;

private:
    /// A point of the reference, or a forced one.
    struct Node {
        double at;
        double unweight; ///< From its error to the polynomial's.
        bool forced;
        std::size_t index;
    };

    static std::vector<Node> nodes_of(const Task& task, const Reference& reference);
    static Abscissae abscissae_of(const std::vector<Node>& nodes);
    static double error_at(const Node& node, const Residual& residual);
    Real pull(std::size_t n) const;

    std::vector<Node> nodes_;
    Barycentric interpolation_;
    std::vector<Allowed> allowed_; // by point of the reference, with the sign of its error
    Real total_base_ = 0.0;
    Real total_share_ = 0.0;
};

/// Turns the correction into terms of the filter's series.
template <class Real>
class Corrector {
public:
    explicit Corrector(FilterType type);

    void apply(const Levelling<Real>& levelling, const Residual& residual,
               std::vector<Real>& series);

private:
    FilterType type_;
    std::size_t cells_; // the nodes are f = j / cells_
    std::shared_ptr<const Quadrant> angles_;
    Abscissae nodes_;
    RealTransform<Real> transform_;
};

} // namespace remezfir
