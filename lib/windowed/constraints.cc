#include "windowed/constraints.h"

#include "numeric/double_double.h"

#include <remezfir/response.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

namespace remezfir {
namespace {

// Samples for each lobe. They are finest near a cutoff, where the envelope falls fast.
constexpr double fine_density = 16, medium_density = 10, coarse_density = 5;
constexpr double fine_lobes = 16, medium_lobes = 200;

/// Below this share of the error at half a width, an error counts as the same up to 0.1 dB more.
/// The windowed filter lies on its envelope all along the skirt, and that leaves the program room.
constexpr double low_error = 0.5, same_error = 1.01;

/// By how much the gain at a cutoff may change: 0.08 dB.
constexpr double cutoff_share = 0.009;

/// Of the error at half a width: how far the skirt may turn back from one sample to the next.
constexpr double slope_share = 0.002;

/// Skirts that add up this well are what filter banks use. Their sum keeps its whole range, and not
/// just its largest error, which could double the bank's ripple.
constexpr double filter_bank_error = 1e-4;

/// The size of the limit on the peak. Its tolerance is then a few thousandths of a decibel.
constexpr double peak_size = 0.05;

/// The part of the axis from one cutoff to the next border: DC, Nyquist, or halfway to the other.
struct Side {
    double cutoff, direction, room;
    bool passes;
    std::vector<double> distances;
    std::size_t first = 0;        ///< Its first sample among all.
    std::vector<double> envelope; ///< The largest error from each sample to the border.

    /// Past DC and Nyquist, the amplitude is a mirror image.
    double frequency(double distance) const
    {
        const double f = std::abs(cutoff + direction * distance);
        return std::min(f, 2 - f);
    }

    /// At the first sample that is at least that far out.
    double envelope_at(double distance) const
    {
        const auto found = std::lower_bound(distances.begin(), distances.end(), distance);
        const auto index = std::size_t(found - distances.begin());
        return index < envelope.size() ? envelope[index] : 0;
    }
};

class Builder {
public:
    explicit Builder(const WindowedFilter& filter)
        : filter_(filter), lobe_(2 / double(filter.taps.size())),
          fine_until_(filter.width + fine_lobes * lobe_)
    {
        const auto& taps = filter.taps;
        constraints_.float32_noise =
            3e-8 * std::sqrt(std::inner_product(taps.begin(), taps.end(), taps.begin(), 0.0));
        lay_out_sides();
        constraints_.amplitudes = amplitude(taps, Symmetry::even, constraints_.frequencies);
        for (const double value : constraints_.amplitudes)
            peak_ = std::max(peak_, std::abs(value));
        for (Side& side : sides_)
            find_envelope(side);
    }

    Constraints finish()
    {
        for (const Side& side : sides_)
            limit_side(side);
        for (const Side& side : sides_)
            limit_slope(side);
        for (std::size_t i = 0; i < sides_.size(); i += 2)
            limit_sums(sides_[i], sides_[i + 1]);
        const std::vector<double> corners(constraints_.frequencies.begin() +
                                              std::ptrdiff_t(constraints_.amplitudes.size()),
                                          constraints_.frequencies.end());
        for (const double value : amplitude(filter_.taps, Symmetry::even, corners))
            constraints_.amplitudes.push_back(value);
        return std::move(constraints_);
    }

private:
    double density_at(double distance) const
    {
        return distance < fine_until_                          ? fine_density
               : distance < fine_until_ + medium_lobes * lobe_ ? medium_density
                                                               : coarse_density;
    }

    /// All sides share these, so that samples pair up across a cutoff.
    std::vector<double> distances_up_to(double end) const
    {
        const double half = filter_.width / 2;
        const double fine = half / std::ceil(half / lobe_ * fine_density);
        std::vector<double> distances{0};
        while (distances.back() < end) {
            const auto count = double(distances.size());
            distances.push_back(count * fine < fine_until_
                                    ? count * fine
                                    : distances.back() +
                                          lobe_ /
                                              density_at(std::max(distances.back(), fine_until_)));
        }
        distances.back() = end;
        return distances;
    }

