"""Spectral factorisation: from a squared magnitude to stable, minimum-phase second-order sections.

The squared magnitude is a ratio of polynomials in x = sin^2(w / 2), where w is in radians per
sample. Unlike cos w, this variable keeps its relative precision in a narrow low-pass filter.
"""

from __future__ import annotations

import numpy as np

from ..numerics import Arithmetic, Lagrange, Roots, paired_roots, section_responses
from ..spec import Floats


def x_of(f: Floats) -> Floats:
    """Converts fractions of the Nyquist frequency to x = sin^2(w / 2)."""
    return np.asarray(np.sin(np.pi / 2 * f) ** 2)


def roots_in_z(polynomial: Lagrange) -> tuple[Roots, bool]:
    """Factors the numerator or the denominator of a squared magnitude.

    Each root x gives two reciprocal roots in the z-plane, and the one inside the unit circle is
    kept:

        z = 1 / (sqrt(1 - x) +- j sqrt(x))^2

    Real roots between 0 and 1 mean that the polynomial dips below zero, which a squared magnitude
    cannot do. Each dip is replaced by a conjugate pair on the unit circle, at the dip's middle.

    Returns:
        The roots in the z-plane, and whether there was any dip.
    """
    roots = np.array(paired_roots(polynomial.roots(Arithmetic().eps)), complex)
    on_axis = (roots.imag == 0) & (roots.real > 0) & (roots.real < 1)
    crossings, rest = np.sort(roots[on_axis].real), roots[~on_axis]
    if len(crossings) % 2:
        # One dip runs to an end of the axis. Its root moves to DC (x = 0) or Nyquist (x = 1).
        if crossings[0] < 1 - crossings[-1]:
            rest, crossings = np.append(rest, 0), crossings[1:]
        else:
            rest, crossings = np.append(rest, 1), crossings[:-1]
    middles = (crossings[::2] + crossings[1::2]) / 2
    notches = np.exp(2j * np.arcsin(np.sqrt(middles)))
    a, b = np.sqrt(1 - rest), 1j * np.sqrt(rest)
    z = 1 / np.where(np.abs(a + b) > np.abs(a - b), a + b, a - b) ** 2
    z = np.where(rest.imag == 0, z.real, z)
    upper = np.append(z[z.imag > 0], notches)
    factor_roots = np.concatenate([z[z.imag == 0], upper, upper.conj()]).astype(complex)
    return factor_roots, bool(on_axis.any())


def sections_of(zeros: Roots, poles: Roots) -> Floats:
    """Pairs the roots into sections, with the sharpest resonance last. The caller sets the gain."""
    from scipy.signal import zpk2sos

    return np.asarray(zpk2sos(zeros, poles, 1.0), float)


def balanced(sos: Floats, f: Floats) -> Floats:
    """Redistributes the gain among the sections, without changing the overall response.

    The gain from the input to each section's output then has the same peak on the mesh `f`.
    """
    peak_gains = np.abs(np.cumprod(section_responses(sos, f), axis=0)).max(axis=1)
    scales = peak_gains[-1] / peak_gains
    result = sos.copy()
    result[:, :3] *= (scales / np.append(1, scales[:-1]))[:, None]
    return result
