// Deepens the stopband of a window-method filter, and makes it no worse anywhere else.
#pragma once

#include <remezfir/minimax.h>

#include <vector>

namespace remezfir {

/// Frequencies are fractions of Nyquist. The ideal gain steps between 1 and 0 at each cutoff.
struct WindowedFilter {
    std::vector<double> taps;    ///< Symmetric, and an odd number of them.
    std::vector<double> cutoffs; ///< One or two, ascending.
    bool passes_dc = true;
    double unit_gain_at = 0; ///< Where the gain of `taps` is exactly 1.
    double width = 0;        ///< Of a transition. It is centred on its cutoff.
    /// This close to a band's far end the envelope is flat, so that a null cannot pinch it.
    double last_lobes = 0;
    /// Within half a width of a cutoff, gains at equal distances add up to 1 within this too.
    double skirt_error = 1;
};

/// As many taps, with the least gain in the stopbands from one `width` past the cutoffs on.
///
/// The envelope at a frequency is the given filter's largest error from there away from the cutoff.
/// From half a `width` on, the result's error stays within that. Gains at equal distances on the
/// two sides of a cutoff add up to 1 as nearly as the given filter's do, the skirt is monotonic,
/// the peak is no higher, and the gain at `unit_gain_at` is the same. Returns the given taps if it
/// finds no better ones.
std::vector<double> deepened(const WindowedFilter& filter, const Poll& poll = {});

} // namespace remezfir
