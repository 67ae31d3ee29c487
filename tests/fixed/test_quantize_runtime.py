"""The quantiser beside threads, signals and forks."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from gnuradio import remezfir

from helpers import python

PREAMBLE = """
        import os, signal, sys, threading, time
        from gnuradio import remezfir
        real = remezfir.firpm(100, [0, 0.4, 0.48, 1], [1, 1, 0, 0])
        quantised = lambda bits=12: remezfir.quantize(real, bits, effort=0.1)
"""


def test_integers_do_not_depend_on_the_thread_count():
    program = f"""{PREAMBLE}
        long = remezfir.firpm(400, [0, 0.4, 0.42, 1], [1, 1, 0, 0])
        print(hash(remezfir.quantize(long, 14, effort=0.1)))
    """
    assert len({python(program, OMP_NUM_THREADS=n, OPENBLAS_NUM_THREADS=n) for n in (1, 3)}) == 1


@pytest.mark.parametrize("variant", remezfir.simd_variants()[1:])
def test_every_instruction_set_beats_rounding(variant):
    program = f"""{PREAMBLE}
        print(quantised().error / remezfir.quantize(real, 12, method="round").error)
    """
    assert float(python(program, REMEZFIR_SIMD=variant)) < 0.7


def test_python_threads_can_quantise_at_once():
    real = remezfir.firpm(40, [0, 0.4, 0.5, 1], [1, 1, 0, 0])

    def quantised(bits):
        return remezfir.quantize(real, bits, effort=0.5)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(quantised, range(7, 13))) == [quantised(b) for b in range(7, 13)]


def test_first_use_off_the_main_thread_and_in_a_forked_child():
    program = f"""{PREAMBLE}
        results = []
        thread = threading.Thread(target=lambda: results.append(quantised()))
        thread.start()
        thread.join()
        if os.fork() == 0:
            signal.alarm(60)
            sys.exit(0 if quantised() == results[0] else 1)
        print(quantised() == results[0], os.wait()[1], quantised() == results[0])
    """
    assert python(program).split()[-3:] == ["True", "0", "True"]


def test_ctrl_c_still_stops_a_flowgraph():
    program = f"""{PREAMBLE}
        from gnuradio import blocks, filter, gr
        caught = lambda: [line for line in open("/proc/self/status") if "SigCgt" in line]
        graph = gr.top_block()
        signal.signal(signal.SIGINT, lambda *_: graph.stop())
        before = caught()
        fir = filter.fir_filter_fff(1, quantised())
        assert caught() == before
        graph.connect(blocks.null_source(4), fir, blocks.null_sink(4))
        graph.start()
        threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
        graph.wait()
        print("stopped")
    """
    assert python(program, timeout=60).strip() == "stopped"


@pytest.mark.parametrize("options", ["effort=1000", "method='exact', effort=0.1, time_limit=1e4"])
def test_ctrl_c_stops_a_quantisation_and_leaves_the_module_usable(options):
    program = f"""{PREAMBLE}
        signal.signal(signal.SIGINT, signal.default_int_handler)
        before = quantised()
        threading.Timer(0.7, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            remezfir.quantize(real, 12, {options})
        except KeyboardInterrupt:
            print("stopped", quantised() == before)
    """
    assert python(program, timeout=60).strip() == "stopped True"


def test_a_helper_that_was_killed_is_replaced_and_none_outlives_python():
    program = f"""{PREAMBLE}
        helpers = lambda: open(f"/proc/self/task/{{os.getpid()}}/children").read().split()
        before = quantised()
        os.kill(int(*helpers()), signal.SIGKILL)
        time.sleep(0.2)
        print(quantised() == before, *helpers())
    """
    same, helper = python(program).split()
    assert same == "True"
    with pytest.raises(FileNotFoundError):
        open(f"/proc/{helper}/status").close()


def test_a_broken_fpylll_is_a_clear_error(tmp_path):
    (tmp_path / "fpylll.py").write_text("raise ImportError('no libfplll')")
    with pytest.raises(AssertionError, match=r'DesignError.*no libfplll.*method="round"'):
        python(f"{PREAMBLE}\n        sys.path.insert(0, {str(tmp_path)!r}); quantised()")
