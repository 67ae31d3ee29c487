"""Long filters, redesigns, progress and sweeps."""

import os
import pty
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from gnuradio import remezfir
from gnuradio.remezfir import Band, DesignWarning, Spec, SpecError
from gnuradio.remezfir.minimax.fast_path import fast_problem
from gnuradio.remezfir.numerics import exchange_problem

import reference
from filters import case, firpm_arguments
from helpers import python


def long_case(seed):
    """The four types in turn, with several bands."""
    rng = np.random.default_rng(seed)
    numtaps = 2 * int(rng.integers(700, [1500, 5000, 15_000][seed % 3])) + seed % 2
    width = rng.uniform(3, 20) / numtaps
    starts = np.linspace(0, 1, 2 * rng.integers(1, 4) + 2)[1:-1] ** rng.uniform(1, 2)
    edges = [0, *np.column_stack([starts, starts + width]).ravel(), 1]
    desired = np.repeat(np.arange(len(starts) + 1) % 2, 2)
    kind = ["bandpass", "hilbert", "bandpass", "differentiator"][seed // 2 % 4]
    desired = desired * edges if kind == "differentiator" else desired
    return case(numtaps, edges, desired, 10 ** rng.uniform(0, 1.5, len(starts) + 1), kind)


peaks_allowed = pytest.mark.filterwarnings("ignore:The response peaks")


@peaks_allowed
@pytest.mark.parametrize("seed", range(12))
def test_long_filters_of_every_type_are_optimal(seed):
    wanted = long_case(seed)
    design = remezfir.firpm(*firpm_arguments(wanted))
    found = reference.measure(design.taps, wanted)
    assert found.optimal(1e-3) and design.error == pytest.approx(
        found.error, rel=1e-5, abs=3 * found.round_off
    )
    assert design.lower_bound <= found.error and not design.extended_precision


def test_a_million_taps_in_under_two_gibibytes():
    program = """
        import resource
        import numpy as np
        from gnuradio import remezfir
        design = remezfir.firpm(1_064_961, [0, 1 / 81920, 3 / 81920, 1], [1, 1, 0, 0])
        print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, design.error, design.lower_bound)
        gain, f = abs(np.fft.rfft(design.taps, 1 << 23)), np.arange((1 << 22) + 1) / (1 << 22)
        print(abs(gain[f <= 1 / 81920] - 1).max(), gain[f >= 3 / 81920].max())
    """
    kibibytes, error, lower_bound, *errors = map(float, python(program).split())
    assert kibibytes < 2 << 20 and error < 1.001 * lower_bound
    assert errors == pytest.approx([error, error], rel=2e-3) and 8.9e-11 < error < 9e-11


@pytest.mark.parametrize("options", [{"hold": 0}, {"hold": 1}, {}])
def test_long_constrained_filters(options):
    spec = Spec.lowpass(2, (0.2, 0.2003), 0.1, 60, forced={} if options else {0: 1, 0.5: 0})
    design = remezfir.design(spec, 24_001, **options)
    assert design.status == "optimal" and design.meets_spec and design.start == "equilibrium"
    gain = abs(np.fft.rfft(design.taps, 1 << 21))
    f = np.linspace(0, 1, len(gain))
    errors = abs(gain[f <= 0.2] - 1).max(), gain[f >= 0.2003].max()
    assert design.band_errors == pytest.approx(errors, rel=1e-3)
    for band in design.held:
        assert design.weighted_band_errors[band] == pytest.approx(1, abs=1e-4)


@peaks_allowed
def test_long_designs_in_several_threads_at_once():
    def design(seed):
        return remezfir.firpm(*firpm_arguments(long_case(seed)))

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(design, range(12))) == [design(seed) for seed in range(12)]


def test_the_short_cut_agrees_with_the_long_way():
    rng, taken = np.random.default_rng(0), 0
    odd = [0, -0.0, 1, 1 - 1e-14, 1 + 1e-14, 1e-14, 0.5, 0.5 + 1e-14, -1, 1e99, np.nan, True, "1"]
    for _ in range(3000):
        count, numtaps = int(rng.integers(1, 4)), int(rng.integers(2, 9))
        edges = [0, *np.sort(rng.random(2 * count - 2)).tolist(), 1]
        lists = edges, rng.integers(-1, 2, 2 * count).tolist(), rng.uniform(1, 9, count).tolist()
        for _ in range(rng.integers(3)):
            values = lists[rng.integers(3)]
            values[rng.integers(len(values))] = odd[rng.integers(len(odd))]
        if plain := fast_problem(numtaps, *lists, 2):
            taken += 1
            bands = sys.modules[remezfir.firpm.__module__]._bands(*lists)
            spec = Spec(2, bands, transitions="free")
            remezfir.spec.rules.check_length(spec, numtaps)
            assert vars(plain[0]) == vars(spec) and plain[1] == exchange_problem(spec)
            assert list(map(vars, plain[0].bands)) == list(map(vars, bands))
    assert 500 < taken < 2500


def test_a_redesign_takes_fewer_exchanges_to_the_same_filter():
    def firpm(edge, **options):
        return remezfir.firpm(2000, [0, 200, edge, 1000], [1, 1, 0, 0], fs=2000, **options)

    cold, warm = firpm(205.01), firpm(205.01, previous=firpm(205))
    assert warm.iterations <= cold.iterations / 2
    assert warm.error == pytest.approx(cold.error, rel=1e-4)
    assert abs(warm.taps - cold.taps).max() < 1e-3 * cold.error


