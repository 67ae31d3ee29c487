// Levels a filter's error on a reference. It solves for a correction and never for the filter,
// so that round-off scales with the ripple and not with the gain.
#pragma once

#include "exchange/scaled_spec.h"
#include "numeric/barycentric.h"
#include "numeric/fourier.h"
#include "numeric/multipole.h"
#include "numeric/sine_table.h"
#include "numeric/split_transform.h"

#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

namespace remezfir {

/// A filter's errors where they are to be levelled.
struct Residual {
    Reference reference;
    std::vector<double> at_forced; ///< Unweighted, for each of Task::forced.

    /// Those of the filter that is zero everywhere.
    static Residual of_zero(const ScaledSpec& spec, Reference reference);
};

/// The even frequencies at which a correction is sampled, for its transform.
class CorrectionGrid {
public:
    explicit CorrectionGrid(std::size_t cells);

    const SineTable& angles() const { return *angles_; }
    /// Made on first use: the multipole method needs none.
    const Abscissae& abscissae();

    const std::size_t cells; ///< The nodes are f = j / cells.

private:
    std::shared_ptr<const SineTable> angles_;
    Abscissae points_{0};
};

/// What depends on the reference's frequencies and weights alone.
template <class Real>
class Levelling {
public:
    Levelling(const ScaledSpec& spec, const Reference& reference);

    /// The level at which some filter's error alternates on the reference, at just what is
    /// allowed. Its sign is that of the first error. Any filter's residual gives it; the smaller
    /// that is, the more exact. NaN if the bases alone leave room to spare.
    Real level(const Residual& residual) const;

    /// That filter's weighted error at point k of the reference.
    Real levelled_error(std::size_t k, const Real& level) const
    {
        const Point& point = points_[k];
        return Real(to_double(level) < 0 ? -point.base : point.base) + Real(point.share) * level;
    }

    /// How far the level moves, in size, with the error at point k or at forced point j.
    double sensitivity(std::size_t k) const
    {
        return std::abs(to_double(duals_[points_[k].node]) / to_double(total_share_));
    }
    double forced_sensitivity(std::size_t j) const
    {
        return std::abs(to_double(duals_[forced_nodes_[j]]) / to_double(total_share_));
    }

    /// The polynomial that, added to the filter, levels its error; at the nodes.
    Array<Real> correction(const Residual& residual, CorrectionGrid& grid) const;

private:
    /// The nodes are the points of the reference and the forced ones, in order.
    struct Point {
        std::size_t node;
        double base, share; ///< With the sign of its error.
    };

    Array<Point> points_;
    std::vector<std::size_t> forced_nodes_;
    Array<double> inverse_weights_; // from each node's error to the polynomial's
    Array<Real> duals_;             // those, times the barycentric weights
    std::unique_ptr<Multipole> multipole_;
    std::optional<Barycentric> direct_; // if that is null
    Real total_base_ = 0.0;
    Real total_share_ = 0.0;
};

/// Turns the correction into terms of the filter's series.
template <class Real>
class Corrector {
public:
    explicit Corrector(const ScaledSpec& spec);

    void apply(const Levelling<Real>& levelling, const Residual& residual, Array<Real>& series);

private:
    void add_terms_at_once(Array<Real>& series);
    void add_terms_by_rows(const Array<double>& samples, Array<double>& series);

    FilterType type_;
    const Poll& poll_;
    CorrectionGrid grid_;
    std::optional<RealTransform<Real>> transform_;
    std::optional<SplitTransform> split_; // in its place, for a long filter
};

} // namespace remezfir
