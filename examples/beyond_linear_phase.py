"""An oscillator's polynomial, a rational detector, an IIR filter and a filter with little delay."""

from __future__ import annotations

import numpy as np
from gnuradio import remezfir
from gnuradio.remezfir import Band, Spec, approx


def main() -> None:
    odd_powers = [lambda x, k=k: x**k for k in (1, 3, 5, 7)]
    sine = approx.minimax(lambda x: np.sin(np.pi / 2 * x), (0, 1), basis=odd_powers)
    fixed, rounded = sine.quantize(18), sine.quantize(18, method="round")
    print(f"A quarter of a sine, to {sine.error:.2g}. In 18 bits, {fixed.integers.tolist()}")
    print(f"  have the error {fixed.error:.2g}, and rounded ones {rounded.error:.2g}.\n")

    detector = approx.rational(lambda power: 10 * np.log10(power), (1e-6, 1), (6, 6))
    print(f"Power to decibels over 60 dB, with one division: within {detector.error:.3f} dB.\n")

    spec = Spec.lowpass(48e3, (4e3, 6e3), ripple_db=0.1, atten_db=60)
    print(remezfir.design_iir(spec).report(), end="\n\n")

    linear = remezfir.design(spec)
    print(f"Linear phase takes {len(linear)} taps, and delays by {(len(linear) - 1) / 2}. Or:")
    print(remezfir.design(spec, 90, delay=24).report(), end="\n\n")

    def undo_echo(f: float) -> complex:
        return complex(1 / (1 + 0.4 * np.exp(-2j * np.pi * f * 2.3 / 48e3)))

    equaliser = remezfir.design(Spec(48e3, [Band(0, 16e3, undo_echo)]), 31, delay=8)
    print(f"An echo 2.3 samples late is undone to within {equaliser.error:.2g}.")


if __name__ == "__main__":
    main()
