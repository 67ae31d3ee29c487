// Keeps the best of the filters that the design methods produce, judged by their float64 taps.
#pragma once

#include "exchange/certificate.h"

#include <algorithm>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

namespace remezfir {

struct Candidate {
    std::vector<double> series;
    Certificate certificate;
    Start start;
    bool extended_precision;
    /// A lower bound on the optimal level. It is 0 unless the series came from an exchange on the
    /// unmodified spec.
    double proven_level = 0;
};

class BestCandidate {
public:
    explicit BestCandidate(const ScaledSpec& spec) : spec_(spec) {}

    void consider(Candidate candidate);
    void raise_lower_bound(double bound) { lower_bound_ = std::max(lower_bound_, bound); }

    /// Whether no other method can do better: the best candidate is optimal, or is at round-off and
    /// has no peaks in its gaps.
    bool is_final() const;
    /// Whether the best candidate is at round-off, with no peak above `gain` times the largest
    /// desired gain.
    bool at_round_off(double gain = std::numeric_limits<double>::max()) const;

    /// Converts the best candidate to a Result in the caller's units. `otherwise` is the outcome to
    /// report if the candidate is neither optimal nor at round-off.
    Result result(Outcome otherwise) &&;

private:
    Outcome outcome(const Candidate& candidate) const;
    /// The sort key of a candidate. Lower is better.
    std::pair<int, double> rank(const Candidate& candidate) const;

    const ScaledSpec& spec_;
    std::optional<Candidate> best_;
    double lower_bound_ = 0;
};

} // namespace remezfir
