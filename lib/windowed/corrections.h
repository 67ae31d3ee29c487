// The changes that may be made to a windowed filter: a few dozen, whatever its length.
//
// Each is the real or the imaginary part of cos(pi z n), for taps n = -M..M. A real z near a cutoff
// changes one lobe of the response there. z = cutoff - i b is a burst at the two ends of the taps,
// which changes the response smoothly out to about b from the cutoff. With b doubling from one to
// the next, these come within 0.3 dB of what all the taps could do.
#pragma once

#include <remezfir/windowed.h>

#include <complex>
#include <cstddef>
#include <vector>

namespace remezfir {

class Corrections {
public:
    explicit Corrections(const WindowedFilter& filter);

    std::size_t size() const { return size_; }

    /// Adds `factor` times the amplitude of each at f to `row`.
    void add_amplitudes(double f, double factor, std::vector<double>& row) const;

    /// The sum of each times its amount, for n = 0..M.
    std::vector<double> half_taps(const std::vector<double>& coefficients) const;

private:
    using Complex = std::complex<double>;

    /// Its taps are g(n) + g(-n), where g grows by `ratio` from g(-M) = first to g(M) = last.
    struct Wave {
        Complex ratio, first, last;
        bool is_complex; ///< If so, it is two corrections.
    };

    void add_wave(double frequency, double decay);

    std::size_t middle_, size_ = 0; ///< M, and the number of corrections.
    std::vector<Wave> waves_;
};

} // namespace remezfir
