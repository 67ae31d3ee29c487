// An error-feedback quantiser. With the noise transfer function B(z) / A(z) and the input x,
//    v = x + feedback,   y = quantise(v),   e = y - v,   feedback = ((B - A) / A) e,
// so the output is y = x + (B / A) e. Both polynomials begin with 1, so the feedback depends only
// on past samples. All signals are in units of the quantiser's step.
#include "portability.h"

#include <remezfir/noise_shaper.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <type_traits>
#include <vector>

namespace remezfir {
namespace {

/// With more levels, a double would have too few bits left for the fraction of a step.
constexpr std::uint64_t max_levels = (std::uint64_t(1) << 48) + 1;

/// The history buffer has this much spare room, or `history_room_per_order` times the order if that
/// is more. It is copied back to its start when it fills, so more room means fewer copies.
constexpr std::size_t min_history_room = 2048;
constexpr std::size_t history_room_per_order = 8;

/// The highest order for which the loop filter's state is kept in registers.
constexpr std::size_t max_dense_order = 8;

/// An input at the very limit can exceed it by round-off. The overload threshold therefore has a
/// margin, with an absolute part and a part that grows with the highest level.
constexpr double overload_margin = 1e-9;
constexpr double relative_overload_margin = 1e-15;

/// Rounds to the nearest integer, for |x| < 2^51. Without SSE4.1, std::rint would be a library
/// call.
double nearest_integer(double x)
{
    constexpr double shift = 0x1.8p52;
    return (x + shift) - shift;
}

/// SplitMix64, from Steele, Lea and Flood, "Fast splittable pseudorandom number generators".
std::uint64_t next_random(std::uint64_t& state)
{
    std::uint64_t z = state += 0x9e3779b97f4a7c15;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
}

/// Returns a random number with a triangular distribution on (-1, 1).
double triangular(std::uint64_t& state)
{
    const std::uint64_t bits = next_random(state);
    return double(std::int64_t(bits >> 32) - std::int64_t(bits & 0xffffffff)) * 0x1p-32;
}

bool monic(const std::vector<double>& p)
{
    return !p.empty() && p[0] == 1 &&
           std::all_of(p.begin(), p.end(), [](double c) { return std::isfinite(c); });
}

} // namespace

NoiseShaper::NoiseShaper(const NoiseShaperSettings& settings)
    : settings_(settings), random_(settings.seed)
{
    if (!monic(settings.numerator) || !monic(settings.denominator))
        throw std::invalid_argument("the polynomials must be finite and begin with 1");
    if (settings.levels < 2 || settings.levels > max_levels || !std::isnormal(settings.step) ||
        settings.step < 0 || !(settings.dither >= 0 && settings.dither <= 1) ||
        !(settings.overload >= 0.5 && std::isfinite(settings.overload)))
        throw std::invalid_argument("the levels, step, dither or overload are out of range");
    order_ = std::max(settings.numerator.size(), settings.denominator.size()) - 1;
    of_error_ = settings.numerator;
    of_feedback_ = settings.denominator;
    of_error_.resize(std::max(order_, max_dense_order) + 1);
    of_feedback_.resize(of_error_.size());
    for (std::size_t lag = of_error_.size() - 1; lag > 0; --lag) {
        of_feedback_[lag] = -of_feedback_[lag];
        of_error_[lag] += of_feedback_[lag];
        if (lag > 1 && of_feedback_[lag] != 0)
            terms_.push_back({3 - 2 * std::ptrdiff_t(lag), of_feedback_[lag]});
        if (lag > 1 && of_error_[lag] != 0)
            terms_.push_back({2 - 2 * std::ptrdiff_t(lag), of_error_[lag]});
    }
    end_ = 2 * order_;
    past_.resize(2 * order_ + std::max(history_room_per_order * order_, min_history_room));
    // Scramble the seed, so that related seeds do not give delayed copies of the same dither.
    random_ = next_random(random_);
}

void NoiseShaper::rest()
{
    std::fill_n(past_.begin(), 2 * order_ + max_dense_order, 0.0);
    end_ = 2 * order_;
    error_ = feedback_ = 0;
}

/// The loop filter's terms with delays of 2 or more, for a long filter with few non-zero
/// coefficients. It stores the history as interleaved pairs of error and feedback.
class NoiseShaper::Sparse {
public:
    explicit Sparse(NoiseShaper& shaper)
        : shaper_(shaper), span_(2 * shaper.order_), begin_(shaper.past_.data()),
          full_(begin_ + shaper.past_.size()), now_(begin_ + shaper.end_)
    {
    }
    ~Sparse() { shaper_.end_ = std::size_t(now_ - begin_); }

    /// Returns those terms' contribution to this sample's feedback, and then appends the previous
    /// sample's error and feedback to the history.
    double advance(double error, double feedback)
    {
        if (now_ == full_)
            now_ = std::copy(full_ - span_, full_, begin_);
        double sum = 0;
        for (const Term& term : shaper_.terms_)
            sum += term.coefficient * now_[term.offset];
        *now_++ = error;
        *now_++ = feedback;
        return sum;
    }

