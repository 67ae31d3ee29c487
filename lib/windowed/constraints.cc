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

// Samples per lobe, where a lobe is 2 / numtaps wide. Sampling is fine for one transition width
// plus `fine_lobes` from a cutoff, where the envelope falls fast. It is medium for the next
// `medium_lobes`, and coarse beyond them, which keeps a long filter's program small.
constexpr double fine_density = 16, medium_density = 10, coarse_density = 5;
constexpr double fine_lobes = 16, medium_lobes = 200;

/// Where the envelope is below `low_error_fraction` of its value at half a width, the error may
/// exceed it by `low_error_slack`, about 0.1 dB. The windowed filter touches its envelope all along
/// the skirt, so without this slack the program would have almost no freedom.
constexpr double low_error_fraction = 0.5, low_error_slack = 1.01;

/// The relative amount by which the gain at a cutoff may change, which is 0.08 dB.
constexpr double cutoff_tolerance = 0.009;

/// How far the skirt may move the wrong way between two samples, as a fraction of the envelope at
/// half a width.
constexpr double slope_tolerance = 0.002;

/// If the two sides of a skirt add up to 1 this accurately, the filter may be meant for a filter
/// bank. The sum must then stay within its original range. A symmetric bound on its error could
/// double the bank's ripple.
constexpr double filter_bank_error = 1e-4;

/// The scale of the constraint on the peak gain. It makes the tolerance about a thousandth of a dB.
constexpr double peak_scale = 0.05;

/// About the rms relative error of rounding a tap to float32.
constexpr double float32_rounding = 3e-8;

/// The relative tolerance for comparing distances, so that round-off cannot move a sample that lies
/// on a boundary to the wrong side of it.
constexpr double distance_tolerance = 1e-9;

/// Near a cutoff, every fifth sample is in the initial program, which is about three per lobe.
constexpr std::size_t initial_sample_step = 5;

/// The frequencies on one side of a cutoff, up to a border: DC, Nyquist, or the midpoint between
/// two cutoffs. `direction` is +1 above the cutoff and -1 below it, and `extent` is the distance to
/// the border. The skirt is the part within half a width of the cutoff.
struct Side {
    double cutoff, direction, extent;
    bool passes;
    std::vector<double> distances;
    std::size_t first = 0;        ///< The index of its first sample in Constraints.
    std::vector<double> envelope; ///< The largest error from each sample to the border.

    /// Past DC and Nyquist, the amplitude is a mirror image.
    double frequency(double distance) const
    {
        const double f = std::abs(cutoff + direction * distance);
        return std::min(f, 2 - f);
    }

    /// Returns the envelope at the first sample that is at least `distance` from the cutoff.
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
            float32_rounding *
            std::sqrt(std::inner_product(taps.begin(), taps.end(), taps.begin(), 0.0));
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
            constrain_side(side);
        for (const Side& side : sides_)
            constrain_slope(side);
        for (std::size_t i = 0; i < sides_.size(); i += 2)
            constrain_sums(sides_[i], sides_[i + 1]);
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

    /// Returns the samples' distances from a cutoff. Every side uses the same sequence, so that the
    /// samples above and below a cutoff form pairs.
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
                const double extent = std::abs(border - cutoffs[i]);
                Side side{cutoffs[i],
                          above ? 1.0 : -1.0,
                          extent,
                          filter_.passes_dc == (band % 2 == 0),
                          distances_up_to(std::max(extent, filter_.width / 2)),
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
        if (side.extent < filter_.width / 2)
            return;
        side.envelope.resize(side.distances.size());
        double largest = 0;
        for (std::size_t i = side.envelope.size(); i-- > 0;)
            side.envelope[i] = largest = std::max(largest, error_at(side, i));
    }

    bool is_past(double distance, double widths) const
    {
        return distance >= widths * filter_.width * (1 - distance_tolerance);
    }

