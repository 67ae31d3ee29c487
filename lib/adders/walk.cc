// A Metropolis search for integer taps that need few adders. Its energy is
//    structural adders + distinct odd parts + penalty_weight * violation,
// where the structural adders sum the non-zero taps' products, and the violation is the sum over
// the rows of max(|error| / gain - 1, 0).
//
// The number of distinct odd parts above 1 is a lower bound on the adders in the multiplier block.
// A real adder graph is built only for a point that meets the spec and could be the best so far.
#include "adders/graph.h"
#include "lattice/polytope.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

namespace remezfir {
namespace {

/// The violation is summed in blocks of this many rows, and can stop early after each block.
constexpr std::size_t rows_per_block = 32;

/// The number of steps between two adjustments of the penalty weight.
constexpr std::size_t steps_per_epoch = 2048;

/// The number of results that are kept, and how many of them may have the same adder count. The
/// rows only sample the spec, so the caller needs alternatives in case the best one fails.
constexpr std::size_t max_results = 12;
constexpr std::size_t max_ties = 4;

/// The size of the hash table that counts odd parts. A collision only lowers the bound.
constexpr std::size_t counter_slots = 1 << 14;

/// The errors are updated in single precision, so they drift and are recomputed this often.
constexpr std::size_t epochs_between_refreshes = 64;

/// After each epoch, the penalty weight falls if the point meets the spec and rises if it does not.
/// These factors balance when about one epoch in ten ends inside, because the search is fastest
/// just outside the spec. The factors and the limits on the weight are empirical.
constexpr float penalty_decrease = 0.9f;
constexpr float penalty_increase = 1.01f;
constexpr float min_penalty_weight = 0.05f;
constexpr float max_penalty_weight = 200.0f;

struct Move {
    std::vector<std::pair<std::size_t, std::int64_t>> taps;
    double gain;
};

/// A lower bound on the adders that the taps need, which is updated as they change.
class AdderBound {
public:
    /// Adds (sign = 1) or removes (sign = -1) a tap that occurs `copies` times in the filter.
    void add(std::int64_t tap, int copies, int sign)
    {
        const std::int64_t odd = odd_part(tap);
        std::uint16_t& count = counts_[std::size_t(odd >> 1 ^ odd >> 15) % counter_slots];
        const int one = sign * (odd > 1);
        fundamentals += one * (count == (sign < 0));
        count = std::uint16_t(count + one);
        structural += sign * copies * (tap != 0);
    }

    int total() const { return structural + fundamentals; }

    int structural = -1, fundamentals = 0;

private:
    std::vector<std::uint16_t> counts_ = std::vector<std::uint16_t>(counter_slots);
};

class Walker {
public:
    explicit Walker(const Walk& walk)
        : walk_(walk), size_(walk.copies.size()), rows_(walk.target.size()),
          padded_rows_((rows_ + rows_per_block - 1) / rows_per_block * rows_per_block),
          taps_(walk.start.begin(), walk.start.end() - 1),
          copies_(walk.copies.begin(), walk.copies.end()), gain_(walk.start.back()),
          errors_(padded_rows_), state_(walk.seed), max_adders_(int(walk.most_adders))
    {
        for (auto first = walk.moves.begin(); first != walk.moves.end(); first += long(size_) + 1) {
            Move& move = moves_.emplace_back(Move{{}, first[long(size_)]});
            for (std::size_t k = 0; k < size_; ++k)
                if (first[long(k)] != 0)
                    move.taps.emplace_back(k, std::int64_t(first[long(k)]));
            effects_.resize(effects_.size() + padded_rows_);
            compute_errors(first, move.gain, &effects_[effects_.size() - padded_rows_]);
        }
        for (std::size_t k = 0; k < size_; ++k)
            bound_.add(taps_[k], copies_[k], 1);
    }

