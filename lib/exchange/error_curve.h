// The weighted error of a filter over the continuous bands, and its extrema.
#pragma once

#include "exchange/amplitude.h"
#include "exchange/task.h"
#include "numeric/peaks.h"

namespace remezfir {

template <class Real>
class ErrorCurve {
public:
    /// `task` must outlive the curve. The filter starts as zero.
    explicit ErrorCurve(const Task& task);

    void set(const std::vector<Real>& series)
    {
        task_.poll();
        amplitude_.set(series);
        task_.poll();
    }

    /// Fills in the weighted error at each point.
    void evaluate(std::vector<Sample>& points);

    /// The unweighted error at each forced point.
    std::vector<double> forced_errors();

    /// Finds the extrema well enough to exchange on; `polish` then makes them fit to report.
    void search();
    void polish();
    const std::vector<Sample>& extrema() const { return search_.peaks(); }

    /// The usual round-off in the error at a point.
    double noise(const Sample& point) const
    {
        return amplitude_.noise() * task_.intervals[point.piece].noise_weight(point);
    }

    /// The most by which round-off can have changed the error at a point.
    double uncertainty(const Sample& point) const;

    const Task& task() const { return task_; }
    const Amplitude<Real>& amplitude() const { return amplitude_; }

private:
    /// An interval is sampled on the FFT grid, but for a zone at each end. Ripples crowd there,
    /// so those samples are closer, and interpolated.
    struct Layout {
        std::vector<double> frequencies;
        std::size_t grid_begin, grid_end; ///< Which of those are on the grid.
        std::size_t first_cell;
        Targets targets; ///< At all of them, for a shaped interval.
    };

    Layout lay_out(const Interval& interval);

    const Task& task_;
    Amplitude<Real> amplitude_;
    std::vector<Layout> layouts_;
    std::vector<double> zone_frequencies_;
    PeakSearch search_;
    std::vector<double> frequencies_, errors_; // scratch
    std::vector<Real> values_;
};

} // namespace remezfir
