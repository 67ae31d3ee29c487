"""From two sample rates and a spec to a verified plan."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

from ...numerics import Progress, in_steps
from ...results import RatePlan
from ...spec import (
    MAX_STAGE_TAPS,
    RATE_OBJECTIVES,
    DesignError,
    Form,
    Option,
    SpecError,
    attenuation_to_deviation,
    checked_center_freq,
    collect_warnings,
    ripple_to_deviation,
)
from ..table import family
from .request import RateRequest, checked_request
from .search import Chain, cheapest_chains
from .stages import designed_stages

# Estimates are off by several percent, so this many chains are designed, if they are within this
# factor of the cheapest. Counts of taps are exact, so a longer search for those pays.
_CHAINS_TO_DESIGN = {"time": 3, "multiplications": 12, "coefficients": 12}
_RIVAL_COST = 1.15
# Designing a rival takes too long beside a stage with more taps than this.
_MAX_TAPS_WITH_RIVALS = 4000
_MAX_FAILED_CHAINS = 4
# The stream's round-off, and the grid on which a plan is verified, get this much of each limit.
_ROUND_OFF_GAIN, _MAX_ROUND_OFF_SHARE, _ROUND_OFF_RIPPLE_DB = 2e-7, 0.3, 3e-6
_ATTEN_MARGIN_DB, _USABLE_RIPPLE = 0.03, 0.998
# Where spurs coincide, their sum is usually within this many decibels of each. They also land on
# the wanted signal, so the sum gets a share of the ripple, and the stages get most of the rest.
_COINCIDENCE_DB, _SPUR_SHARE_OF_RIPPLE, _RIPPLE_BESIDE_SPURS = 16.0, 0.1, 0.88
# A chain that misses its spec is designed again, with the shortfall and this much more added.
_MAX_TIGHTENINGS, _EXTRA_TIGHTENING_DB = 4, 0.1
# A sum of spurs includes the spline's images, which tighter taps do not lower. So it needs more.
_TIGHTENING_FOR_SUMS = 2.5


@family(
    "The cheapest chain of filters from any sample rate to any other.",
    Option("fs_in", "The input's sample rate in hertz.", synonyms=("inputrate", "inrate")),
    Option("fs_out", "The output's sample rate in hertz.", synonyms=("outputrate", "outrate")),
    Option(
        "stopband",
        "The stopband edge, in hertz. By default, half the lower rate.",
        zero_is_unset=True,
    ),
    Option("center_freq", "The input frequency to shift to 0, in hertz.", synonyms=("centrefreq",)),
    Option("trimmable", "Allow the ratio to be trimmed by up to 1% while it runs.", Form.FLAG),
    Option(
        "objective",
        "What to minimise: time (the default), multiplications or coefficients.",
        Form.WORD,
        RATE_OBJECTIVES,
    ),
    synonyms=("rate",),
    example={"fs_in": "48k", "fs_out": "32k", "passband": "14k"},
)
@in_steps
def rate_converter(
    fs_in: float,
    fs_out: float,
    passband: float,
    stopband: float | None = None,
    ripple_db: float = 0.1,
    atten_db: float = 80.0,
    center_freq: float = 0.0,
    *,
    minimum_phase: bool = False,
    trimmable: bool = False,
    objective: str = "time",
    progress: Progress = None,
) -> RatePlan:
    """Plans the cheapest chain of filters from one sample rate to any other.

    It chooses among polyphase stages, half-bands, interpolated FIR filters and an arbitrary-ratio
    stage, and then verifies the whole chain. With equal rates, it is a cheap narrow filter.

    Args:
        fs_in: the input's sample rate, in hertz.
        fs_out: the output's sample rate, in hertz. The two may differ by a factor of up to 2^20.
        passband: the passband edge, in hertz. It must be below half the lower rate.
        stopband: the stopband edge, in hertz; by default half the lower rate. A higher edge, up to
            the lower rate less `passband`, is cheaper, and allows aliases outside the passband.
        ripple_db: the largest ripple of the whole chain, in decibels peak to peak.
        atten_db: the least attenuation of the stopband, and of every alias, image and interpolation
            spur, in decibels; at most 140, or 130 if `trimmable`.
        center_freq: the input frequency that is shifted to 0 first, in hertz. The edges count from
            there. Unless it is 0, the output is complex.
        minimum_phase: gives up linear phase for far less delay.
        trimmable: lets a stream trim the ratio by up to 1%. It needs an arbitrary-ratio stage.
        objective: what to minimise: the CPU "time" of our kernels, the "multiplications" for each
            sample, or the number of "coefficients".
        progress: whether to draw a progress bar, or a function to call, as for `design`.

    Returns:
        A `RatePlan`, whose `run` and `stream` convert arrays.

    Raises:
        SpecError: an argument is out of range, or the transition band is too narrow.
        DesignError: no chain that was designed met the spec.

    >>> plan = families.rate_converter(2.4e6, 48e3, 5e3, 7.5e3, ripple_db=0.5, atten_db=70)
    >>> plan.meets_spec, len(plan.run(np.zeros(2400, np.complex64)))
    (True, 48)
    """
    request = checked_request(
        fs_in, fs_out, passband, stopband, ripple_db, atten_db, minimum_phase, trimmable, objective
    )
    center_freq = checked_center_freq(center_freq, request.fs_in)
    plan = _best_plan(request)
    return replace(plan, center_freq=center_freq) if center_freq else plan


# GRC checks a block at every edit, and the flowgraph then asks for the same plan again.
@lru_cache(maxsize=16)
def _best_plan(request: RateRequest) -> RatePlan:
    chains = cheapest_chains(request, _stop_deviation(request, 0))
    if not chains:
        raise SpecError(
            f"The transition band from {request.passband:.10g} to {request.stopband:.10g} Hz needs "
            f"a stage of more than {MAX_STAGE_TAPS:,} taps. Move the two edges further apart."
        )
    rivals = chains[: _CHAINS_TO_DESIGN[request.objective]]
    rivals = [chain for chain in rivals if chain.cost <= _RIVAL_COST * chains[0].cost]
    designed: list[tuple[Chain, RatePlan | None]] = []
    for chain in rivals:
        if plan := _designed(chain, request):
            designed.append((chain, plan))
            if max(len(stage.taps) for stage in plan.stages) > _MAX_TAPS_WITH_RIVALS:
                break
    designed.sort(key=lambda pair: pair[1].optimality.value if pair[1] else 0)
    designed += [(chain, None) for chain in chains[len(rivals) :][:_MAX_FAILED_CHAINS]]
    for chain, plan in designed[:_MAX_FAILED_CHAINS]:
        if verified := _verified(chain, request, plan or _designed(chain, request)):
            return verified
    raise DesignError(
        f"No chain was found with {request.ripple_db:g} dB of ripple and {request.atten_db:g} "
        "dB of attenuation in single precision. Allow more ripple, or less attenuation."
    )


def _stop_deviation(request: RateRequest, tightening_db: float) -> float:
    """The gain allowed in each stage's stopband. The other stages' ripple can lift a spur."""
    margin_db = _ATTEN_MARGIN_DB + request.ripple_db / 2 + tightening_db
    usable = attenuation_to_deviation(request.atten_db)
    usable -= min(_ROUND_OFF_GAIN, _MAX_ROUND_OFF_SHARE * usable)
    if request.spurs_can_coincide:
        by_ripple = _SPUR_SHARE_OF_RIPPLE * ripple_to_deviation(request.ripple_db)
        usable = min(usable, by_ripple) * attenuation_to_deviation(_COINCIDENCE_DB)
    return usable * attenuation_to_deviation(margin_db)


def _designed(
    chain: Chain, request: RateRequest, ripple_cut_db: float = 0, atten_cut_db: float = 0
) -> RatePlan | None:
    """Designs the chain for deviations that are this much below the spec's. None if that fails."""
    ripple_db = _USABLE_RIPPLE * request.ripple_db - _ROUND_OFF_RIPPLE_DB
    ripple_db *= attenuation_to_deviation(ripple_cut_db)
    ripple_db *= _RIPPLE_BESIDE_SPURS if request.spurs_can_coincide else 1
    try:
        with collect_warnings():
            stages = designed_stages(
                chain.drafts, request, ripple_db, _stop_deviation(request, atten_cut_db)
            )
    except (SpecError, DesignError):
        return None
    limits = request._asdict()
    del limits["ratio"]
    return RatePlan(**limits, stages=tuple(stages))


def _verified(chain: Chain, request: RateRequest, plan: RatePlan | None) -> RatePlan | None:
    """The plan if it meets its spec as a whole, or else the same chain with tighter stages."""
    cuts_db = [0.0, 0.0]
    scale = _TIGHTENING_FOR_SUMS if request.spurs_can_coincide else 1
    for _ in range(_MAX_TIGHTENINGS):
        if plan is None or plan.meets_spec:
            break
        for index, band in enumerate(plan.figures.bands):
            if band.margin_db is not None and band.margin_db < 0:
                cuts_db[index] += scale * (_EXTRA_TIGHTENING_DB - band.margin_db)
        plan = _designed(chain, request, *cuts_db)
    return plan if plan and plan.meets_spec else None
