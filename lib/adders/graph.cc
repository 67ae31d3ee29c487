// Multiple constant multiplication: builds a set of odd constants (the targets) from 1, using only
// shifts and adders. A successor is a value that one more adder can make from those already built.
//
// Every target that is a successor is built at once. When none is, the search builds the
// intermediate value that turns the most targets into successors. That heuristic follows the
// cumulative benefit of Voronenko and Pueschel, "Multiplierless multiple constant multiplication".
#include "adders/graph.h"

#include "exchange/validation.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <random>
#include <utility>
#include <vector>

namespace remezfir {
namespace {

using Values = std::vector<std::int64_t>;

// Limits on the size of the successor set, on the pairs of a target and a built value that vote for
// an intermediate, and on the size of a graph that is pruned. They keep thousands of long constants
// down to seconds, at the cost of a few adders.
constexpr std::size_t max_successors = 1 << 21;
constexpr std::size_t max_pairs_per_vote = 1024;
constexpr std::size_t max_pruned_values = 128;

/// Visiting the partners of one value costs about as much as testing this many built values.
constexpr std::size_t partner_search_cost = 32;

/// Randomised attempts add up to this much to each vote count, so that ties are broken at random
/// and a value that is one vote behind occasionally wins.
constexpr double max_jitter = 1.2;

/// In a randomised attempt, an equally sparse value replaces the current choice one time in three.
constexpr std::uint64_t tie_odds = 3;

/// A hash set of positive values. Most look-ups miss, so it uses open addressing at a low load.
class Set {
public:
    bool has(std::int64_t value) const { return slots_[slot_of(value)] != 0; }
    std::size_t size() const { return size_; }

    void insert(std::int64_t value)
    {
        std::int64_t& slot = slots_[slot_of(value)];
        if (slot)
            return;
        slot = value;
        if (++size_ * 4 > slots_.size())
            for (const std::int64_t old : std::exchange(slots_, Values(slots_.size() * 4)))
                slots_[slot_of(old)] = old;
    }

private:
    std::size_t slot_of(std::int64_t value) const
    {
        const std::size_t mask = slots_.size() - 1;
        std::size_t at = (std::uint64_t(value) * 0x9e3779b97f4a7c15u >> 32) & mask;
        while (slots_[at] && slots_[at] != value)
            at = (at + 1) & mask;
        return at;
    }

    Values slots_ = Values(256);
    std::size_t size_ = 0;
};

/// Returns the number of non-zero digits in the canonical signed-digit (CSD) form.
int csd_weight(std::int64_t value) { return count_ones(std::uint64_t(3 * value ^ value)); }

/// Returns the distinct odd parts above 1, in ascending order.
Values fundamentals_of(const Values& constants)
{
    Values odd;
    for (const std::int64_t constant : constants)
        if (odd_part(constant) > 1)
            odd.push_back(odd_part(constant));
    std::sort(odd.begin(), odd.end());
    odd.erase(std::unique(odd.begin(), odd.end()), odd.end());
    return odd;
}

/// The values that are built so far.
struct Built {
    Built() { add(1); }

    void add(std::int64_t value)
    {
        values.push_back(value);
        set.insert(value);
    }

    /// Returns an adder that makes `value` from built values, if there is one. It prefers the one
    /// with the fewest full adders: in an addition, the bits below the shift pass straight through.
    std::optional<Adder> adder_for(std::int64_t value) const
    {
        std::optional<Adder> best;
        const auto free_bits = [](const Adder& adder) { return adder.other > 0 ? adder.shift : 0; };
        for (const std::int64_t size : values)
            for (const std::int64_t other : {size, -size})
                if (const std::int64_t rest = value - other; rest && set.has(odd_part(rest))) {
                    const int shift = trailing_zeros(std::uint64_t(rest));
                    const Adder adder{value, rest >> shift, shift, other};
                    if (!best || free_bits(adder) > free_bits(*best))
                        best = adder;
                }
        return best;
    }

