from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

def minimax(
    numtaps: int,
    odd: bool,
    bands: Sequence[tuple[float, float, float, float, float, bool]],
    tolerance: float,
    start: str,
    max_iterations: int,
    on_main_thread: bool,
    /,
) -> tuple[
    str,  # outcome
    bytes,  # taps
    float,  # error
    float,  # lower bound
    list[float],  # band errors
    bytes,  # reference
    list[tuple[float, float, float, float]],  # peaks
    str,  # start
    int,  # iterations
    bool,  # extended precision
]: ...
def amplitude(taps: NDArray[np.float64], odd: bool, f: NDArray[np.float64], /) -> bytes: ...
def lebesgue_constant(reference: NDArray[np.float64], on_main_thread: bool, /) -> float: ...
def simd_variants() -> list[str]: ...
def simd_variant() -> str: ...
def thread_count() -> int: ...
