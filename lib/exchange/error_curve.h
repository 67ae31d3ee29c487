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

    void set(const std::vector<Real>& series) { amplitude_.set(series); }

    /// Fills in the weighted error at each point.
    void evaluate(std::vector<Sample>& points);

    /// Finds the extrema well enough to exchange on; `polish` then makes them fit to report.
    void search();
    void polish();
    const std::vector<Sample>& extrema() const { return search_.peaks(); }

    /// The usual round-off in the error at a point.
    double noise(const Sample& point) const
    {
        return amplitude_.noise() * task_.intervals[point.piece].noise_weight(point.at);
    }

    /// What the size of the error at a point is at least, whatever the round-off.
    double certain_size(const Sample& point) const;

    const Task& task() const { return task_; }
    const Amplitude<Real>& amplitude() const { return amplitude_; }

private:
    /// An interval is sampled on the FFT grid, but for a zone at each end. Ripples crowd there,
    /// so those samples are closer, and interpolated.
    struct Layout {
        std::size_t zone_samples;
        std::size_t first_cell;
        std::size_t cells;
    };

    void lay_out(const Interval& interval);

    const Task& task_;
    Amplitude<Real> amplitude_;
    std::vector<Layout> layouts_;
    std::vector<double> zone_frequencies_;
    PeakSearch search_;
    std::vector<double> frequencies_, errors_; // scratch
    std::vector<Real> values_;
};

} // namespace remezfir
