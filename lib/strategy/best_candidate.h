// Keeps the best of the filters that the methods come up with, judged by their float64 taps.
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
    /// For the minimax error, if the series came from an exchange on the task as it stands.
    double proven_level = 0;
};

class BestCandidate {
public:
    explicit BestCandidate(const ScaledSpec& spec) : spec_(spec) {}

    void consider(Candidate candidate);
    void raise_lower_bound(double bound) { lower_bound_ = std::max(lower_bound_, bound); }

    /// Whether the best is the optimum, or at round-off with tame gaps.
    bool is_final() const;
    /// Whether the best is at round-off, with no peak above `gain` times the largest asked for.
    bool at_round_off(double gain = std::numeric_limits<double>::max()) const;

    /// `otherwise` is the outcome if the best is neither optimal nor at round-off.
    Result result(Outcome otherwise) &&;

private:
    Outcome outcome(const Candidate& candidate) const;
    /// Lower is better.
    std::pair<int, double> rank(const Candidate& candidate) const;

    const ScaledSpec& spec_;
    std::optional<Candidate> best_;
    double lower_bound_ = 0;
};

} // namespace remezfir
