#include "exchange/scaled_spec.h"
#include "numeric/barycentric.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <vector>

namespace remezfir {
namespace {

/// The search finds the logarithm of each maximum to this accuracy.
constexpr double relative_accuracy = 1e-6;

} // namespace

// The Lebesgue constant is the maximum over x of the Lebesgue function,
//    L(x) = sum over k of |l_k(x)|,
// where l_k is the Lagrange polynomial of reference point k. L is 1 at each point, has a single
// maximum between two neighbours, and rises from the outer points to DC and Nyquist. The points and
// their midpoints therefore bracket every maximum.
double lebesgue_constant(const std::vector<double>& reference, const Poll& poll)
{
    std::vector<double> at{0};
    for (std::size_t k = 0; k < reference.size(); ++k) {
        if (!(reference[k] >= 0 && reference[k] <= 1 &&
              (k == 0 || reference[k] > reference[k - 1])))
            throw std::invalid_argument("a reference must ascend strictly within [0, 1]");
        if (k > 0)
            at.push_back((reference[k - 1] + reference[k]) / 2);
        if (reference[k] > 0)
            at.push_back(reference[k]);
    }
    if (reference.empty())
        throw std::invalid_argument("a reference must have at least one point");
    if (at.back() < 1)
        at.push_back(1);

    const Barycentric interpolation(Abscissae::of(reference), poll);
    const auto logarithms = [&](const std::vector<double>& frequencies) {
        const Array<double> sums = interpolation.lebesgue_function(Abscissae::of(frequencies));
        std::vector<double> values(sums.begin(), sums.end());
        // on a log scale, maxima of any height are nearly parabolic
        for (double& value : values)
            value = 1 + std::log(value);
        return values;
    };
    PeakSearch search;
    search.scan(0, at, logarithms(at));
    search.polish(
        [&](Samples& points) {
            const std::vector<double> values = logarithms(frequencies_of(points));
            for (std::size_t i = 0; i < points.size(); ++i)
                points[i].value = values[i];
        },
        [](const Sample&) { return relative_accuracy; });
    double highest = 1;
    for (const Sample& peak : search.peaks())
        highest = std::max(highest, peak.value);
    return std::exp(highest - 1);
}

} // namespace remezfir
