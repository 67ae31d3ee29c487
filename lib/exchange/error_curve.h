// The weighted error of a filter over the continuous bands, and its extrema.
#pragma once

#include "exchange/amplitude.h"
#include "exchange/scaled_spec.h"
#include "numeric/peaks.h"

#include <cstddef>
#include <vector>

namespace remezfir {

template <class Real>
class ErrorCurve {
public:
    /// `task` must outlive the curve. `set` comes first.
    explicit ErrorCurve(const ScaledSpec& spec);

    template <class Series>
    void set(const Series& series)
    {
        spec_.poll();
        amplitude_.set(series.data(), series.size(), spec_.options.poll);
        spec_.poll();
    }

    /// Fills in the weighted error at each point.
    void evaluate(Samples& points);

    /// The unweighted error at each forced point.
    std::vector<double> forced_errors();

    /// Finds the extrema well enough to exchange on; `polish` then makes them fit to report.
    void search();
    void polish();
    const Samples& extrema() const
    {
        return segments_.size() == 1 ? segments_[0].search.peaks() : extrema_;
    }

    /// The usual round-off in the error at a point.
    double noise(const Sample& point) const
    {
        return amplitude_.noise() * spec_.intervals[point.piece].noise_weight(point);
    }

    /// The most by which round-off can have changed the error at a point.
    double uncertainty(const Sample& point) const;

    const ScaledSpec& spec() const { return spec_; }
    const Amplitude<Real>& amplitude() const { return amplitude_; }

private:
    /// An interval is sampled on the FFT grid, but for a zone at each end. Ripples crowd there,
    /// so those samples are closer, and interpolated.
    struct Layout {
        std::vector<double> zones; ///< The frequencies before the grid's, and then those after.
        std::size_t grid_begin, grid_end; ///< Which of all the samples are on the grid.
        std::size_t first_cell;
        DesiredValues desired; ///< At all of them, for a shaped interval.

        std::size_t size() const { return zones.size() + grid_end - grid_begin; }
    };

    /// Some of an interval's samples.
    struct SampleRange {
        std::size_t piece, begin, end;
    };

    struct Scratch {
        std::vector<double> frequencies, errors;
        std::vector<Real> values;
    };

    /// What one thread searches, all in its cache.
    struct Segment {
        std::vector<SampleRange> ranges;
        PeakSearch search;
    };

    Layout lay_out(const Interval& interval) const;
    void split_into_segments();
    void list_frequencies(const SampleRange& range, std::vector<double>& at) const;
    void scan(const SampleRange& range, PeakSearch& search, Scratch& scratch) const;
    void evaluate(Sample* points, std::size_t count, Scratch& scratch, const Poll& poll) const;

    /// Runs work(segment, scratch, curve) on each, and gathers their extrema.
    template <class Work>
    void for_each_segment(Work work);

    const ScaledSpec& spec_;
    Amplitude<Real> amplitude_;
    std::vector<Layout> layouts_;
    std::vector<Segment> segments_;
    Samples extrema_; // of all the segments, if there are several
    Scratch scratch_; // the calling thread's
};

} // namespace remezfir