    Values values;
    Set set;
};

struct Graph {
    std::vector<Adder> adders;
    int depth = 0;
};

/// Builds the values in layers, so that each has the smallest depth that this set allows. Returns
/// an empty graph if some value cannot be built.
Graph layered(Values values)
{
    Graph graph;
    for (Built built; !values.empty(); ++graph.depth) {
        const std::size_t before = graph.adders.size();
        Values later;
        for (const std::int64_t value : values)
            if (const auto adder = built.adder_for(value))
                graph.adders.push_back(*adder);
            else
                later.push_back(value);
        if (graph.adders.size() == before)
            return {};
        for (std::size_t i = before; i < graph.adders.size(); ++i)
            built.add(graph.adders[i].value);
        values = std::move(later);
    }
    return graph;
}

class Builder {
public:
    Builder(const Values& targets, int attempt)
        : limit_(targets.empty() ? 2 : std::int64_t{2} << bit_length(targets.back())),
          missing_(targets), greedy_(attempt == 0), random_(std::uint64_t(attempt))
    {
    }

    /// Builds every target and returns the number of adders, or some number above `most`.
    std::size_t run(std::size_t most, const Poll& poll)
    {
        for (build_successor_targets(); !missing_.empty(); build_successor_targets()) {
            if (count() + 1 > most)
                return most + 1;
            missing_.push_back(choose_intermediate());
            if (poll)
                poll();
        }
        return count();
    }

    Values values() const { return {built_.values.begin() + 1, built_.values.end()}; }

private:
    std::size_t count() const { return built_.values.size() - 1 + missing_.size(); }

    /// Visits every value z such that one adder makes `target` from z and `known`.
    template <class Visit>
    void visit_partners(std::int64_t target, std::int64_t known, Visit visit) const
    {
        visit(odd_part(target + known));
        visit(odd_part(target - known));
        for (std::int64_t shifted = 2 * known; shifted < limit_; shifted *= 2) {
            visit(target + shifted);
            visit(std::abs(target - shifted));
        }
    }

    /// Visits every value z such that one adder makes `target` from z alone, as z * (2^k +- 1).
    template <class Visit>
    static void visit_quotients(std::int64_t target, Visit visit)
    {
        for (std::int64_t power = 4; power <= target; power *= 2)
            for (const std::int64_t factor : {power - 1, power + 1})
                if (target % factor == 0)
                    visit(target / factor);
    }

    bool is_successor(std::int64_t target) const
    {
        if (complete_ && paired_ == built_.values.size())
            return successors_.has(target);
        return std::any_of(built_.values.begin(), built_.values.end(), [&](std::int64_t other) {
            return built_.set.has(odd_part(target + other)) ||
                   built_.set.has(odd_part(target - other));
        });
    }

    /// Tests a target that was not a successor before the values from index `first` on were built.
    /// If those are few, it is faster to check only the sums that involve them.
    bool is_new_successor(std::int64_t target, std::size_t first) const
    {
        if (built_.values.size() < partner_search_cost * (built_.values.size() - first + 1))
            return is_successor(target);
        bool found = false;
        for (std::size_t i = first; i < built_.values.size(); ++i)
            visit_partners(target, built_.values[i],
                           [&](std::int64_t z) { found |= built_.set.has(z); });
        return found;
    }

    void build_successor_targets()
    {
        std::size_t tried = built_.values.size();
        if (!missing_.empty() && is_successor(missing_.back())) {
            built_.add(missing_.back());
            missing_.pop_back();
        }
        for (tried = std::exchange(begun_, true) ? tried : 0; tried < built_.values.size();) {
            const std::size_t first = std::exchange(tried, built_.values.size());
            std::size_t kept = 0;
            for (const std::int64_t target : missing_)
                if (is_new_successor(target, first))
                    built_.add(target);
                else
                    missing_[kept++] = target;
            missing_.resize(kept);
        }
    }

    void update_successors()
    {
        for (; paired_ < built_.values.size(); ++paired_) {
            complete_ &= successors_.size() < max_successors;
            for (std::size_t i = 0; i <= (complete_ ? paired_ : 0); ++i) {
                const std::int64_t a = built_.values[paired_], b = built_.values[i];
                for (const auto& [raised, other] : {std::pair{a, b}, std::pair{b, a}})
                    for (std::int64_t shifted = 2 * raised; shifted < limit_; shifted *= 2) {
                        successors_.insert(shifted + other);
                        successors_.insert(std::abs(shifted - other));
                    }
            }
        }
    }

