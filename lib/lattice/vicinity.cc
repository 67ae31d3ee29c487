// Nearly every pair of moves fails on one of the tightest rows, so those are tried first.
#include "lattice/polytope.h"

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <set>
#include <utility>
#include <vector>

namespace remezfir {
namespace {

constexpr std::size_t most_steps = 64;

class Descent {
public:
    explicit Descent(const Polytope& room)
        : room_(room), size_(dimension_of(room)), rows_(room.above.size()),
          stride_(kernels::padded(rows_)), move_count_(2 * size_ + 1),
          moves_(move_count_ * stride_, 0.0f), tight_moves_(move_count_ * kernels::block),
          above_(stride_, float(float_limit)), below_(stride_, float(float_limit)),
          sides_(2 * rows_)
    {
        // Move 2k raises coordinate k, move 2k + 1 lowers it, and the last one stays.
        for (std::size_t k = 0; k < size_; ++k)
            for (std::size_t i = 0; i < rows_; ++i) {
                moves_[2 * k * stride_ + i] = to_float(room.effects[k * rows_ + i]);
                moves_[(2 * k + 1) * stride_ + i] = -moves_[2 * k * stride_ + i];
            }
    }

    std::size_t size() const { return size_; }

    /// Returns false, and leaves the point, if no step is an improvement.
    bool step(std::vector<double>& point)
    {
        stand_at(point);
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
                const float excess =
                    kernel.largest_excess(&moves_[one * stride_], &moves_[other * stride_],
                                          above_.data(), below_.data(), stride_, best);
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
    /// Side i is the top of row i, and side rows + i its bottom.
    float slack(std::size_t side) const
    {
        return side < rows_ ? above_[side] : below_[side - rows_];
    }

    void stand_at(const std::vector<double>& point)
    {
        std::vector<double> values(rows_, 0.0);
        for (std::size_t k = 0; k < size_; ++k)
            if (point[k] != 0)
                for (std::size_t i = 0; i < rows_; ++i)
                    values[i] += point[k] * room_.effects[k * rows_ + i];
        for (std::size_t i = 0; i < rows_; ++i) {
            above_[i] = to_float(room_.above[i] - values[i]);
            below_[i] = to_float(room_.below[i] + values[i]);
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
                tight_moves_[move * kernels::block + t] = sign * effects[move * stride_];
        }
    }

    const Polytope& room_;
    std::size_t size_, rows_, stride_, move_count_;
    std::vector<float> moves_, tight_moves_, above_, below_;
    std::vector<std::size_t> sides_;
    float tight_slack_[kernels::block];
};

} // namespace

std::vector<double> vicinity_search(const Polytope& room, const std::vector<double>& starts,
                                    const Poll& poll)
{
    Descent descent(room);
    const auto size = std::ptrdiff_t(descent.size());
    require(starts.size() % descent.size() == 0 && all_finite(starts),
            "each start needs a finite value for every coordinate");
    std::set<std::vector<double>> seen;
    std::vector<double> found;
    for (auto first = starts.begin(); first != starts.end(); first += size) {
        std::vector<double> point(first, first + size);
        for (std::size_t steps = 0;
             steps < most_steps && descent.step(point) && seen.insert(point).second; ++steps) {
            found.insert(found.end(), point.begin(), point.end());
            if (poll)
                poll();
        }
    }
    return found;
}

} // namespace remezfir
