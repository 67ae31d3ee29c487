from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

# The tuples are Row and Solution of minimax/problem.py.
def minimax(
    numtaps: int,
    rows: Sequence[tuple[Any, ...]],
    odd: bool,
    forced: Sequence[tuple[float, float]],
    bounded: bool,
    tolerance: float,
    start: str,
    max_iterations: int,
    warm_start: bytes,
    give_up_above: float,
    on_main_thread: bool,
    /,
) -> tuple[Any, ...]: ...
def amplitude(taps: NDArray[np.float64], odd: bool, f: NDArray[np.float64], /) -> bytes: ...
def lebesgue_constant(reference: NDArray[np.float64], on_main_thread: bool, /) -> float: ...
def simd_variants() -> list[str]: ...
def simd_variant() -> str: ...
def thread_count() -> int: ...
