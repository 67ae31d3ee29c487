// Designs a low-pass with the C++ core alone.
#include <remezfir/minimax.h>

#include <cstdio>

int main()
{
    // 101 taps, with a passband up to 0.4 of Nyquist and a stopband from 0.5. Each band is {lower
    // edge, upper edge, gain at the lower edge, gain at the upper edge}.
    const remezfir::Problem problem{
        101, remezfir::Symmetry::even, {{0.0, 0.4, 1, 1}, {0.5, 1.0, 0, 0}}};
    const remezfir::Result result = remezfir::minimax(problem);
    std::printf("%zu taps, error %.4g\n", result.taps.size(), result.error);
    return result.outcome == remezfir::Outcome::optimal ? 0 : 1;
}