    /// The skirt is sampled to half a width, even if that is past the border.
    void lay_out_sides()
    {
        const auto& cutoffs = filter_.cutoffs;
        for (std::size_t i = 0; i < cutoffs.size(); ++i)
            for (const bool above : {false, true}) {
                const std::size_t band = i + above;
                const double border = band == 0                ? 0
                                      : band == cutoffs.size() ? 1
                                                               : (cutoffs[0] + cutoffs[1]) / 2;
                const double room = std::abs(border - cutoffs[i]);
                Side side{cutoffs[i],
                          above ? 1.0 : -1.0,
                          room,
                          filter_.passes_dc == (band % 2 == 0),
                          distances_up_to(std::max(room, filter_.width / 2)),
                          constraints_.frequencies.size(),
                          {}};
                for (const double distance : side.distances)
                    constraints_.frequencies.push_back(side.frequency(distance));
                sides_.push_back(std::move(side));
            }
    }

    double error_at(const Side& side, std::size_t i) const
    {
        const double value = constraints_.amplitudes[side.first + i];
        return std::abs(std::abs(value) - side.passes);
    }

    void find_envelope(Side& side) const
    {
        if (side.room < filter_.width / 2)
            return;
        side.envelope.resize(side.distances.size());
        double largest = 0;
        for (std::size_t i = side.envelope.size(); i-- > 0;)
            side.envelope[i] = largest = std::max(largest, error_at(side, i));
    }

    bool is_past(double distance, double widths) const
    {
        return distance >= widths * filter_.width * (1 - 1e-9);
    }

    /// In its last lobes a side's envelope stays flat, but no higher than that of all like sides.
    double allowed_error(const Side& side, std::size_t i) const
    {
        const double distance = side.distances[i];
        const auto flat_from = [&](double room) {
            return std::max(room - filter_.last_lobes, filter_.width / 2 * (1 - 1e-9));
        };
        if (distance <= flat_from(side.room))
            return side.envelope[i];
        double furthest = 0, of_all = 0;
        for (const Side& other : sides_)
            furthest = std::max(furthest, other.passes == side.passes ? other.room : 0);
        for (const Side& other : sides_)
            if (other.passes == side.passes)
                of_all =
                    std::max(of_all, other.envelope_at(std::min(distance, flat_from(furthest))));
        return std::min(side.envelope_at(flat_from(side.room)), of_all);
    }

    /// Near a cutoff, three samples of each lobe. Further out, one lobe in every half octave.
    bool is_at_start(const Side& side, std::size_t i) const
    {
        const double lobes = side.distances[i] / lobe_;
        if (i + 1 == side.distances.size() || side.distances[i] < fine_until_)
            return i % 5 == 0 || i + 1 == side.distances.size();
        return i % 2 == 0 &&
               std::floor(2 * std::log2(lobes)) != std::floor(2 * std::log2(lobes + 1));
    }

    void limit_gain(std::size_t sample, const Side& side, double error, double distance,
                    bool initial)
    {
        // A lobe can peak between two samples, by this cosine higher than at either.
        const bool is_low = error < low_error * side.envelope_at(filter_.width / 2 * (1 - 1e-9));
        error = error * (is_low ? same_error : 1) * std::cos(pi / 2 / density_at(distance)) +
                constraints_.float32_noise;
        const double ideal = side.passes,
                     upper = std::min(ideal + error, peak_ + constraints_.float32_noise);
        const bool minimised = !side.passes && is_past(distance, 1);
        constraints_.rows.push_back({sample, sample, 0, ideal - error, upper,
                                     std::min(error, peak_size), minimised, initial});
    }

    void limit_side(const Side& side)
    {
        for (std::size_t i = 0; i < side.distances.size(); ++i) {
            const double distance = side.distances[i];
            const std::size_t sample = side.first + i;
            if (i == 0 && side.passes) {
                const double gain = constraints_.amplitudes[sample],
                             room = cutoff_share * std::abs(gain) + constraints_.float32_noise;
                constraints_.rows.push_back(
                    {sample, sample, 0, gain - room, gain + room, room, false, true});
            }
            if (side.envelope.empty() || !is_past(distance, 0.5)) {
                constraints_.rows.push_back(
                    {sample, sample, 0, -peak_, peak_, peak_size, false, false});
                continue;
            }
            const double error = allowed_error(side, i);
            limit_gain(sample, side, error, distance, is_at_start(side, i));
            if (density_at(distance) > coarse_density && i + 1 < side.distances.size())
                limit_corner(side, i, error);
        }
    }

