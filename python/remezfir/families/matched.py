"""The receiver's filter for a transmitter that has a standard root-raised cosine.

With the transmitter's pulse p fixed, the output c[k] = sum over n of h[n] p(t[n] - k) at symbol k
is linear in our taps h. Scaled so that c[0] = 1, with p of unit energy,

    interference power = sum over k != 0 of c[k]^2,    mismatch loss = sum over n of h[n]^2

Both are convex, and so is the stopband's peak. Minimising one under limits on the others is
therefore a cone program, whose optimum is global.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..numerics import (
    FrequencyGrid,
    LevelSolution,
    NormLimits,
    Progress,
    Status,
    amplitude_of,
    in_steps,
    minimise_norms,
    one_blas_thread,
)
from ..results import Design, Optimality, OwnGain, design_from_taps
from ..spec import (
    Band,
    DesignError,
    Floats,
    Option,
    Spec,
    SpecError,
    attenuation_to_deviation,
    checked_int,
    decibels,
)
from .common import between, checked_gain
from .pulse_shapes import (
    MAX_PULSE_TAPS,
    PULSE_OPTIONS,
    longest_pulse,
    pulse_basis,
    root_raised_cosine,
    root_raised_cosine_at,
)
from .table import family

# By default, the interference is this many times weaker in amplitude than the truncated pulse's.
_LESS_INTERFERENCE = 2
# The formula for the jitter holds for a narrow loop. Aiming this much lower covers wide ones too.
_JITTER_MARGIN = 0.985
# Stopbands and interference below this are of no use beside float32's round-off.
_FLOOR, _MAX_DB = 1e-6, 120
# The ideal pulse's interference is summed this many symbols beyond our taps, over the roll-off.
_TAIL_SYMBOLS, _MAX_TAIL_SYMBOLS = 16, 400
# Up to this many arms of a polyphase filter stand for them all.
_MAX_ARMS_MEASURED = 16
# Each limit aims this fraction inside, and gives way by less than that at any sensible level.
_MARGIN, _SOFTNESS = 2e-3, 1e-4
_ACCURACY, _TOLERANCE, _MAX_ROUNDS = 1e-3, 0.01, 8
# The mesh has this many points from one peak to the next, as far as this many symbol rates. Beyond,
# a smooth pulse has little gain, and only its peaks are added.
_DENSITY, _MESH_REACH = 4, 4


@family(
    "The receiver's filter for a standard root-raised cosine.",
    *PULSE_OPTIONS,
    Option("arms", "The polyphase filters of pfb_clock_sync; 1 for a plain filter."),
    Option("isi_db", "How far down the power of the interference is.", zero_is_unset=True),
    Option("loss_db", "The most signal-to-noise ratio to lose; 0.03 by default."),
    Option("jitter_db", "With --arms: how much more self-noise the timing loop may have."),
    Option("tx_numtaps", "The transmitter's length, if it is known.", zero_is_unset=True),
    Option("gain", "The gain at DC of each arm."),
    example={"sps": "4", "rolloff": "0.35", "numtaps": "45"},
)
@in_steps
def matched_rrc(
    sps: int,
    rolloff: float,
    *,
    numtaps: int,
    arms: int = 1,
    isi_db: float | None = None,
    loss_db: float = 0.03,
    jitter_db: float = 0.0,
    tx_numtaps: int | None = None,
    gain: float = 1.0,
    progress: Progress = None,
) -> Design:
    """Designs the receiver's filter for a transmitter that has a standard root-raised cosine.

    Beside a truncated root-raised cosine of the same length, it has a far deeper stopband and less
    intersymbol interference (ISI), for a tiny loss in noise. If both ends of the link are yours,
    see `root_nyquist`.

    Args:
        sps: the number of samples per symbol, 2 or more.
        rolloff: the transmitter's excess bandwidth, above 0 and up to 1. The stopband begins at (1
            + rolloff) / 2 times the symbol rate, which must be below Nyquist.
        numtaps: the length, counting all the arms: at least 2 symbols, and up to 1,025 taps or 64
            symbols, and 16,385 taps.
        arms: for `pfb_clock_sync` or `symbol_sync`, their number of filters. The result is then
            their prototype, with `arms * sps` taps for each symbol.
        isi_db: how far the total power of the ISI must be below the symbol's, in decibels. By
            default it is 6 dB better than the truncated pulse's, unless the filter is too short to
            improve the stopband as much. The two then gain equally.
        loss_db: the most signal-to-noise ratio to lose beside the exact matched filter, in
            decibels. If even the truncated pulse loses more, its loss is the limit.
        jitter_db: with several arms, how much more self-noise the timing loop may have than with
            the truncated pulse, in decibels. About 1 dB frees the stopband, and suits a narrow
            loop.
        tx_numtaps: the length of the transmitter's pulse, at `sps` samples per symbol. By default
            it is taken to be endless, as standards define it.
        gain: the gain at DC of each arm. The taps add up to `arms * gain`.
        progress: whether to draw a progress bar, or a function to call, as for `design`.

    Returns:
        A `Design`, whose report gives the ISI and the loss. Its frequencies are in units of the
        symbol rate.

    Raises:
        SpecError: an argument is out of range.
        DesignError: `isi_db` cannot be reached. The error's `best` is the closest filter.

    >>> taps = families.matched_rrc(sps=4, rolloff=0.3, numtaps=49)
    >>> round(taps.figures.bands[1].achieved_db) >= 53
    True
    """
    sps = checked_int("sps", sps, 2, MAX_PULSE_TAPS // 2)
    arms = checked_int("arms", arms, 1, MAX_PULSE_TAPS // (2 * sps))
    rolloff = between("rolloff", rolloff, 0, min(1 + 1e-9, sps - 1))
    rate, gain = arms * sps, checked_gain(gain)
    if arms > 1 and checked_int("numtaps", numtaps, 1, MAX_PULSE_TAPS) < 2 * rate:
        raise SpecError(
            f"numtaps is {numtaps}, and counts all {arms} arms. For that many in each, give "
            f"{(int(numtaps) - 1) * arms + 1}."
        )
    numtaps = checked_int("numtaps", numtaps, 2 * rate, longest_pulse(rate))
    max_loss = 10 ** (between("loss_db", loss_db, 0, 3) / 10)
    max_isi = (
        None if isi_db is None else attenuation_to_deviation(between("isi_db", isi_db, 0, _MAX_DB))
    )
    jitter = _JITTER_MARGIN * 10 ** (between("jitter_db", jitter_db, -1e-9, 20) / 20)
    if tx_numtaps is not None:
        tx_numtaps = checked_int("tx_numtaps", tx_numtaps, 2 * sps, 2 * _MAX_TAIL_SYMBOLS * sps)
    with one_blas_thread():
        receiver = _Receiver(sps, rolloff, numtaps, arms, tx_numtaps, jitter)
        taps, proof = receiver.best(max_isi, max_loss)
        reached = receiver.measure(taps)
    scale = arms * gain / taps.sum()
    design = _as_design(taps * scale, receiver.stopband, rate, reached, proof)
    if max_isi and (reached.isi > max_isi or reached.loss > max(max_loss, receiver.truncated.loss)):
        raise DesignError(
            f"isi_db is {isi_db:g}, which {numtaps} taps cannot reach with a loss of {loss_db:g} "
            f"dB: they give {-decibels(reached.isi):.1f}. Lower it, raise loss_db, or use more "
            "taps.",
            design,
            "the closest filter",
        )
    return design


class _Figures(NamedTuple):
    """`stopband` is the peak over the gain at DC, `isi` an rms amplitude, and `loss` a power."""

    stopband: float
    isi: float
    loss: float


class _Receiver:
    """The taps are `fixed + basis @ x`, which has c[0] = 1 for any x.

    Attributes:
        truncated: the figures of the root-raised cosine of this length.
    """

    def __init__(
        self,
        sps: int,
        rolloff: float,
        numtaps: int,
        arms: int,
        tx_numtaps: int | None,
        jitter: float,
    ) -> None:
        """`jitter` is the limit on a timing loop's rms jitter, over the truncated pulse's."""
        from scipy.linalg import null_space, orth

        rate = sps * arms
        self.stopband = Band((1 + rolloff) / 2, rate / 2, 0)
        self._grid = FrequencyGrid(Spec(rate, [self.stopband], transitions="free"), numtaps)
        mesh = self._grid.mesh(_DENSITY, gaps=False).f
        self._mesh = mesh[mesh <= 2 * _MESH_REACH / rate]
        self._link = _Link(sps, rolloff, numtaps, arms, tx_numtaps)
        self._truncated_taps = root_raised_cosine(rate, rolloff, numtaps)
        self._truncated_taps /= self._link.pulse @ self._truncated_taps
        self.truncated = self.measure(self._truncated_taps)
        shapes = orth(pulse_basis(rate, numtaps, free_ends=arms == 1))
        matched = self._link.pulse @ shapes
        self._fixed = shapes @ matched / (matched @ matched)
        self._basis = shapes @ null_space(matched[None])
        # The triangle of a QR factorisation has the same norms, in far fewer rows.
        columns = np.column_stack([self._basis, self._fixed])
        self._isi = np.asarray(np.linalg.qr(self._link.interference(columns), "r"))
        self._for_timing = []
        if arms > 1:
            noise = np.asarray(np.linalg.qr(self._link.self_noise(columns), "r"))
            most = jitter * float(
                np.linalg.norm(self._link.self_noise(self._truncated_taps[:, None]))
            )
            self._for_timing = [
                NormLimits(noise[:, :-1], -noise[:, -1], most, _SOFTNESS * most, len(noise))
            ]

    def measure(self, taps: Floats) -> _Figures:
        peak = self._grid.peaks(amplitude_of(taps), gaps=False)[1].max()
        isi = np.linalg.norm(self._link.interference(taps[:, None]))
        return _Figures(float(peak / taps.sum()), float(isi), float(taps @ taps))

    def best(self, max_isi: float | None, max_loss: float) -> tuple[Floats, Optimality]:
        """The taps with the lowest stopband within these limits, or within the default ones."""
        stock = self.truncated
        max_loss = max(max_loss, stock.loss)
        isi = max_isi or max(stock.isi / _LESS_INTERFERENCE, _FLOOR)
        taps, level, bound = self._solve(max_loss, (1 - _MARGIN) * isi, _SOFTNESS * isi)
        objective = "stopband's peak over the truncated pulse's, within the other limits,"
        if level > 1 / _LESS_INTERFERENCE and max_isi is None:
            objective = "greater of the stopband's peak and the ISI, over the truncated pulse's,"
            taps, level, bound = self._solve(max_loss, 0, stock.isi)
        elif level * _SOFTNESS > _MARGIN:  # the limit cannot be met, so come as close as possible
            taps, level, bound = self._solve(max_loss, 0, isi, stopband_share=1 / stock.stopband)
        status = Status.OPTIMAL if level <= (1 + _TOLERANCE) * bound else Status.SEARCHED
        if level * stock.stopband < 2 * _FLOOR:
            status = Status.ROUND_OFF
        return taps, Optimality(objective, level, bound or None, status)

    def _solve(
        self, max_loss: float, isi_base: float, isi_share: float, stopband_share: float = 1.0
    ) -> LevelSolution:
        """At a level of 1, the stopband's peak is the truncated pulse's times `stopband_share`."""
        fixed, basis = self._fixed, self._basis
        size = basis.shape[1]
        # The columns are orthonormal, and at right angles to `fixed`: loss = |fixed|^2 + |x|^2.
        radius = math.sqrt(max(max_loss - fixed @ fixed, _FLOOR**2))
        limits = [
            NormLimits(self._isi[:, :-1], -self._isi[:, -1], isi_base, isi_share, len(self._isi)),
            NormLimits(np.eye(size), 0.0, (1 - _MARGIN) * radius, _SOFTNESS * radius, size),
            *self._for_timing,
        ]
        dc = self._truncated_taps.sum()
        unit = stopband_share * self.truncated.stopband * dc
        f, x, bound = self._mesh, np.zeros(size), 0.0
        for _ in range(_MAX_ROUNDS):
            responses = np.array([amplitude_of(column)(f) for column in basis.T]).T
            limits.append(NormLimits(responses, -amplitude_of(fixed)(f), 0.0, unit, 1))
            x, level, bound = minimise_norms(limits, x, _ACCURACY, _FLOOR * dc / unit)
            peaks, heights = self._grid.peaks(amplitude_of(fixed + basis @ x), gaps=False)
            levels = heights / unit
            if levels.max() <= max((1 + _TOLERANCE / 2) * level, 2 * _FLOOR * dc / unit):
                break
            f = peaks.f[np.argsort(-levels)[: 2 * size]]
        return LevelSolution(fixed + basis @ x, max(level, float(heights.max() / unit)), bound)


class _Link:
    """The transmitter, as the receiver's taps see it.

    Attributes:
        pulse: its pulse at the times of our taps, so that c[0] = pulse @ taps.
    """

    def __init__(
        self, sps: int, rolloff: float, numtaps: int, arms: int, tx_numtaps: int | None
    ) -> None:
        self._rate, self._arms = sps * arms, arms
        tail = (
            min(_TAIL_SYMBOLS / rolloff, _MAX_TAIL_SYMBOLS)
            if tx_numtaps is None
            else tx_numtaps / sps / 2
        )
        self._reach = math.ceil(numtaps / self._rate / 2 + tail)
        times = np.arange(numtaps + self._reach * self._rate) - (numtaps - 1) / 2
        times /= self._rate
        self._samples = root_raised_cosine_at(times, rolloff) / math.sqrt(self._rate)
        if tx_numtaps is not None:
            self._samples[np.abs(times) > tx_numtaps / sps / 2] = 0
            ideal = (np.arange(tx_numtaps) - (tx_numtaps - 1) / 2) / sps
            self._samples *= math.sqrt(sps) / np.linalg.norm(root_raised_cosine_at(ideal, rolloff))
        self.pulse = self._samples[:numtaps]

    def interference(self, taps: Floats) -> Floats:
        """For each column of taps, values whose squares add up to the arms' mean ISI power.

        Each arm filters the signal alone, so each must be free of ISI, and have the same gain.
        """
        arms = np.unique(np.linspace(0, self._arms - 1, _MAX_ARMS_MEASURED).round().astype(int))
        shifted = sliding_window_view(self._samples, len(taps))[:: self._rate]
        outputs = self._arms * np.array(
            [shifted[:, arm :: self._arms] @ taps[arm :: self._arms] for arm in arms]
        )
        outputs[:, 0] -= self.pulse @ taps
        outputs[:, 1:] *= math.sqrt(2)  # the earlier symbols mirror the later ones
        return np.asarray(outputs.reshape(-1, taps.shape[1]) / math.sqrt(len(arms)))

    def self_noise(self, taps: Floats) -> Floats:
        """For each column of taps, values whose squares add up to the jitter of a timing loop.

        The loop's error is the output times its slope. Even with no ISI, symbol k adds the slope
        c'[k] to that. The same term with the other sign comes k symbols later, so the loop's sum
        holds it for k symbols. The jitter is then proportional to the sum of k c'[k]^2.
        """
        shifted = sliding_window_view(np.gradient(self._samples), len(taps))[:: self._rate]
        return np.asarray(np.sqrt(np.arange(len(shifted)))[:, None] * (shifted @ taps))


def _as_design(taps: Floats, stop: Band, rate: int, reached: _Figures, proof: Optimality) -> Design:
    """Below the stopband, the spec asks for the taps' own response, so that quantising keeps it."""
    weight = max(reached.stopband / max(reached.isi, _FLOOR), 1)
    own = Band(0, stop.lo * (1 - 1e-6), OwnGain(taps.tobytes(), rate), weight=weight)
    design = design_from_taps(Spec(rate, [own, stop], transitions="free"), taps, proof.status)
    remark = (
        f"With floating-point taps, the power of the intersymbol interference is "
        f"{-decibels(reached.isi):.1f} dB down, and the mismatch loss is "
        f"{decibels(reached.loss) / 2:.3f} dB."
    )
    return replace(design, remarks=(remark,), proof=proof)
