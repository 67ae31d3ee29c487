"""From a squared magnitude to stable, minimum-phase second-order sections.

The squared magnitude is a ratio of polynomials in x = sin^2(w / 2), which unlike cos w keeps its
digits in a narrow low-pass.
"""

from __future__ import annotations

import numpy as np

from ..numerics import Arithmetic, Lagrange, Roots, paired, section_responses
from ..spec import Floats


def x_of(f: Floats) -> Floats:
    """Nyquist is at f = 1."""
    return np.asarray(np.sin(np.pi / 2 * f) ** 2)


def roots_in_z(square: Lagrange) -> tuple[Roots, bool]:
    """Those inside the circle, and whether the square dips below zero. Such a dip becomes a pair of
    roots on the circle."""
    roots = np.array(paired(square.roots(Arithmetic().eps)), complex)
    on_axis = (roots.imag == 0) & (roots.real > 0) & (roots.real < 1)
    crossings, rest = np.sort(roots[on_axis].real), roots[~on_axis]
    if len(crossings) % 2:  # the dip is at an end
        at_dc = crossings[0] < 1 - crossings[-1]
        rest, crossings = np.append(rest, 1 - at_dc), crossings[1:] if at_dc else crossings[:-1]
    middles = (crossings[::2] + crossings[1::2]) / 2
    notches = np.exp(2j * np.arcsin(np.sqrt(middles)))
    a, b = np.sqrt(1 - rest), 1j * np.sqrt(rest)
    z = 1 / np.where(np.abs(a + b) > np.abs(a - b), a + b, a - b) ** 2
    z = np.where(rest.imag == 0, z.real, z)
    upper = np.append(z[z.imag > 0], notches)
    return np.concatenate([z[z.imag == 0], upper, upper.conj()]).astype(complex), bool(
        on_axis.any()
    )


def sections_of(zeros: Roots, poles: Roots) -> Floats:
    """With a gain that is still to be set. The sharpest resonance comes last."""
    from scipy.signal import zpk2sos

    return np.asarray(zpk2sos(zeros, poles, 1.0), float)


def balanced(sos: Floats, f: Floats) -> Floats:
    """The same filter, with the gain shared out so that every section's output peaks alike on the
    mesh `f`."""
    tops = np.abs(np.cumprod(section_responses(sos, f), axis=0)).max(axis=1)
    scales = tops[-1] / tops
    result = sos.copy()
    result[:, :3] *= (scales / np.append(1, scales[:-1]))[:, None]
    return result
