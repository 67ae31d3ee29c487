// The minimax (equiripple) filter of a given length.
#pragma once

#include <remezfir/problem.h>

#include <functional>
#include <limits>
#include <vector>

namespace remezfir {

/// How the first reference is chosen. The others are tried if the chosen one fails.
enum class Start { equilibrium, leja, scaling, fekete, uniform };

/// Called often, on the caller's thread. Throw from it to abandon the work.
using Poll = std::function<void()>;

struct Options {
    double tolerance = 1e-4; ///< Stop this close, relatively, to the lower bound.
    Start start = Start::equilibrium;
    int max_iterations = 250; ///< Per start and precision.
    Poll poll = {};
    /// The `reference` of a filter for much the same length and bands, to be tried first.
    std::vector<double> warm_start = {};
    /// Stop as soon as the error is proven to be above this.
    double give_up_above = std::numeric_limits<double>::infinity();
    /// Told after each exchange roughly what share of the work is done. That can also fall.
    std::function<void(double)> progress = {};
};

enum class Outcome {
    optimal,           ///< Within the tolerance of the lower bound.
    round_off,         ///< The error is too small for float64 taps to tell from none.
    precision_limited, ///< The optimum peaks too high in a gap for float64 taps to hold it.
    failed,            ///< No start converged; the taps are the best that were found.
    /// The held bands cannot be held, or the error is above `give_up_above`. There are no taps.
    unreachable,
};

/// The highest gain between two bands, or between a band and an end of the axis.
struct GapPeak {
    double lo;
    double hi;
    double frequency;
    double gain;
};

struct Result {
    Outcome outcome = Outcome::failed;
    std::vector<double> taps;
    double error = 0; ///< The largest weighted error of `taps`, in the bands that are not held.
    double lower_bound = 0;          ///< No filter of this length and symmetry does better.
    std::vector<double> band_errors; ///< The largest unweighted error in each band.
    std::vector<double> weighted_band_errors;
    std::vector<double> reference; ///< Where the error alternates; empty at round-off.
    std::vector<GapPeak> peaks;    ///< Gaps in which the gain rises above every band's.
    Start start = Start::equilibrium;
    int iterations = 0;
    bool extended_precision = false; ///< Whether the exchange needed double-double numbers.
};

/// Throws std::invalid_argument for a problem that is malformed or past the limits.
Result minimax(const Problem& problem, const Options& options = {});

/// A `warm_start` from the `reference` of a filter whose bands' edges were `before`, and are now
/// `after`. It is empty if the points would pass one another.
std::vector<double> moved_with_edges(std::vector<double> reference,
                                     const std::vector<double>& before,
                                     const std::vector<double>& after);

/// The Lebesgue constant, over all frequencies, of interpolation in cos(pi f) at the ascending
/// frequencies `reference`: the factor by which an error at those points can grow elsewhere.
double lebesgue_constant(const std::vector<double>& reference, const Poll& poll = {});

} // namespace remezfir
