// Steepest descent on the largest violation of any row, over all steps of +-1 in one or two
// coordinates. Nearly every pair of moves fails on one of the tightest rows, so one SIMD block of
// those is checked before the full set.
#include "lattice/polytope.h"

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <set>
#include <utility>
#include <vector>

namespace remezfir {
namespace {

/// The limit on the steps from one start. It bounds the time, since each step tries all pairs.
constexpr std::size_t max_steps = 64;

class Descent {
public:
    explicit Descent(const Polytope& polytope)
        : polytope_(polytope), size_(dimension_of(polytope)), rows_(polytope.above.size()),
          padded_rows_(kernels::padded(rows_)), move_count_(2 * size_ + 1),
          moves_(move_count_ * padded_rows_, 0.0f), tight_moves_(move_count_ * kernels::block),
          above_(padded_rows_, float(float_limit)), below_(padded_rows_, float(float_limit)),
          sides_(2 * rows_)
    {
        // Move 2k adds 1 to coordinate k, and move 2k + 1 subtracts 1. The last move does nothing,
        // so that pairs of moves include single ones.
        for (std::size_t k = 0; k < size_; ++k)
            for (std::size_t i = 0; i < rows_; ++i) {
                moves_[2 * k * padded_rows_ + i] = to_float(polytope.effects[k * rows_ + i]);
                moves_[(2 * k + 1) * padded_rows_ + i] = -moves_[2 * k * padded_rows_ + i];
            }
    }

    std::size_t size() const { return size_; }

    /// Takes the best step. Returns false, and leaves the point unchanged, if no step improves it.
    bool step(std::vector<double>& point)
    {
        compute_slacks(point);
        const kernels::Table& kernel = kernels::active();
        float best = -slack(sides_[0]), limits[kernels::block];
        std::size_t chosen[2] = {move_count_, move_count_};
        for (std::size_t one = 0; one + 1 < move_count_; ++one)
            for (std::size_t other = one; other < move_count_; ++other) {
                for (std::size_t t = 0; t < kernels::block; ++t)
                    limits[t] = best + tight_slack_[t] - tight_moves_[one * kernels::block + t];
                other = kernel.first_within(tight_moves_.data(), other, move_count_, limits);
                if (other == move_count_ || other == (one ^ 1))
                    continue;
                const float excess = kernel.largest_excess(
                    &moves_[one * padded_rows_], &moves_[other * padded_rows_], above_.data(),
                    below_.data(), padded_rows_, best);
                if (excess < best) {
                    best = excess;
                    chosen[0] = one;
                    chosen[1] = other;
                }
            }
        for (const std::size_t move : chosen)
            if (move < 2 * size_)
                point[move / 2] += move % 2 ? -1 : 1;
        return chosen[0] < move_count_;
    }

private:
    /// Side i is the upper limit of row i, and side rows + i is its lower limit.
    float slack(std::size_t side) const
    {
        return side < rows_ ? above_[side] : below_[side - rows_];
    }

    void compute_slacks(const std::vector<double>& point)
    {
        std::vector<double> values(rows_, 0.0);
        for (std::size_t k = 0; k < size_; ++k)
            if (point[k] != 0)
                for (std::size_t i = 0; i < rows_; ++i)
                    values[i] += point[k] * polytope_.effects[k * rows_ + i];
        for (std::size_t i = 0; i < rows_; ++i) {
            above_[i] = to_float(polytope_.above[i] - values[i]);
            below_[i] = to_float(polytope_.below[i] + values[i]);
        }
        const std::size_t tight = std::min(kernels::block, sides_.size());
        std::iota(sides_.begin(), sides_.end(), 0);
        std::partial_sort(sides_.begin(), sides_.begin() + std::ptrdiff_t(tight), sides_.end(),
                          [&](std::size_t a, std::size_t b) {
                              return std::pair(slack(a), a) < std::pair(slack(b), b);
                          });
        for (std::size_t t = 0; t < kernels::block; ++t) {
            const std::size_t side = sides_[t % tight];
            const float sign = side < rows_ ? 1 : -1;
            const float* effects = &moves_[side % rows_];
            tight_slack_[t] = slack(side);
            for (std::size_t move = 0; move < move_count_; ++move)
                tight_moves_[move * kernels::block + t] = sign * effects[move * padded_rows_];
        }
    }

    const Polytope& polytope_;
    std::size_t size_, rows_, padded_rows_, move_count_;
    std::vector<float> moves_, tight_moves_, above_, below_;
    std::vector<std::size_t> sides_;
    float tight_slack_[kernels::block];
};

} // namespace

std::vector<double> vicinity_search(const Polytope& polytope, const std::vector<double>& starts,
                                    const Poll& poll)
{
    Descent descent(polytope);
    const auto size = std::ptrdiff_t(descent.size());
    require(starts.size() % descent.size() == 0 && all_finite(starts),
            "each start needs a finite value for every coordinate");
    std::set<std::vector<double>> seen;
    std::vector<double> found;
    for (auto first = starts.begin(); first != starts.end(); first += size) {
        std::vector<double> point(first, first + size);
        for (std::size_t steps = 0;
             steps < max_steps && descent.step(point) && seen.insert(point).second; ++steps) {
            found.insert(found.end(), point.begin(), point.end());
            if (poll)
                poll();
        }
    }
    return found;
}

} // namespace remezfir
