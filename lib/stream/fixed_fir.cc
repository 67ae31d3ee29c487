// The integer FIR filter. With the interpolation L and the decimation M, output n is
//    y[n] = saturate(round(2^-shift * sum over k of taps[k] * u[n M - k])),
// where u is the input with L - 1 zeros after each sample. Integers below 2^53 are exact in
// doubles, and every instruction set has SIMD arithmetic on doubles, so the filter uses them
// whenever the sums fit. Otherwise, or if the products are cut, it uses integers.
#include "exchange/validation.h"
#include "kernels/kernels.h"

#include <remezfir/fixed_fir.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <utility>
#include <vector>

namespace remezfir {
namespace {

/// The widest sum that is formed in doubles. It leaves room for the 1/2 that rounding adds.
constexpr int max_bits_in_doubles = 51;

/// The input is converted to doubles in tiles of about this many samples, which fit in the cache.
/// A tile has a minimum number of cycles, so that converting its history is not most of the work.
constexpr std::size_t inputs_per_tile = 2048;
constexpr std::size_t min_cycles_per_tile = 128;

/// Returns sum / 2^shift, rounded. The shift may be negative.
Int128 shifted(Int128 sum, int shift, Rounding rounding)
{
    if (shift <= 0) { // anything past 2^64 saturates anyway
        const int left = std::min(-shift, 64);
        const Int128 most = Int128{1} << (65 - left);
        return std::clamp(sum, -most, most) * (Int128{1} << left);
    }
    if (rounding == Rounding::truncate)
        return sum >> std::min(shift, 127);
    if (shift >= 127)
        return 0;
    const Int128 half = Int128{1} << (shift - 1);
    const bool down_on_tie = rounding == Rounding::convergent && ((sum >> shift) & 1) == 0;
    return (sum + half - down_on_tie) >> shift;
}

/// A stride of 1 gets a loop of its own, which the compiler vectorises.
template <class From, class To>
void convert(const From* from, std::size_t from_stride, std::size_t count, To* to,
             std::size_t to_stride)
{
    if (from_stride == 1 && to_stride == 1)
        for (std::size_t i = 0; i < count; ++i)
            to[i] = To(from[i]);
    else
        for (std::size_t i = 0; i < count; ++i)
            to[i * to_stride] = To(from[i * from_stride]);
}

} // namespace

FixedFir::FixedFir(FixedFirSettings settings) : settings_(std::move(settings))
{
    const auto& [taps, input_bits, output_bits, shift, rounding, up, down, imaginary, cut_bits] =
        settings_;
    require(!taps.empty(), "a filter needs taps");
    check_rate_change(up, down);
    require(std::min(input_bits, output_bits) > 0 && std::max(input_bits, output_bits) <= 64,
            "words must have 1 to 64 bits");
    require(cut_bits >= 0 && cut_bits < 126, "a product can be cut by 0 to 125 bits");
    parts_ = {{{taps}, {}}};
    if (has_complex_taps()) {
        require(imaginary.size() == taps.size(), "each tap needs one imaginary part");
        require(*std::min_element(imaginary.begin(), imaginary.end()) >
                    std::numeric_limits<std::int64_t>::min(),
                "an imaginary part must be above -2^63");
        std::vector<std::int64_t> negated(taps.size());
        std::transform(imaginary.begin(), imaginary.end(), negated.begin(), std::negate<>());
        parts_ = {{{taps, negated}, {}}, {{imaginary, taps}, {}}};
    }
    std::vector<double> sizes(up, 0.0);
    for (const auto& component : parts_[0].taps)
        for (std::size_t k = 0; k < taps.size(); ++k)
            sizes[k % up] += std::abs(double(component[k]));
    const double most = std::ldexp(*std::max_element(sizes.begin(), sizes.end()), input_bits - 1);
    // The factor 1.001 allows for round-off in `most`, the largest possible magnitude of a sum.
    require(most < std::ldexp(1.001, 125), "the sum must fit in 126 bits");
    fits_64_bits_ = most < std::ldexp(1, 62) && cut_bits < 62;
    if (cut_bits == 0 && most < std::ldexp(1, max_bits_in_doubles) &&
        std::abs(shift) <= max_bits_in_doubles &&
        std::ldexp(most, -shift) < std::ldexp(1, max_bits_in_doubles))
        for (Part& part : parts_)
            add_arms(part);
}

void FixedFir::add_arms(Part& part)
{
    const std::size_t up = settings_.interpolation, down = settings_.decimation;
    part.arms.resize(up);
    for (std::size_t component = 0; component < part.taps.size(); ++component)
        for (std::size_t phase = 0; phase < up; ++phase) {
            const std::vector<std::int64_t>& taps = part.taps[component];
            std::map<std::size_t, Arm> arms;
            for (std::size_t k = phase * down % up; k < taps.size(); k += up) {
                // The number of samples by which this tap's input precedes the cycle's last input.
                const std::size_t back = down - 1 - phase * down / up + k / up;
                Arm& arm = arms[back % down];
                if (taps[k] != 0 || !arm.taps.empty()) {
                    arm.component = component;
                    arm.input_phase = down - 1 - back % down;
                    arm.age = back / down;
                    arm.taps.push_back(double(taps[k]));
                }
            }
            for (auto& [_, arm] : arms)
                if (!arm.taps.empty()) {
                    for (; arm.taps.back() == 0; --arm.age)
                        arm.taps.pop_back();
                    std::reverse(arm.taps.begin(), arm.taps.end());
                    oldest_ = std::max(oldest_, arm.age);
                    part.arms[phase].push_back(std::move(arm));
                }
        }
}

template <class In, class Out>
std::size_t FixedFir::run(const In* input, std::size_t first, std::size_t count, std::size_t stride,
                          Out* output) const
{
    require(!has_complex_taps(), "complex taps need run_samples");
    return run_part(parts_[0], input, first, count, {1, stride, stride}, output);
}

template <class In, class Out>
std::size_t FixedFir::run_samples(const In* input, bool iq, std::size_t first, std::size_t count,
                                  Out* output) const
{
    const std::size_t width = iq ? 2 : 1;
    std::size_t saturated = 0;
    if (has_complex_taps())
        for (std::size_t c = 0; c < 2 && count > 0; ++c)
            saturated += run_part(parts_[c], input, first, count, {width, width, 2}, output + c);
    else
        for (std::size_t c = 0; c < width && count > 0; ++c)
            saturated += run(input + c, first, count, width, output + c);
    return saturated;
}

template <class In, class Out>
std::size_t FixedFir::run_part(const Part& part, const In* input, std::size_t first,
                               std::size_t count, Layout layout, Out* output) const
{
    require(settings_.output_bits <= int(8 * sizeof(Out)), "the output's type is too narrow");
    if (!part.arms.empty())
        return run_in_doubles(part, input, first, count, layout, output);
    return fits_64_bits_ ? run_in_integers<std::int64_t>(part, input, first, count, layout, output)
                         : run_in_integers<Int128>(part, input, first, count, layout, output);
}

// One cycle consumes `decimation` inputs and produces `interpolation` outputs. The input is split
// into its polyphase components, so that each branch is a plain correlation over the cycles.
template <class In, class Out>
std::size_t FixedFir::run_in_doubles(const Part& part, const In* input, std::size_t first,
                                     std::size_t count, Layout layout, Out* output) const
{
    const auto [components, stride, output_stride] = layout;
    using Index = std::ptrdiff_t;
    const std::size_t up = settings_.interpolation, down = settings_.decimation,
                      end = first + count;
    const auto round_up_to_runs = [](std::size_t n) {
        return (n + kernels::fir_run - 1) / kernels::fir_run * kernels::fir_run;
    };
    const std::size_t last_cycle = (end + up - 1) / up, cycles_in_all = last_cycle - first / up;
    const std::size_t tile = round_up_to_runs(
        std::min(std::max(inputs_per_tile / down, min_cycles_per_tile), cycles_in_all));
    const std::size_t row = oldest_ + tile;
    const std::unique_ptr<double[]> samples(new double[components * down * row]),
        sums(new double[tile]);
    const kernels::Table& kernel = kernels::active();
    const double limit = std::ldexp(1, std::min(settings_.output_bits - 1, 52));
    const Index earliest = -Index(history()), latest = Index(inputs_for(end));
    std::size_t saturated = 0;

    for (std::size_t cycle = first / up; cycle < last_cycle; cycle += tile) {
        const std::size_t cycles = std::min(tile, last_cycle - cycle),
                          used = oldest_ + round_up_to_runs(cycles);
        for (std::size_t line = 0; line < components * down; ++line) {
            const std::size_t component = line / down, phase = line % down;
            const Index at = (Index(cycle) - Index(oldest_)) * Index(down) + Index(phase);
            const auto steps_to = [&](Index index) {
                return std::min(
                    std::size_t(std::max(index - at, Index{0}) + Index(down) - 1) / down, used);
            };
            const std::size_t from = steps_to(earliest), to = steps_to(latest);
            double* const into = &samples[line * row];
            std::fill(into, into + from, 0.0);
            if (from < to)
                convert(input + component + (at + Index(from * down)) * Index(stride),
                        down * stride, to - from, into + from, 1);
            std::fill(into + to, into + used, 0.0);
        }
        for (std::size_t phase = 0; phase < up; ++phase) {
            const std::size_t at = cycle * up + phase;
            const std::size_t from = at < first,
                              to = at < end ? std::min((end - at + up - 1) / up, cycles) : 0;
            if (from >= to)
                continue;
            std::fill_n(sums.get(), round_up_to_runs(to), 0.0);
            for (const Arm& arm : part.arms[phase])
                if (arm.component < components)
                    kernel.correlate(&samples[(arm.component * down + arm.input_phase) * row +
                                              oldest_ - arm.age],
                                     arm.taps.data(), arm.taps.size(), round_up_to_runs(to),
                                     sums.get());
            std::fill(sums.get(), &sums[from], 0.0);
            std::fill(sums.get() + to, sums.get() + round_up_to_runs(to), 0.0);
            saturated += kernel.round_and_saturate(sums.get(), round_up_to_runs(to),
                                                   std::ldexp(1, -settings_.shift),
                                                   settings_.rounding, limit);
            convert(&sums[from], 1, to - from, output + (at + from * up - first) * output_stride,
                    up * output_stride);
        }
    }
    return saturated;
}

template <class Sum, class In, class Out>
std::size_t FixedFir::run_in_integers(const Part& part, const In* input, std::size_t first,
                                      std::size_t count, Layout layout, Out* output) const
{
    const std::size_t up = settings_.interpolation, down = settings_.decimation;
    const auto stride = std::ptrdiff_t(layout.input_stride);
    const Int128 limit = Int128{1} << (settings_.output_bits - 1);
    const Sum cut_mask = (Sum{1} << settings_.cut_bits) - 1;
    std::size_t saturated = 0;
    for (std::size_t i = 0; i < count; ++i) {
        const std::size_t time = (first + i) * down;
        Sum sum = 0;
        for (std::size_t component = 0; component < layout.components; ++component) {
            const std::vector<std::int64_t>& taps = part.taps[component];
            auto at = std::ptrdiff_t(time / up) * stride + std::ptrdiff_t(component);
            // A negative tap's product is cut upwards, since it is minus that of the magnitude.
            for (std::size_t k = time % up; k < taps.size(); k += up, at -= stride)
                sum += (Sum{taps[k]} * input[at] + (taps[k] < 0 ? cut_mask : 0)) & ~cut_mask;
        }
        const Int128 value = shifted(sum, settings_.shift, settings_.rounding),
                     clamped = std::clamp(value, -limit, limit - 1);
        saturated += clamped != value;
        output[i * layout.output_stride] = Out(clamped);
    }
    return saturated;
}

template <class In, class Out>
std::size_t to_word(const In* input, std::size_t count, int bits, int fraction_bits, Out* output)
{
    require(bits > 0 && bits <= int(8 * sizeof(Out)), "the output's type is too narrow");
    const auto highest = Out((std::uint64_t{1} << (bits - 1)) - 1), lowest = Out(-highest - 1);
    std::size_t saturated = 0;
    if constexpr (std::is_floating_point_v<In>) {
        const double scale = std::ldexp(1, fraction_bits), limit = std::ldexp(1, bits - 1);
        for (std::size_t i = 0; i < count; ++i) {
            // exact enough: a float has far fewer bits
            const double value = input[i] * scale + 0.5;
            if (value >= -limit && value < limit) {
                const auto whole = std::int64_t(value);
                output[i] = Out(whole - (double(whole) > value));
            } else {
                output[i] = value > 0 ? highest : value < 0 ? lowest : 0;
                ++saturated;
            }
        }
    } else {
        static_assert(std::is_same_v<In, Out>);
        for (std::size_t i = 0; i < count; ++i) {
            output[i] = std::clamp(input[i], lowest, highest);
            saturated += output[i] != input[i];
        }
    }
    return saturated;
}

#define REMEZFIR_RUN(In, Out)                                                                      \
    template std::size_t FixedFir::run(const In*, std::size_t, std::size_t, std::size_t, Out*)     \
        const;                                                                                     \
    template std::size_t FixedFir::run_samples(const In*, bool, std::size_t, std::size_t, Out*)    \
        const;
#define REMEZFIR_WORD(Word)                                                                        \
    REMEZFIR_RUN(Word, std::int16_t)                                                               \
    REMEZFIR_RUN(Word, std::int32_t)                                                               \
    REMEZFIR_RUN(Word, std::int64_t)                                                               \
    template std::size_t to_word(const float*, std::size_t, int, int, Word*);                      \
    template std::size_t to_word(const Word*, std::size_t, int, int, Word*);

REMEZFIR_WORD(std::int16_t)
REMEZFIR_WORD(std::int32_t)
REMEZFIR_WORD(std::int64_t)

} // namespace remezfir
