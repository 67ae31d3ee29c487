"""Adder graphs, and the search for the fewest adders."""

import pickle

import numpy as np
import pytest
from gnuradio import remezfir
from gnuradio.remezfir import Band, FixedFir, Format, Spec, SpecError, export
from gnuradio.remezfir.fixed.adder_graph import adder_graph

from filters import MULTIPLIERLESS, multiplierless_spec
from helpers import python


def odd(value):
    value = abs(int(value))
    while value and value % 2 == 0:
        value //= 2
    return value


def assert_builds(fundamentals, taps):
    built = {1}
    for value in fundamentals:
        assert value % 2 and value not in built
        assert any(odd(value + sign * other) in built for other in built for sign in (1, -1))
        built.add(value)
    assert {odd(tap) for tap in taps if tap} <= built


@pytest.mark.parametrize("case", MULTIPLIERLESS, ids=lambda case: case["id"])
@pytest.mark.slow
def test_no_more_adders_than_published(case):
    # More effort only adds to this search, so the default is at least as good.
    fixed = remezfir.multiplierless(multiplierless_spec(case), effort=0.25)
    assert_builds(fixed.fundamentals, fixed.integers)
    assert fixed.adders == len(fixed.fundamentals) + np.count_nonzero(fixed.integers) - 1
    assert fixed.adders <= case["published_adders"]
    assert fixed.meets_spec and 0.5 < fixed.gain <= 1 and fixed.integers[0]
    passband, stopband = (
        np.linspace(0, case["passband"], 9999),
        np.linspace(case["stopband"], 1, 9999),
    )
    for f, gain, limit in (passband, 1, "pass_deviation"), (stopband, 0, "stop_deviation"):
        response = np.polyval(fixed.integers / 2**fixed.fraction_bits, np.exp(1j * np.pi * f))
        assert np.abs(np.abs(response) / fixed.gain - gain).max() <= case[limit]


@pytest.mark.parametrize(
    ("spec", "options"),
    [
        (Spec.highpass(48e3, (8e3, 14e3), 0.5, 45, gain=-30), {}),
        (Spec.lowpass(2, (0.2, 0.45), 0.2, 45, forced={0: 1, 0.5: 0}), {"parity": "odd"}),
        (Spec.bandpass(2, (0.1, 0.35, 0.5, 0.75), 1, 40), {"multiple": 4}),
        (Spec(2, [Band(0.15, 0.85, 1, ripple_db=0.1)], kind="hilbert"), {"max_taps": 25}),
    ],
)
def test_other_specs_take_fewer_adders_than_their_shortest_word(spec, options, tmp_path):
    fixed = remezfir.multiplierless(spec, effort=0.1, **options)
    assert fixed.meets_spec and not any(fixed.forced_errors)
    assert len(fixed) % options.get("multiple", 1) == 0 and len(fixed) <= options.get(
        "max_taps", 99
    )
    assert len(fixed) % 2 or "parity" not in options
    assert fixed.adders < remezfir.quantize(remezfir.design(spec, **options), effort=0.1).adders
    assert pickle.loads(pickle.dumps(fixed)).fundamentals == fixed.fundamentals
    assert export.vhdl(FixedFir(fixed, Format(8, 7)), tmp_path).adders == fixed.adders


def test_long_words_do_no_worse_than_the_shortest():
    spec = Spec.lowpass(2, (0.1, 0.7), 1e-4, 160)
    shortest = remezfir.quantize(remezfir.design(spec), gain="free", effort=0.1)
    assert remezfir.multiplierless(spec, effort=0.05).adders <= shortest.adders


def test_results_repeat_on_any_number_of_threads_and_effort_never_hurts():
    program = """
        from gnuradio import remezfir
        spec = remezfir.Spec.lowpass(2, (0.3, 0.6), 0.2, 45)
        for effort in 0.05, 0.4:
            fixed = remezfir.multiplierless(spec, effort=effort)
            print(fixed.adders, *fixed.integers)
    """
    one, three = (python(program, OMP_NUM_THREADS=threads) for threads in (1, 3))
    less, more = (int(line.split()[0]) for line in one.splitlines())
    assert one == three and more <= less


@pytest.mark.parametrize(
    ("spec", "options", "message"),
    [
        ("lowpass", {}, "Give a Spec"),
        (Spec(2, [Band(0, 0.2, 1), Band(0.3, 1, 0)]), {}, "has no limit"),
        (Spec.lowpass(2, (0.2, 0.205), 0.1, 60), {}, "at most 512"),
        (Spec.lowpass(2, (0.2, 0.20001), 0.1, 60), {}, "at most 512"),
        (Spec.lowpass(2, (0.2, 0.5), 0.1, 60), {"effort": 0}, "effort is 0"),
    ],
)
def test_bad_requests(spec, options, message):
    with pytest.raises(SpecError, match=message):
        remezfir.multiplierless(spec, **options)


@pytest.mark.parametrize(("count", "bits"), [(1, 47), (5, 6), (12, 16), (30, 40), (400, 20)])
def test_a_graph_builds_any_constants(count, bits):
    taps = np.random.default_rng(bits).integers(-(2**bits), 2**bits, count).tolist()
    graph = adder_graph(taps)
    assert_builds([adder.value for adder in graph], taps)
    assert all(one.value == one.shifted * 2**one.shift + one.other for one in graph)
    signed_digits = sum((3 * tap ^ tap).bit_count() - 1 for tap in {odd(tap) for tap in taps} - {0})
    assert len(graph) <= 0.75 * signed_digits + 1


def test_single_constants_take_their_known_least_adders():
    # 3, 11, 43 and 683 are the first that take one, two, three and four.
    costs = {value: len(adder_graph([value])) for value in range(1, 700, 2)}
    assert [min(value for value in costs if costs[value] == cost) for cost in (1, 2, 3)] == [
        3,
        11,
        43,
    ]
    assert costs[45] == 2 and costs[683] == 4 and sum(cost > 3 for cost in costs.values()) <= 4