    /// A skirt that is many lobes wide could swing, and still keep its sums. So it must not turn.
    void limit_slope(const Side& side)
    {
        const double size =
            side.envelope_at(filter_.width / 2 * (1 - 1e-9)) + constraints_.float32_noise;
        for (std::size_t i = 0; !side.envelope.empty() && !is_past(side.distances[i], 0.5); ++i) {
            const std::size_t inner = side.first + i, outer = inner + 1;
            constraints_.rows.push_back({side.passes ? outer : inner, side.passes ? inner : outer,
                                         -1, -slope_share * size, 2, size, false, false});
        }
    }

    /// The envelope has a corner where the falling error meets the height of a later lobe.
    void limit_corner(const Side& side, std::size_t i, double error)
    {
        const double next = allowed_error(side, i + 1);
        const auto deviation = [&](std::size_t at) {
            return constraints_.amplitudes[side.first + at] - side.passes;
        };
        if (!(next < error && error_at(side, i + 1) < next))
            return;
        // By the chord, and then by the parabola through the sample before too.
        const double sign = deviation(i) > 0 ? 1 : -1;
        const double fall = sign * (deviation(i) - deviation(i + 1));
        const double bend = sign * (deviation(i - 1) - 2 * deviation(i) + deviation(i + 1));
        const double rough = (error - next) / fall;
        const double share = std::clamp(rough - bend * rough * (1 - rough) / (2 * fall), 0.0, 1.0);
        const double distance =
            side.distances[i] + share * (side.distances[i + 1] - side.distances[i]);
        constraints_.frequencies.push_back(side.frequency(distance));
        limit_gain(constraints_.frequencies.size() - 1, side, next, distance,
                   distance < fine_until_);
    }

    /// The amplitudes must add up as far as both sides reach. In the skirt, their sizes must too.
    void limit_sums(const Side& below, const Side& above)
    {
        const auto& a = constraints_.amplitudes;
        std::size_t pairs = 0, in_skirt = 0;
        double of_sizes = constraints_.float32_noise, least_sum = 1 - of_sizes,
               most_sum = 1 + of_sizes;
        for (const std::size_t count = std::min(below.distances.size(), above.distances.size());
             pairs < count &&
             std::abs(below.distances[pairs] - above.distances[pairs]) < 1e-9 * lobe_;
             ++pairs) {
            const double one = a[below.first + pairs], other = a[above.first + pairs];
            least_sum = std::min(least_sum, one + other);
            most_sum = std::max(most_sum, one + other);
            if (below.distances[pairs] <= filter_.width / 2 * (1 + 1e-9)) {
                of_sizes = std::max(of_sizes, std::abs(std::abs(one) + std::abs(other) - 1));
                ++in_skirt;
            }
        }
        const double of_sums = std::max(most_sum - 1, 1 - least_sum);
        if (of_sums > filter_bank_error) {
            least_sum = 1 - of_sums;
            most_sum = 1 + of_sums;
        }
        of_sizes = std::min(of_sizes, std::max(filter_.skirt_error, constraints_.float32_noise));
        const auto add = [&](std::size_t i, double sign, double lower, double upper, double size,
                             bool initial) {
            constraints_.rows.push_back(
                {below.first + i, above.first + i, sign, lower, upper, size, false, initial});
        };
        for (std::size_t i = 0; i < pairs; ++i)
            add(i, 1, least_sum, most_sum, (most_sum - least_sum) / 2, is_at_start(below, i));
        // |x| + |y| is at most s if x + y and x - y are, and at least s if either is.
        for (const double sign : {1.0, -1.0})
            for (std::size_t i = 0; i < in_skirt; ++i) {
                const double one = a[below.first + i], other = a[above.first + i];
                const double sum = one + sign * other, upper = 1 + of_sizes, lower = 1 - of_sizes;
                const bool is_chosen =
                    (sign > 0) == (one * other >= 0 || std::abs(one + other) >= lower);
                add(i, sign, is_chosen && sum > 0 ? lower : -upper,
                    is_chosen && sum < 0 ? -lower : upper, of_sizes, is_chosen && i % 5 == 0);
            }
    }

    const WindowedFilter& filter_;
    const double lobe_, fine_until_;
    double peak_ = 0;
    std::vector<Side> sides_;
    Constraints constraints_;
};

} // namespace

Constraints constraints_of(const WindowedFilter& filter) { return Builder(filter).finish(); }

} // namespace remezfir
