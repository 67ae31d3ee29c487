// Evaluates a filter's series anywhere: one FFT onto a fine grid, then local interpolation.
#pragma once

#include "exchange/filter_type.h"
#include "kernels/kernels.h"
#include "numeric/array.h"
#include "numeric/fourier.h"
#include "numeric/sine_table.h"
#include "numeric/split_transform.h"

#include <remezfir/minimax.h>

#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

namespace remezfir {

template <class Real>
class Amplitude {
public:
    /// It has no values until it is `set`.
    explicit Amplitude(FilterType type);

    /// The series may be shorter than the type's; the rest is then zero.
    void set(const Real* series, std::size_t count, const Poll& poll = {});
    const Array<Real>& series() const { return series_; }

    /// The grid is f = j / cells() for j = 0..cells().
    std::size_t cells() const { return cells_; }
    Real on_grid(std::size_t j) const
    {
        if constexpr (std::is_same_v<Real, double>)
            return hi_[margin + j];
        else
            return {hi_[margin + j], lo_[margin + j]};
    }

    /// `frequencies` lie within [0, 1].
    void at(const std::vector<double>& frequencies, std::vector<Real>& values,
            const Poll& poll) const;

    /// The size that the round-off in a value usually has, and one that it cannot pass.
    double noise() const { return noise_; }
    double noise_bound() const { return noise_bound_; }

private:
    static constexpr std::size_t margin = kernels::stencil_size<Real> / 2;

    /// Each returns the largest size on the grid, roughly.
    double fill_at_once();
    double fill_by_rows(const Poll& poll);
    void mirror_ends(Array<double>& grid) const;

    FilterType type_;
    std::size_t cells_;
    std::optional<RealTransform<Real>> transform_;
    std::optional<SplitTransform> split_; // in its place, for a long filter
    std::shared_ptr<const SineTable> half_turns_;
    Array<Real> series_;
    Array<double> hi_;
    Array<double> lo_;
    double noise_ = 0;
    double noise_bound_ = 0;
};

} // namespace remezfir
