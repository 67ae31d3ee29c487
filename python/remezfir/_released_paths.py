"""Keeps released import paths working after their modules have moved.

Programs may import from those paths, and pickles name their classes by them.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# Each old path, with the modules that now hold what it had.
MOVED = {
    **{
        f"approx.{name}": [f"numerics.multiprecision.{name}"]
        for name in ("arithmetic", "correction", "long_array", "quotient")
    },
    "approx.fixed_point": ["approx.result", "approx.integer_coefficients"],
    "approx.iir": ["iir"],
    **{f"approx.iir.{name}": [f"iir.{name}"] for name in ("design", "search", "sections")},
    "approx.iir.result": ["results.iir"],
    "blocks.lifetime": [],
    "blocks.stock": [],
    "compat.promises": ["compat.guarantees"],
    "export.files": ["files.writing"],
    "export.hardware": ["export"],
    "export.hardware.entity": ["files.hardware", "hdl.options", "hdl.source"],
    "export.hardware.rendering": ["hdl.bench"],
    **{
        f"export.hardware.{name}": [f"hdl.{name}"]
        for name in (
            *("bench", "chain", "circuit", "datapath", "multiply", "rounding"),
            *("samples", "schedule", "shift_add", "stimulus", "transposed", "value"),
        )
    },
    "export.plots": ["views.plots"],
    "export.tap_files": ["files.integer_taps"],
    "export.text": ["hdl.text"],
    "files.tap_arrays": ["files.readers.arrays"],
    "files.tap_rows": ["files.readers.table_rows"],
    "files.tap_table": ["files.readers.table"],
    "files.tap_text": ["files.readers.text"],
    "fixed.bare": ["fixed.quantize_taps"],
    "fixed.few_adders.cone": ["fixed.few_adders.feasible_set"],
    "fixed.few_adders.tour": ["fixed.few_adders.multistart"],
    "fixed.lattice": ["numerics.lattice"],
    "fixed.lattice.blas": ["numerics.blas"],
    "fixed.lattice.exact": ["numerics.lattice.exact"],
    "fixed.lattice.frame": ["numerics.lattice.reduced_basis"],
    "fixed.lattice.goal": ["numerics.lattice.problem"],
    "fixed.lattice.helper": ["numerics.lattice.worker"],
    "fixed.lattice.helper_process": ["numerics.lattice.worker_process"],
    "fixed.lattice.search": ["numerics.lattice.search"],
    "fixed.tap_goal": ["fixed.tap_problem"],
    "fixed.unmirrored": ["fixed.general_taps"],
    "minimax.exchange": ["results.conclude"],
    "minimax.general.axis": ["numerics.grid"],
    "minimax.general.cones": ["numerics.cone_program"],
    "minimax.general.extrema": ["numerics.extrema"],
    "minimax.general.rows": ["numerics.linear_program"],
    "minimax.given": ["results.measure", "results.own_gain"],
    "minimax.length_search": ["numerics.length_search"],
    "minimax.plain": ["minimax.fast_path"],
    "minimax.problem": ["numerics.exchange"],
    "minimax.progress": ["numerics.progress"],
    "minimax.report": ["results.report"],
    "minimax.result": ["results.fir"],
    "minimax.scaling": ["results.scaling"],
    "minimax.warm": ["minimax.warm_start"],
}


class _OldPaths(MetaPathFinder, Loader):
    """Makes a module for an old path when it is imported."""

    def find_spec(
        self, fullname: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        old = fullname.removeprefix(f"{__package__}.")
        if old == fullname or old not in MOVED:
            return None
        is_package = any(other.startswith(f"{old}.") for other in MOVED)
        return ModuleSpec(fullname, self, is_package=is_package)

    def exec_module(self, module: ModuleType) -> None:
        for new in MOVED[module.__name__.removeprefix(f"{__package__}.")]:
            names = vars(import_module(f"{__package__}.{new}"))
            vars(module).update({k: v for k, v in names.items() if not k.startswith("__")})


def register() -> None:
    # It goes first, because an upgrade by CMake leaves the old files where they were.
    sys.meta_path.insert(0, _OldPaths())
