"""Instruction sets, threads, forks and Ctrl-C."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from gnuradio import remezfir

from helpers import ROOT, python

LONG = "remezfir.firpm(60_000, [0, 0.1, 0.1002, 1], [1, 1, 0, 0])"


@pytest.mark.parametrize("variant", remezfir.simd_variants())
def test_every_instruction_set_finds_the_optimum(variant):
    program = """
        from gnuradio import remezfir
        from minimax import test_firpm as t
        for name in "split-passband-404", "differentiator-10-narrow", "lowpass-13-with-23-bands":
            t.checked(t.REPORTS[name])
        t.checked(t.THESIS["bandstop-201"])
        t.test_extended_precision_steps_in_by_itself()
        print(remezfir.simd_variant())
    """
    assert python(program, cwd=ROOT / "tests", REMEZFIR_SIMD=variant).strip() == variant


def test_the_best_instruction_set_is_the_default():
    assert remezfir.simd_variant() == remezfir.simd_variants()[0]
    assert remezfir.simd_variants()[-1] == "baseline"


def test_an_unknown_instruction_set_is_refused():
    with pytest.raises(AssertionError, match=r"REMEZFIR_SIMD is 'sse9'.*baseline"):
        python(f"from gnuradio import remezfir; {LONG}", REMEZFIR_SIMD="sse9")


def test_taps_do_not_depend_on_the_thread_count():
    program = f"from gnuradio import remezfir; print(remezfir.thread_count(), hash({LONG}))"
    counts, hashes = zip(
        *(python(program, OMP_NUM_THREADS=n).split() for n in (1, 2, 5)), strict=True
    )
    assert counts == ("1", "2", "5")
    assert len(set(hashes)) == 1


def test_python_threads_can_design_at_once():
    def design(order):
        return remezfir.firpm(order, [0, 0.3, 0.3 + 8 / order, 1], [1, 1, 0, 0])

    orders = range(40, 3000, 61)
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(design, orders)) == [design(order) for order in orders]


def test_a_forked_child_can_design_after_its_parent_used_threads():
    program = f"""
        import os, signal
        from gnuradio import remezfir
        taps = {LONG}
        if os.fork() == 0:
            signal.alarm(30)
            os._exit(0 if {LONG} == taps else 1)
        print(os.wait()[1])
    """
    assert python(program, OMP_NUM_THREADS=2).split()[-1] == "0"


def test_ctrl_c_stops_a_long_design_and_leaves_the_module_usable():
    program = f"""
        import os, signal, threading
        from gnuradio import remezfir
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            remezfir.firpm(4_000_000, [0, 0.3, 0.300002, 1], [1, 1, 0, 0])
        except KeyboardInterrupt:
            print("stopped", {LONG}.status)
    """
    assert python(program, timeout=60).strip() == "stopped optimal"


def test_ctrl_c_stops_the_running_jobs_of_design_many():
    program = """
        import os, signal, threading
        from gnuradio import remezfir
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
        endless = remezfir.Spec.lowpass(2, (0.3, 0.30003), 1e-7, 230)  # hours in double-double
        try:
            remezfir.design_many([endless] * 4)
        except KeyboardInterrupt:
            print("stopped")
    """
    assert python(program, timeout=60).strip() == "stopped"  # Python's exit waits for the threads


@pytest.mark.parametrize(
    "call",
    [
        "families.nyquist(3, 2, 0.3, atten_db=50, progress=seen.append)",
        "families.root_nyquist(4, 0.3, numtaps=49, progress=seen.append)",
        "families.minimum_phase(spec, progress=seen.append)",
        "families.multistage(96e3, 6, 5e3, ripple_db=0.1, atten_db=60, progress=seen.append)",
        "design_iir(spec, progress=seen.append)",
        "design(spec, delay=15, progress=seen.append)",
    ],
)
def test_other_designers_report_their_progress(call):
    seen = []
    eval(
        call,
        vars(remezfir)
        | {
            "seen": seen,
            "spec": remezfir.Spec.lowpass(2, (0.2, 0.3), 1, 40),
            "design_iir": remezfir.design_iir,
            "families": remezfir.families,
        },
    )
    assert len(seen) > 2 and seen == sorted(seen) and seen[-1] == 1


def test_python_can_exit_while_a_daemon_thread_designs():
    program = f"""
        import threading, time
        from gnuradio import remezfir
        def design_for_ever():
            while True:
                {LONG}
        threading.Thread(target=design_for_ever, daemon=True).start()
        time.sleep(0.2)
        print("leaving")
    """
    assert python(program, timeout=60).strip() == "leaving"


def test_import_leaves_the_heavy_packages_alone():
    program = "import sys; from gnuradio import remezfir; print(*sys.modules)"
    slow = {"scipy", "matplotlib", "openpyxl", "tqdm", "gnuradio.gr"}
    assert not slow & set(python(program).split())