    /// Returns the envelope at sample i. Within `last_lobes` of the border it is held constant, but
    /// is capped by the envelope over all sides of the same kind (passband or stopband).
    double allowed_error(const Side& side, std::size_t i) const
    {
        const double distance = side.distances[i];
        const auto flat_from = [&](double extent) {
            return std::max(extent - filter_.last_lobes,
                            filter_.width / 2 * (1 - distance_tolerance));
        };
        if (distance <= flat_from(side.extent))
            return side.envelope[i];
        double furthest = 0, shared_envelope = 0;
        for (const Side& other : sides_)
            furthest = std::max(furthest, other.passes == side.passes ? other.extent : 0);
        for (const Side& other : sides_)
            if (other.passes == side.passes)
                shared_envelope = std::max(
                    shared_envelope, other.envelope_at(std::min(distance, flat_from(furthest))));
        return std::min(side.envelope_at(flat_from(side.extent)), shared_envelope);
    }

    /// Whether sample i is in the initial program. Near a cutoff, that takes three samples per
    /// lobe. Further out, it takes samples from one lobe in every half octave of distance.
    bool is_initial(const Side& side, std::size_t i) const
    {
        const double lobes = side.distances[i] / lobe_;
        if (i + 1 == side.distances.size() || side.distances[i] < fine_until_)
            return i % initial_sample_step == 0 || i + 1 == side.distances.size();
        return i % 2 == 0 &&
               std::floor(2 * std::log2(lobes)) != std::floor(2 * std::log2(lobes + 1));
    }

    void constrain_gain(std::size_t sample, const Side& side, double error, double distance,
                        bool initial)
    {
        // A lobe can peak between two samples, so the bound at the samples is lowered by a cosine.
        const bool is_low = error < low_error_fraction * side.envelope_at(filter_.width / 2 *
                                                                          (1 - distance_tolerance));
        error = error * (is_low ? low_error_slack : 1) * std::cos(pi / 2 / density_at(distance)) +
                constraints_.float32_noise;
        const double ideal = side.passes,
                     upper = std::min(ideal + error, peak_ + constraints_.float32_noise);
        const bool minimised = !side.passes && is_past(distance, 1);
        constraints_.rows.push_back({sample, sample, 0, ideal - error, upper,
                                     std::min(error, peak_scale), minimised, initial});
    }

    void constrain_side(const Side& side)
    {
        for (std::size_t i = 0; i < side.distances.size(); ++i) {
            const double distance = side.distances[i];
            const std::size_t sample = side.first + i;
            if (i == 0 && side.passes) {
                const double gain = constraints_.amplitudes[sample],
                             margin =
                                 cutoff_tolerance * std::abs(gain) + constraints_.float32_noise;
                constraints_.rows.push_back(
                    {sample, sample, 0, gain - margin, gain + margin, margin, false, true});
            }
            if (side.envelope.empty() || !is_past(distance, 0.5)) {
                constraints_.rows.push_back(
                    {sample, sample, 0, -peak_, peak_, peak_scale, false, false});
                continue;
            }
            const double error = allowed_error(side, i);
            constrain_gain(sample, side, error, distance, is_initial(side, i));
            if (density_at(distance) > coarse_density && i + 1 < side.distances.size())
                constrain_corner(side, i, error);
        }
    }

    /// Makes the skirt monotonic. A skirt that is many lobes wide could otherwise oscillate and
    /// still satisfy the constraints on its sums.
    void constrain_slope(const Side& side)
    {
        const double scale = side.envelope_at(filter_.width / 2 * (1 - distance_tolerance)) +
                             constraints_.float32_noise;
        for (std::size_t i = 0; !side.envelope.empty() && !is_past(side.distances[i], 0.5); ++i) {
            const std::size_t inner = side.first + i, outer = inner + 1;
            constraints_.rows.push_back({side.passes ? outer : inner, side.passes ? inner : outer,
                                         -1, -slope_tolerance * scale, 2, scale, false, false});
        }
    }

