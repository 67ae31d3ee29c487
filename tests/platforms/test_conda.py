"""What is special about conda. These run inside an active environment."""

import os
import re
import sys
import sysconfig
from pathlib import Path

from helpers import ROOT, run


def cmake_settings(folder, *options):
    run("cmake", "-S", ROOT, "-B", folder, "-GNinja", *options)
    return dict(re.findall(r"(?m)^(\w+):\w+=(.*)", (folder / "CMakeCache.txt").read_text()))


def test_cmake_builds_for_the_environment_and_installs_where_it_looks(tmp_path):
    assert os.path.samefile(sys.prefix, os.environ["CONDA_PREFIX"])
    settings = cmake_settings(tmp_path)
    assert os.path.samefile(settings["Python_EXECUTABLE"], sys.executable)
    packages = Path(settings["CMAKE_INSTALL_PREFIX"], settings["GR_PYTHON_DIR"])
    assert packages.samefile(sysconfig.get_path("platlib"))
    for name in "XSIMD_INCLUDE_DIR", "FFTW_LIBRARY", "pybind11_DIR":
        assert Path(settings[name]).is_relative_to(sys.prefix), name


def test_cmake_keeps_a_prefix_that_was_asked_for(tmp_path):
    settings = cmake_settings(tmp_path, "-DCMAKE_INSTALL_PREFIX=/opt/radio")
    assert settings["CMAKE_INSTALL_PREFIX"] == "/opt/radio"


def test_doctor_has_nothing_to_note(tmp_path):
    *findings, _ = run("remezfir", "doctor", HOME=tmp_path).splitlines()
    assert findings and all(line.startswith("ok") for line in findings), findings
