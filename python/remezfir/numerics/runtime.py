"""What the C++ core runs on."""

from __future__ import annotations

from ..bindings import core


def simd_variant() -> str:
    """Says which instruction set the core's loops use on this CPU.

    Returns:
        One of the names in `simd_variants()`.

    >>> simd_variant() in simd_variants()
    True
    """
    return core.simd_variant()


def simd_variants() -> list[str]:
    """Lists the instruction sets that this build has and this CPU can run.

    Returns:
        Their names. The environment variable REMEZFIR_SIMD chooses one of them.

    >>> len(simd_variants()) >= 1
    True
    """
    return core.simd_variants()


def thread_count() -> int:
    """Says how many threads a long design uses. The taps do not depend on that.

    Returns:
        The number of threads. The environment variable OMP_NUM_THREADS sets it.

    >>> thread_count() >= 1
    True
    """
    return core.thread_count()
