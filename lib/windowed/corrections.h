// The basis of corrections that may be added to a windowed filter. It has a few dozen members,
// whatever the filter's length.
//
// Each correction is the real or imaginary part of cos(pi z n), for the taps n = -M..M. A real z
// near a cutoff changes one lobe of the response there. A complex z = cutoff - i b gives a burst at
// both ends of the taps, which changes the response smoothly up to about b from the cutoff. With b
// doubling from one burst to the next, this basis comes within 0.3 dB of optimising all the taps.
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

    /// Adds `factor` times the amplitude of correction k at the frequency f to row[k], for every k.
    void add_amplitudes(double f, double factor, std::vector<double>& row) const;

    /// Returns the taps n = 0..M of the linear combination with these coefficients.
    std::vector<double> half_taps(const std::vector<double>& coefficients) const;

private:
    using Complex = std::complex<double>;

    /// A pair of exponentials with the taps g(n) + g(-n), where g is the geometric sequence that
    /// runs from g(-M) = first to g(M) = last.
    struct Wave {
        Complex ratio, first, last;
        bool is_complex; ///< If true, the real and imaginary parts are separate corrections.
    };

    void add_wave(double frequency, double decay);

    std::size_t middle_, size_ = 0; ///< M, and the number of corrections.
    std::vector<Wave> waves_;
};

} // namespace remezfir
