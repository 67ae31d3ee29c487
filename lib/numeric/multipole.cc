#include "numeric/multipole.h"

#include "numeric/parallel.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

namespace remezfir {
namespace {

using kernels::block;

constexpr std::size_t least_points = 700;
constexpr std::size_t most_in_a_leaf = 32 * block;
constexpr double least_gap = 2.5;        // in cells
constexpr std::size_t direct_run = 8192; // points that one thread sums in one go

/// sin(pi f), with all its digits at both ends.
double sine(double f) { return std::sin(pi * std::min(f, 1 - f)); }

/// With room for the images, and for the kernels to read on into.
Array<double> with_room(std::size_t count, std::size_t before, std::size_t after)
{
    Array<double> padded(before + count + after + block);
    std::fill(padded.end() - block, padded.end(), 0.0);
    return padded;
}

Array<double> with_room(const Array<double>& values, std::size_t before, std::size_t after)
{
    Array<double> padded = with_room(values.size(), before, after);
    for_items(values.size(), [&](std::size_t k) { padded[before + k] = values[k]; });
    return padded;
}

std::size_t count_below(const Array<double>& frequencies, double f)
{
    return std::size_t(std::lower_bound(frequencies.begin(), frequencies.end(), f) -
                       frequencies.begin());
}

} // namespace

std::unique_ptr<Multipole> Multipole::make(const Array<double>& frequencies, std::size_t cells,
                                           const Poll& poll)
{
    if (frequencies.size() < least_points || cells % block)
        return nullptr;
    std::unique_ptr<Multipole> made(new Multipole(frequencies, cells, poll));
    if (!made->worthwhile())
        return nullptr;
    made->compute_weights();
    return made;
}

Multipole::Multipole(const Array<double>& frequencies, std::size_t cells, const Poll& poll)
    : poll_(poll), count_(frequencies.size()), cells_(cells),
      before_(count_below(frequencies, 1 / double(cells / block))),
      after_(count_ - count_below(frequencies, double(cells / block - 1) / double(cells / block))),
      at_(with_room(frequencies, before_, after_)), leaves_(&at_[before_], count_, cells / block)
{
    add_images(at_, [](double f, double end) { return 2 * end - f; });
}

template <class Image>
void Multipole::add_images(Array<double>& values, Image image) const
{
    double* const first = &values[before_];
    for (std::size_t k = 0; k < before_; ++k)
        *(first - 1 - k) = image(first[k], 0);
    for (std::size_t k = 0; k < after_; ++k)
        first[count_ + k] = image(first[count_ - 1 - k], 1);
}

// The ends are summed directly too: the sum over the circle is 0 / 0 there.
bool Multipole::worthwhile()
{
    const double cells = double(cells_), widest = least_gap * cells / double(count_);
    in_gaps_.push_back(0);
    for (std::size_t k = 0; k <= count_; ++k) {
        const double lo = k ? leaves_.at[k - 1] * cells : 0,
                     hi = k < count_ ? leaves_.at[k] * cells : cells;
        if (hi - lo > widest)
            for (auto j = std::size_t(lo) + 1; double(j) < hi; ++j)
                in_gaps_.push_back(j);
    }
    in_gaps_.push_back(cells_);
    const auto crowded = [](std::size_t start, std::size_t end) {
        return end - start > most_in_a_leaf;
    };
    return in_gaps_.size() < cells_ / 4 &&
           std::adjacent_find(leaves_.starts.begin(), leaves_.starts.end(), crowded) ==
               leaves_.starts.end();
}

kernels::Neighbourhood Multipole::around(std::size_t leaf) const
{
    const std::size_t first = leaf ? before_ + leaves_.starts[leaf - 1] : 0;
    const std::size_t end =
        before_ + (leaf + 1 < leaves_.size() ? leaves_.starts[leaf + 2] : count_ + after_);
    return {&at_[first], nullptr, end - first, leaves_.box(leaf), logarithms_[leaf].terms, nullptr};
}

void Multipole::compute_weights()
{
    logarithms_ = far_field(Potential::logarithm, leaves_, nullptr, poll_);
    points_ = Abscissae(count_);
    weights_.resize(count_);
    Array<std::int64_t> exponents(count_);
    for_blocks(leaves_.size(), 400 * block, poll_, [&](std::size_t begin, std::size_t end) {
        double products[most_in_a_leaf + block];
        std::int64_t powers[most_in_a_leaf + block];
        for (std::size_t leaf = begin; leaf < end; ++leaf) {
            const std::size_t first = leaves_.starts[leaf],
                              count = leaves_.starts[leaf + 1] - first;
            kernels::active().near_products(around(leaf), leaves_.at + first, count,
                                            {products, powers});
            for (std::size_t i = 0; i < count; ++i) {
                const Extended x = abscissa(leaves_.at[first + i]);
                points_.set(first + i, x);
                // The chord to a point's own image is no factor. At an end, only its smooth part
                // was.
                const double chord = 2 * std::sqrt(difference(1.0, x) * difference(x, -1.0));
                weights_[first + i] =
                    ((first + i) % 2 ? -1 : 1) * (chord > 0 ? chord : pi) * pi / products[i];
                exponents[first + i] = powers[i];
            }
        }
    });
    const std::int64_t least = *std::min_element(exponents.begin(), exponents.end());
    for_items(count_, [&](std::size_t k) { weights_[k] *= power_of_two(least - exponents[k]); });
    exponent_ = least - std::int64_t(count_ - 1); // two chords are twice a difference
}

Array<double> Multipole::interpolate(const Array<double>& values) const
{
    Array<double> charges = with_room(count_, before_, after_), result(cells_ + 1);
    for_items(count_, [&](std::size_t k) { charges[before_ + k] = values[k] * weights_[k]; });
    add_images(charges, [](double charge, double) { return charge; });
    const Expansions sums = far_field(Potential::cotangent, leaves_, &charges[before_], poll_);

    double cosines[block], sines[block];
    for (std::size_t i = 0; i < block; ++i) {
        cosines[i] = std::cos(pi * double(i) / double(cells_));
        sines[i] = std::sin(pi * double(i) / double(cells_));
    }
    for_blocks(leaves_.size(), 400 * block, poll_, [&](std::size_t begin, std::size_t end) {
        double targets[block];
        std::int64_t powers[block];
        for (std::size_t leaf = begin; leaf < end; ++leaf) {
            kernels::Neighbourhood near = around(leaf);
            const auto first = std::size_t(near.at - at_.data());
            near.charges = &charges[first];
            near.far_sum = sums[leaf].terms;
            for (std::size_t i = 0; i < block; ++i)
                targets[i] = double(int(leaf * block + i)) / double(cells_);
            double* const out = &result[leaf * block];
            kernels::active().near_sums(near, targets, {out, powers});
            // The product over the points changes sign at each; the far ones have not shown that.
            const double scale = (first + near.count + before_) % 2 ? pi : -pi;
            const double sin = scale * sine(targets[0]), cos = scale * std::cos(pi * targets[0]);
            for (std::size_t i = 0; i < block; ++i)
                out[i] *= power_of_two(powers[i] - std::int64_t(count_) - exponent_) /
                          (sin * cosines[i] + cos * sines[i]);
        }
    });
    sum_directly(&charges[before_], result);
    return result;
}

// Each run of points gives its own sum and product, and those join as single points do.
void Multipole::sum_directly(const double* charges, Array<double>& result) const
{
    Abscissae targets(in_gaps_.size());
    for (std::size_t i = 0; i < in_gaps_.size(); ++i) {
        const Extended share = Extended(double(std::min(in_gaps_[i], cells_ - in_gaps_[i]))) /
                               Extended(double(cells_));
        const Extended sin = cos_sin(share).sin, x = Extended(1.0) - Extended(2.0) * sin * sin;
        targets.set(i, 2 * in_gaps_[i] <= cells_ ? x : -x);
    }
    struct Part {
        double sums[block], products[block];
        std::int64_t exponents[block];
    };
    const std::size_t runs = (count_ + direct_run - 1) / direct_run;
    const kernels::Points all = points_.points(), wanted = targets.points();
    std::vector<Part> parts(runs * kernels::padded(targets.size()) / block);
    for_each(parts.size(), 4 * block * std::min(direct_run, count_), poll_, [&](std::size_t index) {
        const std::size_t first = index % runs * direct_run, at = index / runs * block;
        Part& part = parts[index];
        kernels::active().in_double.lagrange_sums(
            {all.hi + first, all.lo + first, std::min(direct_run, count_ - first)}, charges + first,
            {wanted.hi + at, wanted.lo + at, block}, 0, block,
            {part.sums, part.exponents, part.products});
    });
    for (std::size_t i = 0; i < targets.size(); ++i) {
        double sum = 0, product = 1;
        std::int64_t exponent = 0;
        for (std::size_t run = 0; run < runs; ++run) {
            const Part& part = parts[i / block * runs + run];
            sum = sum * part.products[i % block] + part.sums[i % block] * product;
            product *= part.products[i % block];
            const int size = std::ilogb(std::abs(sum) + std::abs(product) + 1e-290);
            sum = std::ldexp(sum, -size);
            product = std::ldexp(product, -size);
            exponent += part.exponents[i % block] + size;
        }
        result[in_gaps_[i]] = sum * power_of_two(exponent - exponent_);
    }
}

} // namespace remezfir
