// Deepens the stopband of a window-method filter, and makes it no worse anywhere else.
#pragma once

#include <remezfir/minimax.h>

#include <vector>

namespace remezfir {

/// Frequencies are fractions of Nyquist. The ideal gain steps between 1 and 0 at each cutoff.
struct WindowedFilter {
    std::vector<double> taps;    ///< The taps must be symmetric, and their number odd.
    std::vector<double> cutoffs; ///< One or two, ascending.
    bool passes_dc = true;
    double unit_gain_at = 0; ///< The frequency at which the gain of `taps` is exactly 1.
    double width = 0;        ///< The width of each transition band, which is centred on its cutoff.
    /// Within this distance of a band's far end, the error envelope is held constant. Otherwise a
    /// null at that end would shrink the envelope to zero.
    double last_lobes = 0;
    /// An extra limit inside the transition band: the gains at equal distances above and below the
    /// cutoff must add up to 1 within this error.
    double skirt_error = 1;
};

/// Returns a filter of the same length that minimises the gain in the far stopbands, which begin
/// one `width` from the cutoffs. Returns the given taps if it finds no better ones.
///
/// The result keeps these properties of the given filter:
/// - From half a `width` off a cutoff, its error stays within the given filter's envelope. The
/// envelope at a frequency is the largest error at that or any greater distance from the cutoff.
/// - The gains at equal distances above and below a cutoff add up to 1 at least as accurately.
/// - The transition is monotonic, the peak gain is no higher, and the gain at `unit_gain_at` is 1.
std::vector<double> deepened(const WindowedFilter& filter, const Poll& poll = {});

} // namespace remezfir
