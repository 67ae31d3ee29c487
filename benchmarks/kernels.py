"""Builds kernels.cc against the core, and runs it."""

from __future__ import annotations

import subprocess
from pathlib import Path

ROOT = Path(__file__).parent.parent
BUILD = ROOT / "build/kernels"

if __name__ == "__main__":
    options = "-GNinja", "-DREMEZFIR_PYTHON=OFF", "-DREMEZFIR_TESTS=ON"
    for arguments in ["-S", ROOT, "-B", BUILD, *options], ["--build", BUILD]:
        subprocess.run(["cmake", *map(str, arguments)], check=True, stdout=subprocess.DEVNULL)
    subprocess.run([BUILD / "tests/core/time_kernels"], check=True)