    void clear() { now_ = std::fill_n(begin_, span_, 0.0); }

private:
    NoiseShaper& shaper_;
    const std::size_t span_;
    double *const begin_, *const full_, *now_;
};

/// The same terms for a short filter, in transposed form, so that the state stays in registers.
template <std::size_t order>
class NoiseShaper::Dense {
public:
    explicit Dense(NoiseShaper& shaper) : shaper_(shaper)
    {
        for (std::size_t k = 0; k < order - 1; ++k) {
            sums_[k] = shaper.past_[k];
            of_error_[k] = shaper.of_error_[k + 2];
            of_feedback_[k] = shaper.of_feedback_[k + 2];
        }
    }
    ~Dense()
    {
        for (std::size_t k = 0; k < order - 1; ++k)
            shaper_.past_[k] = sums_[k];
    }

    double advance(double error, double feedback)
    {
        const double sum = sums_[0];
        REMEZFIR_UNROLL(8)
        for (std::size_t k = 0; k < order - 1; ++k) {
            const double added = of_feedback_[k] * feedback + of_error_[k] * error;
            sums_[k] = k + 2 < order ? sums_[(k + 1) % (order - 1)] + added : added;
        }
        return sum;
    }

    void clear()
    {
        for (double& sum : sums_)
            sum = 0;
    }

private:
    NoiseShaper& shaper_;
    double sums_[order - 1], of_error_[order - 1], of_feedback_[order - 1];
};

template <class In, class Out>
std::size_t NoiseShaper::run(const In* input, std::size_t count, std::size_t stride, Out* output,
                             double* errors)
{
    if (order_ <= 3)
        return run_with<Dense<3>>(input, count, stride, output, errors);
    if (order_ <= 5)
        return run_with<Dense<5>>(input, count, stride, output, errors);
    if (order_ <= max_dense_order)
        return run_with<Dense<max_dense_order>>(input, count, stride, output, errors);
    return run_with<Sparse>(input, count, stride, output, errors);
}

template <class Past, class In, class Out>
std::size_t NoiseShaper::run_with(const In* input, std::size_t count, std::size_t stride,
                                  Out* output, double* errors)
{
    if (settings_.dither > 0)
        return run_as<Past, false, true>(input, count, stride, output, errors);
    if (settings_.levels == 2)
        return run_as<Past, true, false>(input, count, stride, output, errors);
    return run_as<Past, false, false>(input, count, stride, output, errors);
}

// The speed is limited by the dependency of each sample on the previous error. The sums are
// therefore ordered so that the term with that error is added last.
template <class Past, bool one_bit, bool dithered, class In, class Out>
std::size_t NoiseShaper::run_as(const In* input, std::size_t count, std::size_t stride, Out* output,
                                double* errors)
{
    const double step = settings_.step, per_step = 1 / step, dither_peak = settings_.dither;
    const double error_gain = of_error_[1], feedback_gain = of_feedback_[1];
    const double half = settings_.levels % 2 ? 0 : 0.5;
    const double lowest = -double(settings_.levels / 2);
    const double highest = lowest + double(settings_.levels - 1);
    const double overload =
        settings_.overload + overload_margin + relative_overload_margin * highest;
    const bool restarts = settings_.overload > 0.5;
    Past past(*this);
    double error = error_, feedback = feedback_;
    std::uint64_t random = random_;
    std::size_t overloads = 0;
    for (std::size_t i = 0; i < count; ++i) {
        double x = double(input[i * stride]) * per_step;
        if (std::isnan(x)) {
            x = 0;
            ++overloads;
        }
        const double older = past.advance(error, feedback);
        const double recent = feedback_gain * feedback, newest = error_gain * error;
        const double loop_input = ((one_bit ? x : x - half) + older + recent) + newest;
        feedback = (older + recent) + newest;
        const double dither = dithered ? dither_peak * triangular(random) : 0;
        const double quantiser_input = dithered ? loop_input + dither : loop_input;
        double level =
            one_bit ? std::copysign(0.5, quantiser_input) : nearest_integer(quantiser_input);
        if (!one_bit && REMEZFIR_UNLIKELY(!(level >= lowest && level <= highest)))
            level = quantiser_input > 0 ? highest : lowest;
        error = level - loop_input;
        const double quantiser_error = dithered ? level - quantiser_input : error;
        if (errors)
            errors[i] = quantiser_error;
        if constexpr (std::is_floating_point_v<Out>)
            output[i * stride] = Out((one_bit ? level : level + half) * step);
        else
            output[i * stride] = Out(one_bit ? level - half : level);
        if (REMEZFIR_UNLIKELY(!(std::abs(quantiser_error) <= overload))) {
            ++overloads;
            error = std::copysign(0.5, quantiser_error) + dither;
            if (restarts) {
                past.clear();
                error = feedback = 0;
            }
        }
    }
    error_ = error;
    feedback_ = feedback;
    random_ = random;
    return overloads;
}

#define REMEZFIR_SHAPES(In, Out)                                                                   \
    template std::size_t NoiseShaper::run(const In*, std::size_t, std::size_t, Out*, double*);
REMEZFIR_SHAPES(float, float)
REMEZFIR_SHAPES(float, std::int16_t)
REMEZFIR_SHAPES(float, std::int32_t)
REMEZFIR_SHAPES(double, double)

void multiply_rows(const double* rows, std::size_t count, const double* matrix, std::size_t inner,
                   std::size_t columns, double* output)
{
    std::fill_n(output, count * columns, 0.0);
    for (std::size_t row = 0; row < count; ++row, output += columns)
        for (std::size_t k = 0; k < inner; ++k) {
            const double factor = *rows++;
            for (std::size_t column = 0; column < columns; ++column)
                output[column] += factor * matrix[k * columns + column];
        }
}

} // namespace remezfir
