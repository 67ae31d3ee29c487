#include "windowed/corrections.h"

#include "numeric/double_double.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <vector>

namespace remezfir {
namespace {

/// On each side of a cutoff, every lobe within one transition width gets its own correction, and so
/// do `extra_lobes` more, up to `max_lobes` in all. More would enlarge the linear program.
constexpr double extra_lobes = 3, max_lobes = 24;

/// The decay of the slowest burst, in nepers from an end of the taps to their middle. Slower bursts
/// would be nearly linear combinations of the undamped cosines.
constexpr double slowest_decay = 4;

/// A burst is cut off once it has decayed to this fraction of its largest tap.
constexpr double negligible = 1e-20;

/// If |r - 1| * numtaps, squared, is below this, the closed form of the geometric sum would cancel.
/// The terms are then so nearly equal that the mean of the first and the last is used.
constexpr double min_squared_phase = 1e-12;

} // namespace

Corrections::Corrections(const WindowedFilter& filter) : middle_(filter.taps.size() / 2)
{
    const auto numtaps = double(filter.taps.size());
    const double lobe = 2 / numtaps;
    const int lobes = int(std::min(std::ceil(filter.width / lobe) + extra_lobes, max_lobes));
    double highest = -lobe;
    for (const double cutoff : filter.cutoffs) {
        for (int k = -lobes; k <= lobes; ++k)
            if (const double f = cutoff + k * lobe; f > highest + lobe / 2 && f < 1 + lobe / 2)
                add_wave(highest = f, 0);
        for (double decay = slowest_decay; decay < numtaps; decay *= 2)
            add_wave(cutoff, decay / (numtaps / 2));
    }
}

void Corrections::add_wave(double frequency, double decay)
{
    const auto middle = double(middle_);
    // scales the peak amplitude to about 1
    const double size = std::max(decay, 1 / (middle + 0.5));
    const Complex last = std::polar(size, pi * std::fmod(frequency * middle, 2));
    waves_.push_back({std::polar(std::exp(decay), pi * frequency),
                      std::conj(last) * std::exp(-2 * decay * middle), last, decay > 0});
    size_ += decay > 0 ? 2 : 1;
}

// The response of g(n) at the frequency f is a geometric series in r = ratio * e^(i pi f):
//    sum = (last * r * e^(i pi f M) - first * e^(-i pi f M)) / (r - 1).
// The response of g(-n) is the same series at -f.
void Corrections::add_amplitudes(double f, double factor, std::vector<double>& row) const
{
    const auto numtaps = double(2 * middle_ + 1);
    const Complex phasor = std::polar(1.0, pi * f);
    const Complex at_end = std::polar(1.0, pi * std::fmod(f * double(middle_), 2));
    const auto series = [&](const Wave& wave, Complex step, Complex end) {
        const Complex r = wave.ratio * step;
        const double distance = std::norm(r - 1.0);
        if (distance * numtaps * numtaps < min_squared_phase)
            return numtaps * (wave.last * end + wave.first * std::conj(end)) / 2.0;
        return (wave.last * r * end - wave.first * std::conj(end)) * std::conj(r - 1.0) / distance;
    };
    std::size_t k = 0;
    for (const Wave& wave : waves_) {
        const Complex sum =
            series(wave, phasor, at_end) + series(wave, std::conj(phasor), std::conj(at_end));
        row[k++] += factor * sum.real();
        if (wave.is_complex)
            row[k++] += factor * sum.imag();
    }
}

std::vector<double> Corrections::half_taps(const std::vector<double>& coefficients) const
{
    std::vector<double> growing(2 * middle_ + 1); // g(n), from n = M downwards
    std::size_t k = 0;
    for (const Wave& wave : waves_) {
        const Complex coefficient(coefficients[k], wave.is_complex ? -coefficients[k + 1] : 0);
        k += wave.is_complex ? 2 : 1;
        const Complex back = 1.0 / wave.ratio;
        const double decay = std::log(std::abs(wave.ratio));
        const double significant_taps = wave.is_complex ? -std::log(negligible) / decay : HUGE_VAL;
        Complex term = coefficient * wave.last;
        for (std::size_t i = 0; i < growing.size() && double(i) < significant_taps;
             ++i, term *= back)
            growing[i] += term.real();
    }
    std::vector<double> half(middle_ + 1);
    for (std::size_t n = 0; n <= middle_; ++n)
        half[n] = growing[middle_ - n] + growing[middle_ + n];
    return half;
}

} // namespace remezfir