    std::vector<double> run()
    {
        for (std::size_t epochs = 0; work_ < walk_.steps; ++epochs) {
            if (epochs % epochs_between_refreshes == 0) {
                compute_errors(taps_.begin(), gain_, errors_.data());
                violation_ = violation(errors_.data(), 0, gain_, HUGE_VALF);
                record_if_best();
            }
            for (std::size_t step = 0; step < steps_per_epoch && work_++ < walk_.steps; ++step)
                try_move();
            penalty_weight_ = std::clamp(
                penalty_weight_ * (feasible_gain() ? penalty_decrease : penalty_increase),
                min_penalty_weight, max_penalty_weight);
        }
        return results_;
    }

private:
    std::uint64_t random() // SplitMix64
    {
        std::uint64_t z = state_ += 0x9e3779b97f4a7c15u;
        z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9u;
        z = (z ^ z >> 27) * 0x94d049bb133111ebu;
        return z ^ z >> 31;
    }

    template <class Taps>
    void compute_errors(Taps taps, double gain, float* out) const
    {
        std::vector<double> sums(rows_);
        for (std::size_t k = 0; k < size_; ++k)
            if (const double tap = double(taps[long(k)]); tap != 0)
                for (std::size_t i = 0; i < rows_; ++i)
                    sums[i] += tap * walk_.effects[k * rows_ + i];
        for (std::size_t i = 0; i < rows_; ++i)
            out[i] = to_float(sums[i] - gain * walk_.target[i]);
    }

    /// Returns the violation after adding sign * effect to the errors. It stops summing once the
    /// total is above `most`.
    float violation(const float* effect, float sign, double gain, float most) const
    {
        constexpr std::size_t lanes = 8;
        const float limit = float(gain);
        float total = 0;
        for (std::size_t first = 0; first < padded_rows_ && total <= most;
             first += rows_per_block) {
            float sums[lanes] = {};
            for (std::size_t i = first; i < first + rows_per_block; i += lanes)
#pragma omp simd
                for (std::size_t lane = 0; lane < lanes; ++lane) {
                    const float over =
                        std::abs(errors_[i + lane] + sign * effect[i + lane]) - limit;
                    sums[lane] += over + std::abs(over);
                }
            total += ((sums[0] + sums[4]) + (sums[1] + sums[5]) +
                      ((sums[2] + sums[6]) + (sums[3] + sums[7]))) /
                     (2 * limit);
        }
        return total;
    }

    void apply_move(const Move& move, std::int64_t sign)
    {
        for (const auto& [k, step] : move.taps) {
            bound_.add(taps_[k], copies_[k], -1);
            bound_.add(taps_[k] += sign * step, copies_[k], 1);
        }
    }

    void try_move()
    {
        const std::uint64_t bits = random();
        const std::size_t index = (bits & 0xffffffff) * moves_.size() >> 32;
        const int sign = bits >> 32 & 1 ? 1 : -1;
        const Move& move = moves_[index];
        const double gain = gain_ + sign * move.gain;
        if (gain < walk_.least_gain || gain > walk_.most_gain)
            return;
        // The Metropolis rule accepts a rise in energy of up to -temperature * log(uniform).
        const float threshold =
            -float(walk_.temperature) * std::log((float(bits >> 40) + 1) * 0x1p-24f);
        const float* effect = &effects_[index * padded_rows_];
        // The violation is cheaper to evaluate than the adder bound, so it is tested first, on the
        // assumption that a move saves at most this many adders.
        const float likely_saving = 4;
        const float after = violation(effect, float(sign), gain,
                                      violation_ + (threshold + likely_saving) / penalty_weight_);
        const float adder_budget = threshold - penalty_weight_ * (after - violation_);
        if (!(adder_budget >= -likely_saving))
            return;
        const int before = bound_.total();
        apply_move(move, sign);
        if (float(bound_.total() - before) > adder_budget)
            return apply_move(move, -sign);
#pragma omp simd
        for (std::size_t i = 0; i < padded_rows_; ++i)
            errors_[i] += float(sign) * effect[i];
        gain_ = gain;
        violation_ = after;
        if (!move.taps.empty())
            record_if_best();
    }