@pytest.mark.parametrize("seed", range(20))
def test_any_previous_design_gives_the_same_length_and_error(seed):
    rng = np.random.default_rng(seed)
    edges, step = np.array([0.2, 0.24, 0.5, 0.6]), 10 ** rng.uniform(-5, -2)
    options = [{}, {"hold": 1}, {"parity": "odd"}, {"numtaps": 150}][seed % 4]
    shape = {"forced": {0.3: 1}} if seed % 5 == 0 else {"db_per_octave": 3 * (seed % 2)}
    before, after = (
        Spec.bandpass(2, one, 0.2, 60, **shape)
        for one in (edges, edges + step * rng.uniform(-1, 1, 4))
    )
    cold = remezfir.design(after, **options)
    near = remezfir.design(before, **options)
    others = (
        remezfir.quantize(near, 12, method="round"),
        remezfir.firpm(9, [0, 0.2, 0.5, 1], [1, 1, 0, 0]),
    )
    for previous in near, *others:
        warm = remezfir.design(after, previous=previous, **options)
        assert len(warm) == len(cold) and warm.error == pytest.approx(cold.error, rel=2e-4)
    with pytest.raises(SpecError, match="Give an earlier Design"):
        remezfir.design(after, previous=near.taps)


def test_the_blocks_start_from_their_last_design():
    blocks = remezfir.blocks

    def taps(edge):
        return blocks.equiripple_taps(1501, 2, [0, 0.2, edge, 1], [1, 1, 0, 0], [])

    first = taps(0.206)
    assert blocks.or_keep(first, lambda: taps(0.20601)).iterations <= first.iterations / 2
    block = blocks.low_pass_filter(2, (0.2, 0.206), 0.1, 80, numtaps=1501)
    cold = block.design().iterations
    block.set_edges((0.2, 0.20601))
    assert block.design().iterations <= cold / 2


@pytest.mark.parametrize(
    "design",
    [
        lambda progress: remezfir.firpm(9000, [0, 0.2, 0.201, 1], [1, 1, 0, 0], progress=progress),
        lambda progress: remezfir.design(Spec.lowpass(2, (0.2, 0.21), 0.1, 60), progress=progress),
    ],
)
def test_progress_rises_to_one_and_can_stop_the_design(design):
    shares = []
    design(shares.append)
    assert len(shares) > 2 and shares == sorted(set(shares)) and shares[0] > 0 and shares[-1] == 1
    with pytest.raises(ZeroDivisionError):
        design(lambda share: 1 / 0)
    with pytest.raises(SpecError, match="progress is 'yes'"):
        design("yes")


def test_a_long_design_draws_a_bar_on_a_terminal_and_nowhere_else():
    program = """
from gnuradio import remezfir
remezfir.numerics.progress._QUIET_SECONDS = 0
remezfir.firpm(9000, [0, 0.2, 0.201, 1], [1, 1, 0, 0])
"""
    reader, terminal = pty.openpty()
    run_sized = f"import termios; termios.tcsetwinsize(2, (24, 80)){program}"
    subprocess.run([sys.executable, "-c", run_sized], stderr=terminal, check=True)
    os.close(terminal)
    assert b"Designing" in os.read(reader, 10_000) and python(program) == ""


def check_sweep(executor):
    good = [Spec.lowpass(2, (0.2, 0.3 + step / 50), 0.1, 60) for step in range(5)]
    peaking = Spec.bandpass(2, (0.1, 0.12, 0.3, 0.6), 0.1, 50, transitions="free")
    unlimited = Spec(2, [Band(0, 0.2, 1), Band(0.3, 1, 0)])
    specs = [*good, unlimited, (unlimited, 21), "lowpass", (peaking, 101)]
    with pytest.warns(DesignWarning) as caught:
        results = remezfir.design_many(specs, executor, parity="odd")
    assert results[:5] == [remezfir.design(spec, parity="odd") for spec in good]
    assert results[6] == remezfir.design(unlimited, 21) and results[6].spec == unlimited
    assert [type(results[index]) for index in (5, 7)] == [SpecError, SpecError]
    peak, failures = (str(one.message) for one in caught if one.category is DesignWarning)
    assert peak.startswith("specs[8]: The response peaks")
    assert failures.startswith("2 of 9 specs") and "specs[5]: No length can be chosen" in failures


def test_design_many_on_threads():
    check_sweep(None)
    shares = []
    assert remezfir.design_many([]) == []
    remezfir.design_many([Spec.lowpass(2, (0.2, 0.4), 1, 40)] * 4, progress=shares.append)
    assert shares == [0.25, 0.5, 0.75, 1]
    for options, message in ({"executor": 4}, "executor is 4"), ({"taps": 4}, "no option 'taps'"):
        with pytest.raises(SpecError, match=message):
            remezfir.design_many([], **options)


def test_design_many_on_processes_with_a_spec_that_cannot_travel():
    curved = Spec(2, [Band(0, 0.2, lambda f: 1 + f), Band(0.3, 1, 0)])
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        check_sweep(pool)
        with pytest.warns(DesignWarning, match="1 of 2 specs"):
            lost, kept = remezfir.design_many(
                [(curved, 9), Spec.lowpass(2, (0.2, 0.4), 1, 40)], pool
            )
    assert isinstance(lost, Exception) and kept.meets_spec


def test_design_many_on_a_local_dask_cluster():
    from distributed import Client, LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **local) as cluster, Client(cluster) as client:
        check_sweep(client)
        check_sweep(client.get_executor())
