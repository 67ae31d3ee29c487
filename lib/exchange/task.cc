#include "exchange/task.h"

#include <stdexcept>

namespace remezfir {
namespace {

/// Edges closer than this are one frequency.
constexpr double least_distance = 1e-13;

void require(bool condition, const char* rule)
{
    if (!condition)
        throw std::invalid_argument(rule);
}

void check(const Problem& problem, const Options& options)
{
    require(problem.numtaps >= 2 && problem.numtaps <= max_taps,
            "numtaps must be from 2 to max_taps");
    require(!problem.bands.empty() && problem.bands.size() <= max_bands,
            "there must be from 1 to max_bands bands");
    require(options.tolerance > 0 && options.tolerance < 1, "the tolerance must be in (0, 1)");
    require(options.max_iterations > 0, "max_iterations must be positive");
    double previous = 0;
    for (const Band& band : problem.bands) {
        require(previous <= band.lo && band.lo <= band.hi && band.hi <= 1,
                "band edges must ascend within [0, 1]");
        require(std::isfinite(band.gain_lo) && std::isfinite(band.gain_hi), "gains must be finite");
        require(std::isfinite(band.weight) && band.weight > 0,
                "weights must be finite and positive");
        require(!band.relative || problem.symmetry == Symmetry::odd,
                "a relative weight needs odd symmetry");
        previous = band.hi;
    }
}

/// Fills in the searched part. Returns false if nothing is left: the interval is a forced zero.
bool keep_clear_of_zeros(Interval& interval, FilterType type)
{
    const double step = std::min(1e-6 / double(type.numtaps), 1e-3 * (interval.hi - interval.lo));
    // A relative error is 0 / 0 at DC. It is even in f, so it has all but settled by here.
    const double relative_step = std::min(1e-3 / double(type.numtaps), interval.hi / 2);
    interval.first = type.zero_at_dc() && interval.lo == 0
                         ? (interval.relative ? relative_step : step)
                         : interval.lo;
    interval.last = type.zero_at_nyquist() && interval.hi == 1 ? 1 - step : interval.hi;
    return type.factor(interval.first) > 0 && type.factor(interval.last) > 0;
}

} // namespace

Task::Task(const Problem& problem, const Options& given)
    : type{problem.numtaps, problem.symmetry == Symmetry::odd}, band_count(problem.bands.size()),
      options(given)
{
    check(problem, options);
    double peak = 0;
    for (const Band& band : problem.bands)
        peak = std::max({peak, std::abs(band.gain_lo), std::abs(band.gain_hi)});
    scale = peak > 0 ? std::ldexp(1.0, std::ilogb(peak)) : 1;
    peak_gain = peak / scale;

    const auto same_gain = [&](double a, double b) { return std::abs(a - b) <= round_off * peak; };
    std::size_t distinct_points = 0;
    bool any_width = false;
    for (std::size_t b = 0; b < band_count; ++b) {
        const Band& band = problem.bands[b];
        const bool wide = band.hi - band.lo >= least_distance;
        const bool touches = b > 0 && band.lo - problem.bands[b - 1].hi < least_distance;
        require(wide || same_gain(band.gain_lo, band.gain_hi), "a single point takes one gain");
        require(!touches || same_gain(problem.bands[b - 1].gain_hi, band.gain_lo),
                "bands that touch must agree in gain there");
        require(!(type.zero_at_dc() && band.lo == 0) || same_gain(band.gain_lo, 0),
                "this filter type has a zero at DC");
        require(!(type.zero_at_nyquist() && band.hi == 1) || same_gain(band.gain_hi, 0),
                "this filter type has a zero at Nyquist");

        Interval interval{};
        interval.lo = band.lo;
        interval.hi = band.hi;
        interval.gain = type.zero_at_dc() && band.lo == 0 ? 0 : band.gain_lo / scale;
        interval.slope = wide ? (band.gain_hi / scale - interval.gain) / (band.hi - band.lo) : 0;
        interval.weight = band.weight;
        interval.relative = band.relative;
        interval.band = b;
        if (!keep_clear_of_zeros(interval, type))
            continue;
        interval.heaviest =
            std::min(interval.weight_at(interval.first),
                     band.weight * std::max(double(type.numtaps), band.relative ? 2 / band.hi : 1));
        intervals.push_back(interval);
        any_width |= wide;
        distinct_points += intervals.size() == 1 || !touches;
    }
    require(any_width || distinct_points >= type.reference_size(),
            "single points alone must outnumber the free taps");
}

std::vector<Gap> Task::gaps() const
{
    std::vector<Gap> found;
    for (std::size_t i = 0; i <= intervals.size(); ++i) {
        const Interval* before = i > 0 ? &intervals[i - 1] : nullptr;
        const Interval* after = i < intervals.size() ? &intervals[i] : nullptr;
        const Gap gap{before ? before->hi : 0, after ? after->lo : 1, before, after};
        if (gap.hi - gap.lo >= least_distance)
            found.push_back(gap);
    }
    return found;
}

Task Task::with_terms(std::size_t terms) const
{
    Task shorter = *this;
    shorter.type = type.with_terms(terms);
    return shorter;
}

double Task::heaviest_weight() const
{
    double heaviest = 0;
    for (const Interval& interval : intervals)
        heaviest = std::max(heaviest, interval.heaviest);
    return heaviest;
}

Task Task::with_guards(double share) const
{
    const double heaviest = heaviest_weight();
    Task guarded = *this;
    for (const Gap& gap : gaps()) {
        // The guard's line joins its neighbours', so that the gain has no jumps.
        const auto edge_gain = [](const Interval* own, const Interval* other, double f,
                                  double other_f, bool forced_zero) {
            return own ? own->desired(f) : forced_zero ? 0 : other->desired(other_f);
        };
        Interval guard{};
        guard.lo = gap.lo;
        guard.hi = gap.hi;
        guard.gain = edge_gain(gap.before, gap.after, gap.lo, gap.hi, type.zero_at_dc());
        const double end = edge_gain(gap.after, gap.before, gap.hi, gap.lo, type.zero_at_nyquist());
        guard.slope = (end - guard.gain) / (gap.hi - gap.lo);
        guard.weight = guard.heaviest = share * heaviest;
        if (keep_clear_of_zeros(guard, type))
            guarded.intervals.push_back(guard);
    }
    std::stable_sort(guarded.intervals.begin(), guarded.intervals.end(),
                     [](const Interval& a, const Interval& b) {
                         return std::pair(a.lo, a.hi) < std::pair(b.lo, b.hi);
                     });
    return guarded;
}

} // namespace remezfir