    /// The envelope has a corner where the falling error meets the height of a later lobe. If one
    /// lies between samples i and i + 1, this adds a sample and a constraint there.
    void constrain_corner(const Side& side, std::size_t i, double error)
    {
        const double next = allowed_error(side, i + 1);
        const auto deviation = [&](std::size_t at) {
            return constraints_.amplitudes[side.first + at] - side.passes;
        };
        if (!(next < error && error_at(side, i + 1) < next))
            return;
        // Locate it by linear interpolation, and refine that with the parabola through three
        // samples.
        const double sign = deviation(i) > 0 ? 1 : -1;
        const double fall = sign * (deviation(i) - deviation(i + 1));
        const double second_difference =
            sign * (deviation(i - 1) - 2 * deviation(i) + deviation(i + 1));
        const double linear_fraction = (error - next) / fall;
        const double fraction = std::clamp(linear_fraction - second_difference * linear_fraction *
                                                                 (1 - linear_fraction) / (2 * fall),
                                           0.0, 1.0);
        const double distance =
            side.distances[i] + fraction * (side.distances[i + 1] - side.distances[i]);
        constraints_.frequencies.push_back(side.frequency(distance));
        constrain_gain(constraints_.frequencies.size() - 1, side, next, distance,
                       distance < fine_until_);
    }

    /// Constrains A(cutoff - d) + A(cutoff + d) to stay near 1, for every distance d that both
    /// sides cover. Within the skirt, the sum of the two magnitudes is constrained as well.
    void constrain_sums(const Side& below, const Side& above)
    {
        const auto& a = constraints_.amplitudes;
        std::size_t pairs = 0, in_skirt = 0;
        double magnitude_sum_error = constraints_.float32_noise, min_sum = 1 - magnitude_sum_error,
               max_sum = 1 + magnitude_sum_error;
        for (const std::size_t count = std::min(below.distances.size(), above.distances.size());
             pairs < count &&
             std::abs(below.distances[pairs] - above.distances[pairs]) < distance_tolerance * lobe_;
             ++pairs) {
            const double one = a[below.first + pairs], other = a[above.first + pairs];
            min_sum = std::min(min_sum, one + other);
            max_sum = std::max(max_sum, one + other);
            if (below.distances[pairs] <= filter_.width / 2 * (1 + distance_tolerance)) {
                magnitude_sum_error =
                    std::max(magnitude_sum_error, std::abs(std::abs(one) + std::abs(other) - 1));
                ++in_skirt;
            }
        }
        const double sum_error = std::max(max_sum - 1, 1 - min_sum);
        if (sum_error > filter_bank_error) {
            min_sum = 1 - sum_error;
            max_sum = 1 + sum_error;
        }
        magnitude_sum_error = std::min(magnitude_sum_error,
                                       std::max(filter_.skirt_error, constraints_.float32_noise));
        const auto add = [&](std::size_t i, double sign, double lower, double upper, double scale,
                             bool initial) {
            constraints_.rows.push_back(
                {below.first + i, above.first + i, sign, lower, upper, scale, false, initial});
        };
        for (std::size_t i = 0; i < pairs; ++i)
            add(i, 1, min_sum, max_sum, (max_sum - min_sum) / 2, is_initial(below, i));
        // |x| + |y| is the larger of |x + y| and |x - y|. Its upper bound therefore applies to
        // both, while its lower bound needs only one, which is chosen to suit the windowed filter.
        for (const double sign : {1.0, -1.0})
            for (std::size_t i = 0; i < in_skirt; ++i) {
                const double one = a[below.first + i], other = a[above.first + i];
                const double sum = one + sign * other, upper = 1 + magnitude_sum_error,
                             lower = 1 - magnitude_sum_error;
                const bool has_lower_bound =
                    (sign > 0) == (one * other >= 0 || std::abs(one + other) >= lower);
                add(i, sign, has_lower_bound && sum > 0 ? lower : -upper,
                    has_lower_bound && sum < 0 ? -lower : upper, magnitude_sum_error,
                    has_lower_bound && i % initial_sample_step == 0);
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
