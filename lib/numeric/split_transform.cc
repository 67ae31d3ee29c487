#include "numeric/split_transform.h"

#include "numeric/parallel.h"
#include "numeric/sine_table.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace remezfir {
namespace {

using Number = Complex<double>;

/// The size of the fine twiddle table. The coarse table shrinks as this one grows.
constexpr std::size_t fine_bits = 11, fine_size = 1 << fine_bits;

/// The rough cost per point of folding and transforming, in multiply-adds. It only guides
/// threading.
constexpr std::size_t fft_point_cost = 100;

Number operator*(const Number& a, const Number& b)
{
    return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/// Returns exp(-i pi n / half_turn). The angle is first reduced by the nearest multiple of pi / 2,
/// which keeps its rounding error small.
Number twiddle(std::size_t n, std::size_t half_turn)
{
    const std::size_t quarters = (4 * n + half_turn) / (2 * half_turn);
    const double angle =
        pi / 2 * (double(2 * n) - double(quarters * half_turn)) / double(half_turn);
    const Number quarter_turns[] = {{1, 0}, {0, -1}, {-1, 0}, {0, 1}};
    return Number{std::cos(angle), -std::sin(angle)} * quarter_turns[quarters % 4];
}

} // namespace

// The fine table stores each factor minus 1, so the product has only about one rounding error.
SplitTransform::Twiddles::Twiddles(std::size_t half_turn)
{
    for (std::size_t n = 0; n <= 2 * half_turn; n += fine_size)
        coarse_.push_back(twiddle(n, half_turn));
    for (std::size_t n = 0; n < fine_size; ++n) {
        const double angle = pi * double(n) / double(half_turn), sine = std::sin(angle / 2);
        fine_.push_back({-2 * sine * sine, -std::sin(angle)});
    }
}

inline Number SplitTransform::Twiddles::operator()(std::size_t n) const
{
    const Number coarse = coarse_[n >> fine_bits], change = coarse * fine_[n % fine_size];
    return {coarse.re + change.re, coarse.im + change.im};
}

SplitTransform::SplitTransform(std::size_t rows, std::size_t length,
                               std::vector<std::size_t> wanted, bool half, bool sines)
    : rows_(rows), length_(length), wanted_(std::move(wanted)), half_(half), sines_(sines),
      twiddles_(rows * length)
{
    for (std::size_t pair = 0; 2 * pair < wanted_.size(); ++pair)
        transforms_.emplace_back(length);
}

// Prepares the FFT input for a pair of rows. For row r, the coefficients are modulated by that
// row's frequency shift and aliased to the FFT's length. Adding the reversed conjugate makes the
// row's transform real, so the second row can go in the imaginary part.
void SplitTransform::fill(std::size_t pair, const double* series, std::size_t count,
                          std::size_t first, Number* input) const
{
    const std::size_t folds = (first + count + length_ - 1) / length_,
                      row[] = {wanted_[2 * pair], wanted_[2 * pair + 1]};
    const Number factor = sines_ ? Number{0, 0.5} : Number{0.5, 0};
    std::vector<Number> per_fold;
    for (std::size_t fold = 0; fold < folds; ++fold)
        for (const std::size_t r : row)
            per_fold.push_back(twiddle(2 * (fold * r % rows_), rows_) * factor);
    const auto terms_at = [&](std::size_t k, Number* out) {
        Number sums[2] = {};
        for (std::size_t at = k, fold = 0; at < first + count; at += length_, fold += 2) {
            const double term = at < first ? 0 : series[at - first];
            for (const std::size_t i : {0, 1}) {
                sums[i].re += term * per_fold[fold + i].re;
                sums[i].im += term * per_fold[fold + i].im;
            }
        }
        for (const std::size_t i : {0, 1})
            out[i] = sums[i] * twiddles_((2 * k + half_) * row[i]);
    };
    for (std::size_t k = 0; 2 * k + half_ <= length_; ++k) {
        const std::size_t mirror = k || half_ ? length_ - half_ - k : 0;
        Number near[2], far[2];
        terms_at(k, near);
        terms_at(mirror, far);
        const Number a{near[0].re + far[0].re, near[0].im - far[0].im},
            b{near[1].re + far[1].re, near[1].im - far[1].im};
        input[k] = {a.re - b.im, a.im + b.re};
        input[mirror] = {a.re + b.im, b.re - a.im};
    }
}

void SplitTransform::read(std::size_t first, std::size_t step, std::size_t count, double* out) const
{
    const std::size_t period = rows_ / step;
    for (std::size_t lane = 0; lane < std::min(period, count); ++lane) {
        const std::size_t j = first + lane * step;
        const bool mirrored = std::find(wanted_.begin(), wanted_.end(), j % rows_) == wanted_.end();
        const std::size_t source = mirrored ? rows_ * length_ - j : j;
        const auto index = std::size_t(std::find(wanted_.begin(), wanted_.end(), source % rows_) -
                                       wanted_.begin());
        const double* from = &transforms_[index / 2].data()[source / rows_].re + index % 2;
        const double sign = mirrored && half_ != sines_ ? -1 : 1;
        for (std::size_t i = lane; i < count; i += period, from += mirrored ? -2 : 2)
            out[i] = sign * *from;
    }
}

void SplitTransform::run(const double* series, std::size_t count, std::size_t first,
                         const Poll& poll)
{
    for_each(transforms_.size(), fft_point_cost * length_, poll, [&](std::size_t pair) {
        ComplexTransform& transform = transforms_[pair];
        fill(pair, series, count, first, transform.data());
        transform.run();
        Number* const sums = transform.data();
        for (std::size_t place = 0; half_ && place < length_; ++place)
            sums[place] = sums[place] * twiddles_(place * rows_);
    });
}

} // namespace remezfir
