// The four types of linear-phase filter in one form,
//    A(f) = Q(f) P(cos pi f),
// where P is a polynomial and Q carries the zeros that the type forces at DC and Nyquist. The same
// amplitude is also a series of cosines (even symmetry) or sines (odd symmetry),
//    A(f) = sum over k of series[k] * cos(pi m_k f), or the same with sin,
// where m_k = k + first_harmonic(), plus 1/2 if the length is even.
#pragma once

#include "numeric/double_double.h"

#include <remezfir/problem.h>

#include <cmath>
#include <cstddef>
#include <vector>

namespace remezfir {

struct FilterType {
    std::size_t numtaps;
    bool odd; // odd symmetry, not odd length

    /// The number of free coefficients, which is one more than the degree of P.
    std::size_t terms() const { return (numtaps + (odd ? 0 : 1)) / 2; }
    std::size_t reference_size() const { return terms() + 1; }

    /// Term k has k + first_harmonic() half periods between DC and Nyquist, and a further
    /// half if the length is even.
    std::size_t first_harmonic() const { return odd && !half_harmonics() ? 1 : 0; }
    bool half_harmonics() const { return numtaps % 2 == 0; }

    bool zero_at_dc() const { return odd; }
    bool zero_at_nyquist() const { return odd != half_harmonics(); }

    /// Q(f), which carries the forced zeros.
    double factor(double f) const
    {
        return (zero_at_dc() ? std::sin(pi / 2 * f) : 1) *
               (zero_at_nyquist() ? std::sin(pi / 2 * (1 - f)) : 1);
    }

    FilterType with_terms(std::size_t count) const
    {
        return {numtaps - 2 * terms() + 2 * count, odd};
    }

    /// Converts a series to taps. If it is shorter than `terms()`, the outer taps are zero.
    std::vector<double> taps(const std::vector<double>& series) const
    {
        std::vector<double> result(numtaps, 0.0);
        for (std::size_t k = 0; k < series.size(); ++k) {
            const std::size_t early = terms() - 1 - k;
            result[early] += series[k] / 2;
            result[numtaps - 1 - early] += (odd ? -series[k] : series[k]) / 2;
        }
        return result;
    }

    std::vector<double> series(const std::vector<double>& taps) const
    {
        std::vector<double> result(terms());
        for (std::size_t k = 0; k < result.size(); ++k) {
            const std::size_t early = terms() - 1 - k;
            result[k] = (2 * early + 1 == numtaps ? 1 : 2) * taps[early];
        }
        return result;
    }
};

} // namespace remezfir
