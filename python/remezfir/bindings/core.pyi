from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]
_Problem = tuple[Any, ...]  # Problem of minimax/problem.py, which has the Solution too
_Room = tuple[_Floats, _Floats, _Floats]  # Polytope of include/remezfir/lattice.h

def minimax(
    numtaps: int,
    problem: _Problem,
    tolerance: float,
    start: str,
    max_iterations: int,
    warm_start: bytes,
    give_up_above: float,
    expected_error: float,
    report: Callable[[float], None] | None,
    on_main_thread: bool,
    /,
) -> tuple[Any, ...]: ...
def moved_with_edges(
    reference: _Floats, before: Sequence[float], after: Sequence[float], /
) -> bytes: ...
def amplitude(taps: _Floats, odd: bool, f: _Floats, /) -> bytes: ...
def deepened(
    taps: _Floats,
    cutoffs: Sequence[float],
    passes_dc: bool,
    unit_gain_at: float,
    width: float,
    last_lobes: float,
    skirt_error: float,
    on_main_thread: bool,
    /,
) -> bytes: ...
def lebesgue_constant(reference: _Floats, on_main_thread: bool, /) -> float: ...
def measure(problem: _Problem, taps: _Floats, on_main_thread: bool, /) -> tuple[Any, ...]: ...
def levels(numtaps: int, problem: _Problem, filters: _Floats, on_main_thread: bool, /) -> bytes: ...
def demands_at_peaks(problem: _Problem, taps: _Floats, /) -> bytes: ...
def demands_on_mesh(numtaps: int, problem: _Problem, density: float, /) -> bytes: ...
def find_peaks(
    at: _Floats,
    pieces: _Floats,
    curve: Callable[[bytes, bytes], _Floats],
    share: float,
    floor: float,
    /,
) -> tuple[bytes, bytes, bytes]: ...
def beam_search(
    directions: _Floats,
    centre: _Floats,
    room: _Room,
    width: int,
    results: int,
    on_main_thread: bool,
    /,
) -> bytes: ...
def vicinity_search(room: _Room, starts: _Floats, on_main_thread: bool, /) -> bytes: ...
def adder_graph(
    constants: Sequence[int], attempts: int, on_main_thread: bool, /
) -> list[tuple[int, int, int, int]]: ...
def cheap_taps(
    arrays: Sequence[_Floats],
    gains: tuple[float, float],
    temperature: float,
    most_adders: int,
    steps: int,
    seed: int,
    /,
) -> bytes: ...

class FixedFir:
    def __init__(
        self,
        taps: Sequence[int],
        input_bits: int,
        output_bits: int,
        shift: int,
        rounding: int,
        interpolation: int,
        decimation: int,
        imaginary_taps: Sequence[int],
        cut_bits: int,
        /,
    ) -> None: ...
    def run(self, input: NDArray[Any], start: int, first: int, output: NDArray[Any], /) -> int: ...

class NoiseShaper:
    def __init__(
        self,
        numerator: _Floats,
        denominator: _Floats,
        levels: int,
        step: float,
        dither: float,
        overload: float,
        seed: int,
        /,
    ) -> None: ...
    def run(
        self,
        input: NDArray[Any],
        output: NDArray[Any],
        column: int,
        period: int,
        errors: _Floats | None,
        /,
    ) -> int: ...

class RateStream:
    def __init__(
        self,
        plan: tuple[Sequence[tuple[Any, ...]], bool],
        complex_input: bool,
        complex_output: bool,
        /,
    ) -> None: ...
    def set_center_frequency(self, cycles: float, /) -> None: ...
    def set_trim(self, trim: float, /) -> None: ...
    def run(self, input: NDArray[Any], output: NDArray[Any], /) -> tuple[int, int]: ...
    def output_at(self, input: int, /) -> int: ...
    def consumed(self) -> int: ...
    def produced(self) -> int: ...

def stage_cycles(
    up: float,
    down: float,
    length: float,
    nonzero: float,
    arms: int,
    degree: int,
    share_of_rate: float,
    /,
) -> float: ...
def multiply_rows(rows: _Floats, matrix: _Floats, output: _Floats, /) -> None: ...
def version() -> str: ...
def simd_variants() -> list[str]: ...
def simd_variant() -> str: ...
def has_openmp() -> bool: ...
def thread_count() -> int: ...
def limit_threads(most: int, /) -> None: ...

# Arrays of long floats, with items of 24 bytes. The last argument is the output.
_Longs = NDArray[np.void]

def long_from_doubles(values: _Floats, out: _Longs, /) -> None: ...
def long_to_doubles(values: _Longs, out: _Floats, /) -> None: ...
def long_apply(function: str, values: _Longs, out: _Longs, /) -> None: ...
def long_combine(function: str, a: _Longs, b: _Longs, out: _Longs, /) -> None: ...
def long_compare(a: _Longs, b: _Longs, out: _Floats, /) -> None: ...
def long_matmul(a: _Longs, b: _Longs, out: _Longs, /) -> None: ...
def long_row_products(values: _Longs, out: _Longs, /) -> None: ...
def long_lagrange(nodes: _Longs, weights: _Longs, x: _Longs, out: _Longs, /) -> None: ...
def long_argmax(values: _Longs, /) -> int: ...

# These work in place, on `matrix`, `right` and `points`.
def long_lu_factor(matrix: _Longs, least_pivot: _Longs, /) -> list[int]: ...
def long_lu_solve(factors: _Longs, right: _Longs, /) -> None: ...
def long_newton_steps(
    nodes: _Longs, weights: _Longs, points: NDArray[np.complex128], noise: float, /
) -> None: ...

class BandFunction:
    def __init__(self, function: Callable[[Any], Any], lo: float, hi: float, /) -> None: ...
    def __call__(self, f: Any, /) -> Any: ...

class Stopped(BaseException): ...

class Deadline:
    def set(self, seconds: float, /) -> None: ...
    def check(self) -> None: ...

def obey(deadline: Deadline | None, /) -> None: ...
