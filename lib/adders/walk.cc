// A Metropolis walk whose energy is the adders, plus a fine for passing the spec's limits.
//
// The energy counts one adder for each distinct odd part, which is the least that a graph can
// take. Only a point that meets the spec, and might be the best, gets a real graph.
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

constexpr std::size_t block = 32;   // rows between checks of the fine
constexpr std::size_t epoch = 2048; // steps between changes of the fine's rate
constexpr std::size_t most_results = 12;
constexpr std::size_t tally_size = 1 << 14;

struct Move {
    std::vector<std::pair<std::size_t, std::int64_t>> taps;
    double gain;
};

/// The least adders that the taps can take, kept up to date as they change.
class Tally {
public:
    void add(std::int64_t tap, int copies, int sign)
    {
        const std::int64_t odd = odd_part(tap);
        std::uint16_t& count = counts_[std::size_t(odd >> 1 ^ odd >> 15) % tally_size];
        const int one = sign * (odd > 1);
        fundamentals += one * (count == (sign < 0));
        count = std::uint16_t(count + one);
        structural += sign * copies * (tap != 0);
    }

    int total() const { return structural + fundamentals; }

    int structural = -1, fundamentals = 0;

private:
    std::vector<std::uint16_t> counts_ = std::vector<std::uint16_t>(tally_size);
};

class Walker {
public:
    explicit Walker(const Walk& walk)
        : walk_(walk), size_(walk.copies.size()), rows_(walk.target.size()),
          stride_((rows_ + block - 1) / block * block),
          taps_(walk.start.begin(), walk.start.end() - 1),
          copies_(walk.copies.begin(), walk.copies.end()), gain_(walk.start.back()),
          errors_(stride_), state_(walk.seed), most_(int(walk.most_adders))
    {
        for (auto first = walk.moves.begin(); first != walk.moves.end(); first += long(size_) + 1) {
            Move& move = moves_.emplace_back(Move{{}, first[long(size_)]});
            for (std::size_t k = 0; k < size_; ++k)
                if (first[long(k)] != 0)
                    move.taps.emplace_back(k, std::int64_t(first[long(k)]));
            effects_.resize(effects_.size() + stride_);
            errors_of(first, move.gain, &effects_[effects_.size() - stride_]);
        }
        for (std::size_t k = 0; k < size_; ++k)
            tally_.add(taps_[k], copies_[k], 1);
    }

    std::vector<double> run()
    {
        for (std::size_t epochs = 0; work_ < walk_.steps; ++epochs) {
            if (epochs % 64 == 0) { // sums in single precision drift
                errors_of(taps_.begin(), gain_, errors_.data());
                excess_ = excess(errors_.data(), 0, gain_, HUGE_VALF);
                consider();
            }
            for (std::size_t step = 0; step < epoch && work_++ < walk_.steps; ++step)
                try_move();
            // The walk is quickest just outside the spec, dipping in now and then.
            rate_ = std::clamp(rate_ * (meets_spec() ? 0.9f : 1.01f), 0.05f, 200.0f);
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
    void errors_of(Taps taps, double gain, float* out) const
    {
        std::vector<double> sums(rows_);
        for (std::size_t k = 0; k < size_; ++k)
            if (const double tap = double(taps[long(k)]); tap != 0)
                for (std::size_t i = 0; i < rows_; ++i)
                    sums[i] += tap * walk_.effects[k * rows_ + i];
        for (std::size_t i = 0; i < rows_; ++i)
            out[i] = to_float(sums[i] - gain * walk_.target[i]);
    }

    /// By how much the rows would pass their limits, in all. It stops once that is above `most`.
    float excess(const float* effect, float sign, double gain, float most) const
    {
        constexpr std::size_t lanes = 8;
        const float limit = float(gain);
        float total = 0;
        for (std::size_t first = 0; first < stride_ && total <= most; first += block) {
            float sums[lanes] = {};
            for (std::size_t i = first; i < first + block; i += lanes)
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

    void shift_taps(const Move& move, std::int64_t sign)
    {
        for (const auto& [k, step] : move.taps) {
            tally_.add(taps_[k], copies_[k], -1);
            tally_.add(taps_[k] += sign * step, copies_[k], 1);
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
        const float luck = -float(walk_.temperature) * std::log((float(bits >> 40) + 1) * 0x1p-24f);
        const float* effect = &effects_[index * stride_];
        // The rows are quicker to ask than the tally, and a move seldom saves more than this.
        const float likely_saving = 4;
        const float after =
            excess(effect, float(sign), gain, excess_ + (luck + likely_saving) / rate_);
        const float spare = luck - rate_ * (after - excess_);
        if (!(spare >= -likely_saving))
            return;
        const int before = tally_.total();
        shift_taps(move, sign);
        if (float(tally_.total() - before) > spare)
            return shift_taps(move, -sign);
#pragma omp simd
        for (std::size_t i = 0; i < stride_; ++i)
            errors_[i] += float(sign) * effect[i];
        gain_ = gain;
        excess_ = after;
        if (!move.taps.empty())
            consider();
    }

    /// Whether some gain meets it, and which.
    std::optional<double> meets_spec() const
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

    void consider()
    {
        if (tally_.total() > most_ || tally_.structural < 0)
            return;
        const std::uint64_t hash = std::accumulate(
            taps_.begin(), taps_.end(), std::uint64_t{1}, [](std::uint64_t sum, std::int64_t tap) {
                return (sum + std::uint64_t(tap)) * 0x9e3779b97f4a7c15u;
            });
        if (std::exchange(seen_[hash >> 48], hash) == hash)
            return;
        const std::optional<double> gain = meets_spec();
        if (!gain)
            return;
        const int adders =
            tally_.structural + int(adder_count(taps_, std::size_t(most_ - tally_.structural)));
        const auto count = std::size_t(adders - tally_.structural),
                   least = std::size_t(tally_.fundamentals);
        work_ += count * count * (count - least + 1) / 3; // about the steps that take as long
        if (adders > most_)
            return;
        // A few are kept of each count, because the rows are only a sample of the spec.
        ties_ = !results_.empty() && results_.back() == adders ? ties_ + 1 : 1;
        most_ = adders - (ties_ == most_results / 3);
        if (results_.size() == most_results * (size_ + 2))
            results_.erase(results_.begin(), results_.begin() + long(size_) + 2);
        results_.insert(results_.end(), taps_.begin(), taps_.end());
        results_.insert(results_.end(), {*gain, double(adders)});
    }

    const Walk& walk_;
    std::size_t size_, rows_, stride_;
    std::vector<std::int64_t> taps_;
    std::vector<int> copies_;
    double gain_;
    std::vector<Move> moves_;
    std::vector<float> errors_, effects_;
    float excess_ = 0, rate_ = 1;
    Tally tally_;
    std::uint64_t state_;
    int most_;
    std::size_t ties_ = 0, work_ = 0;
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
