// Tests each part of the core through its public header, against a plain reference loop. These
// tests need no Python, so they also run under an emulator.
#include "portability.h"

#include <remezfir/adders.h>
#include <remezfir/fixed_fir.h>
#include <remezfir/lattice.h>
#include <remezfir/long_float.h>
#include <remezfir/measure.h>
#include <remezfir/minimax.h>
#include <remezfir/noise_shaper.h>
#include <remezfir/windowed.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <random>
#include <set>
#include <stdexcept>
#include <vector>

using namespace remezfir;

namespace {

int failures = 0;
std::mt19937_64 generator(1);

void expect(bool holds, const char* what)
{
    if (!holds && ++failures < 20)
        std::printf("not so: %s\n", what);
}

std::int64_t random_word(int bits) { return std::int64_t(generator()) >> (64 - bits); }

double amplitude_at(const std::vector<double>& taps, double f)
{
    double sum = 0;
    for (std::size_t k = 0; k < taps.size(); ++k)
        sum += taps[k] * std::cos(std::acos(-1.0) * f * (double(k) - double(taps.size() - 1) / 2));
    return sum;
}

/// By the alternation theorem, the filter is optimal if its error alternates at the reported size
/// on one more point than it has free coefficients.
void check_lowpass(std::size_t numtaps, double gap)
{
    const Problem problem{numtaps, Symmetry::even, {{0, 0.3, 1, 1}, {0.3 + gap, 1, 0, 0}}};
    const Result result = minimax(problem);
    expect(result.outcome == Outcome::optimal, "the low-pass is optimal");
    expect(result.reference.size() == (numtaps + 1) / 2 + 1, "its reference is whole");
    const auto error_at = [&](std::size_t i) {
        return amplitude_at(result.taps, result.reference[i]) - (result.reference[i] <= 0.3);
    };
    for (std::size_t i = 1; i < result.reference.size(); i += 1 + numtaps / 200) {
        expect(error_at(i) * error_at(i - 1) < 0, "its error alternates");
        expect(std::abs(std::abs(error_at(i)) / result.error - 1) < 0.02, "its error is level");
    }
    expect(std::abs(measure(problem, result.taps).error / result.error - 1) < 0.02,
           "measuring it gives its error");
}

/// From a uniform start, this filter's first level is about 1e-21, which a double cannot resolve.
void check_extended_precision()
{
    Options options;
    options.start = Start::uniform;
    const Result result = minimax({1041, Symmetry::even, {{0, 0.99, 1, 1}, {1, 1, 0, 0}}}, options);
    expect(result.extended_precision, "the comb filter takes double-doubles");
    expect(std::abs(result.error / 1.6069e-7 - 1) < 1e-3, "it has its published error");
}

void check_refusal()
{
    try {
        minimax({11, Symmetry::even, {{0.5, 0.2, 1, 1}}});
        expect(false, "a backward band is refused");
    } catch (const std::invalid_argument&) {
    }
}

/// With 16-bit words the filter runs in doubles, and with 40-bit words in 128-bit integers.
void check_fixed_fir(int bits, std::size_t up, std::size_t down)
{
    std::vector<std::int64_t> taps(37), input(500), output(120);
    for (auto* words : {&taps, &input})
        std::generate(words->begin(), words->end(), [&] { return random_word(bits); });
    const FixedFir fir({taps, bits, bits, bits, Rounding::nearest, up, down});
    const std::int64_t* const start = input.data() + fir.history();
    fir.run(start, 0, output.size(), 1, output.data());
    for (std::size_t n = 0; n < output.size(); ++n) {
        Int128 sum = Int128{1} << (bits - 1);
        const Int128 limit = sum;
        for (std::size_t k = n * down % up; k < taps.size(); k += up)
            sum += Int128{taps[k]} * *(start + n * down / up - k / up);
        expect(output[n] == std::clamp(sum >> bits, -limit, limit - 1), "the FIR sum is exact");
    }
}

/// A second-order modulator's error, summed twice, stays within half a step.
void check_noise_shaper()
{
    std::vector<double> input(5000), output(input.size());
    for (std::size_t n = 0; n < input.size(); ++n)
        input[n] = 0.9 * std::sin(0.01 * double(n));
    NoiseShaper shaper({{1, -2, 1}, {1}, 4, 2});
    expect(shaper.run(input.data(), input.size(), 1, output.data()) == 0, "it does not overload");
    double once = 0, twice = 0;
    for (std::size_t n = 0; n < input.size(); ++n) {
        twice += once += output[n] - input[n];
        expect(std::abs(twice) < 1 + 1e-6, "its error is shaped");
        expect(std::abs(output[n]) == 1 || std::abs(output[n]) == 3, "it gives its levels");
    }
}

void check_adders()
{
    std::vector<std::int64_t> constants(12);
    std::generate(constants.begin(), constants.end(), [] { return random_word(14) | 1; });
    std::set<std::int64_t> made{1};
    for (const Adder& adder : adder_graph(constants, 3)) {
        expect(made.count(std::abs(adder.shifted)) && made.count(std::abs(adder.other)) &&
                   adder.value == adder.shifted * (std::int64_t{1} << adder.shift) + adder.other,
               "an adder sums what was made before it");
        made.insert(adder.value);
    }
    for (const std::int64_t constant : constants)
        expect(made.count(std::abs(constant)), "every constant is made");
}

void check_beam()
{
    const std::vector<double> identity{1, 0, 0, 1}, room{0.5, 0.5};
    const auto best = beam_search({identity, {2.2, -6.9}, {identity, room, room}, 8, 1});
    expect(best == std::vector<double>{2, -7}, "the beam finds the only point in a box");
}

void check_long_floats()
{
    const auto single = [](const LongFloat& number) { return LongMatrix{&number, 1, 1, 0, 0}; };
    LongFloat x{1, 0, 0}, y;
    apply("exp", single(x), &y);
    expect(y.hi == 2.718281828459045 && std::abs(y.lo - 1.4456468917292502e-16) < 1e-24,
           "e has 24 digits");
    x.hi = 5000;
    apply("exp", single(x), &y);
    apply("log", single(y), &x);
    expect(x.hi == 5000 && std::abs(x.lo) < 1e-22, "e^5000 does not overflow");
}

/// A Hamming low-pass with its cutoff at 0.3 of Nyquist.
void check_deepened(int numtaps)
{
    const double pi = std::acos(-1.0), cutoff = 0.3, width = 4.8 / numtaps;
    WindowedFilter filter;
    for (int half = numtaps / 2, n = -half; n <= half; ++n) {
        const double ideal = n ? std::sin(pi * cutoff * n) / (pi * n) : cutoff;
        filter.taps.push_back(ideal * (0.54 + 0.46 * std::cos(pi * n / half)));
    }
    const double gain = amplitude_at(filter.taps, 0);
    for (double& tap : filter.taps)
        tap /= gain;
    filter.cutoffs = {cutoff};
    filter.width = width;
    const auto taps = deepened(filter);
    const auto largest_error = [&](const std::vector<double>& of, double from, double step) {
        double largest = 0;
        for (int i = 0; i < 100; ++i)
            largest = std::max(largest, std::abs(amplitude_at(of, from + i * step) - (step < 0)));
        return largest;
    };
    const double step = width / 30;
    expect(largest_error(taps, cutoff + width, step) <
               0.7 * largest_error(filter.taps, cutoff + width, step),
           "the stopband is deeper than the window's");
    expect(largest_error(taps, cutoff - width, -step) <
               1.02 * largest_error(filter.taps, cutoff - width, -step),
           "the passband is as flat as the window's");
}

} // namespace

int main()
{
    check_lowpass(31, 0.1);
    check_lowpass(200, 0.03);
    check_lowpass(301, 0.105);
    check_lowpass(6001, 0.001);
    check_extended_precision();
    check_refusal();
    check_deepened(81);
    check_deepened(2001);
    for (const int bits : {16, 40}) {
        check_fixed_fir(bits, 1, 1);
        check_fixed_fir(bits, 2, 3);
    }
    check_noise_shaper();
    check_adders();
    check_beam();
    check_long_floats();
    std::printf("%s\n", failures ? "FAILED" : "ok");
    return failures > 0;
}