    /// Returns a gain at which the current taps meet every row, if there is one. Each row bounds
    /// the change in gain from one side, and the result is the middle of the remaining range.
    std::optional<double> feasible_gain() const
    {
        double least = -gain_ / 2, most = gain_;
        for (std::size_t i = 0; i < rows_ && least <= most; ++i)
            for (const double side : {1.0, -1.0}) {
                const double over = side * errors_[i] - gain_, slope = 1 + side * walk_.target[i];
                if (over > least * slope && slope >= 0)
                    least = over / slope;
                else if (over > most * slope && slope < 0)
                    most = over / slope;
            }
        return least <= most ? std::optional(gain_ + (least + most) / 2) : std::nullopt;
    }

    /// Records the current taps if they are new, meet the spec, and need few enough adders.
    void record_if_best()
    {
        if (bound_.total() > max_adders_ || bound_.structural < 0)
            return;
        const std::uint64_t hash = std::accumulate(
            taps_.begin(), taps_.end(), std::uint64_t{1}, [](std::uint64_t sum, std::int64_t tap) {
                return (sum + std::uint64_t(tap)) * 0x9e3779b97f4a7c15u;
            });
        if (std::exchange(seen_[hash >> 48], hash) == hash)
            return;
        const std::optional<double> gain = feasible_gain();
        if (!gain)
            return;
        const int adders = bound_.structural +
                           int(adder_count(taps_, std::size_t(max_adders_ - bound_.structural)));
        const auto count = std::size_t(adders - bound_.structural),
                   least = std::size_t(bound_.fundamentals);
        // Charge the graph search as roughly the number of steps that would take as long.
        work_ += count * count * (count - least + 1) / 3;
        if (adders > max_adders_)
            return;
        ties_ = !results_.empty() && results_.back() == adders ? ties_ + 1 : 1;
        max_adders_ = adders - (ties_ == max_ties);
        if (results_.size() == max_results * (size_ + 2))
            results_.erase(results_.begin(), results_.begin() + long(size_) + 2);
        results_.insert(results_.end(), taps_.begin(), taps_.end());
        results_.insert(results_.end(), {*gain, double(adders)});
    }

    const Walk& walk_;
    std::size_t size_, rows_, padded_rows_;
    std::vector<std::int64_t> taps_;
    std::vector<int> copies_;
    double gain_;
    std::vector<Move> moves_;
    std::vector<float> errors_, effects_;
    float violation_ = 0, penalty_weight_ = 1;
    AdderBound bound_;
    std::uint64_t state_;
    int max_adders_;
    std::size_t ties_ = 0, work_ = 0;
    /// Hashes of recently examined taps, indexed by their top 16 bits.
    std::vector<std::uint64_t> seen_ = std::vector<std::uint64_t>(1 << 16);
    std::vector<double> results_;
};

} // namespace

std::vector<double> cheap_taps(const Walk& walk)
{
    const std::size_t size = walk.copies.size();
    require(size > 0 && size < 1 << 15 && !walk.target.empty() &&
                walk.effects.size() == size * walk.target.size() && walk.start.size() == size + 1 &&
                !walk.moves.empty() && walk.moves.size() % (size + 1) == 0,
            "a walk needs rows and moves, and a value in each for every tap");
    const auto small = [](double x) { return std::abs(x) < 0x1p40; };
    require(all_finite(walk.effects) && all_finite(walk.target) && walk.least_gain > 0 &&
                std::all_of(walk.start.begin(), walk.start.end(), small) &&
                std::all_of(walk.moves.begin(), walk.moves.end(), small),
            "a walk needs finite rows, a positive gain, and taps below 2^40 in size");
    return Walker(walk).run();
}

} // namespace remezfir