    /// Chooses the value to build next. Each missing target votes for the successors that would put
    /// it one adder away. If there are no votes, the result is a new target with fewer CSD digits
    /// than any missing one, which guarantees that the search ends.
    std::int64_t choose_intermediate()
    {
        update_successors();
        const std::size_t known = std::min(built_.values.size(), max_pairs_per_vote);
        const std::size_t voters = std::min(missing_.size(), max_pairs_per_vote / known);
        std::partial_sort(missing_.begin(), missing_.begin() + long(voters), missing_.end(),
                          [](auto a, auto b) {
                              return std::pair{csd_weight(a), a} < std::pair{csd_weight(b), b};
                          });
        Values votes;
        std::int64_t sparsest = missing_[0];
        for (std::size_t voter = 0; voter < voters; ++voter) {
            const long before = long(votes.size());
            const auto consider = [&](std::int64_t z) {
                if (z >= limit_ || z == 0)
                    return;
                if (successors_.has(z))
                    votes.push_back(z);
                else if (csd_weight(z) < csd_weight(sparsest) ||
                         (csd_weight(z) == csd_weight(sparsest) && sparsest != missing_[0] &&
                          prefers(z, sparsest)))
                    sparsest = z;
            };
            visit_quotients(missing_[voter], consider);
            for (std::size_t i = 0; i < known; ++i)
                visit_partners(missing_[voter], built_.values[i], consider);
            std::sort(votes.begin() + before, votes.end());
            votes.erase(std::unique(votes.begin() + before, votes.end()), votes.end());
        }
        return votes.empty() ? sparsest : most_voted(std::move(votes));
    }

    bool prefers(std::int64_t a, std::int64_t b)
    {
        return greedy_ ? a < b : random_() % tie_odds == 0;
    }

    std::int64_t most_voted(Values votes)
    {
        std::sort(votes.begin(), votes.end());
        std::int64_t best = 0;
        double best_score = 0;
        for (auto first = votes.begin(); first != votes.end();) {
            const auto last = std::upper_bound(first, votes.end(), *first);
            const double jitter = greedy_ ? 0 : max_jitter * double(random_() >> 11) * 0x1p-53;
            if (const double score = double(last - first) + jitter; score > best_score) {
                best = *first;
                best_score = score;
            }
            first = last;
        }
        return best;
    }

    std::int64_t limit_;
    Values missing_;
    bool greedy_, begun_ = false, complete_ = true;
    std::mt19937_64 random_;
    Built built_;
    /// The successors of the first `paired_` values. If `complete_` is false, some are left out.
    Set successors_;
    std::size_t paired_ = 0;
};

Graph without_unused(Graph graph, const Values& targets)
{
    Set used;
    for (const std::int64_t target : targets)
        used.insert(target);
    std::vector<Adder> kept;
    for (auto adder = graph.adders.rbegin(); adder != graph.adders.rend(); ++adder)
        if (used.has(adder->value)) {
            used.insert(std::abs(adder->shifted));
            used.insert(std::abs(adder->other));
            kept.push_back(*adder);
        }
    graph.adders.assign(kept.rbegin(), kept.rend());
    return graph;
}

/// Removes intermediate values that later ones have made unnecessary.
Graph pruned(Values values, const Values& targets)
{
    std::sort(values.begin(), values.end());
    for (std::size_t i = values.size() <= max_pruned_values ? values.size() : 0; i-- > 0;)
        if (!std::binary_search(targets.begin(), targets.end(), values[i])) {
            Values fewer = values;
            fewer.erase(fewer.begin() + long(i));
            if (layered(fewer).depth)
                values = std::move(fewer);
        }
    return without_unused(layered(std::move(values)), targets);
}

} // namespace

std::size_t adder_count(const Values& constants, std::size_t most)
{
    return Builder(fundamentals_of(constants), 0).run(most, {});
}

std::vector<Adder> adder_graph(const Values& constants, int attempts, const Poll& poll)
{
    for (const std::int64_t constant : constants)
        require(-adder_graph_limit < constant && constant < adder_graph_limit,
                "an adder graph takes constants below 2^48 in size");
    const Values targets = fundamentals_of(constants);
    Graph best;
    const auto cost = [](const Graph& graph) {
        return std::pair{graph.adders.size(), graph.depth};
    };
    for (int attempt = 0;
         attempt == 0 || (attempt < attempts && best.adders.size() > targets.size()); ++attempt) {
        Builder builder(targets, attempt);
        builder.run(SIZE_MAX - 1, poll);
        if (Graph graph = pruned(builder.values(), targets); !attempt || cost(graph) < cost(best))
            best = std::move(graph);
    }
    return best.adders;
}

} // namespace remezfir
