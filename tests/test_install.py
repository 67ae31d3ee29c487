"""Every way to install, from a copy of the tree and into empty places."""

import shutil
import sys
import zipfile

import pytest
from gnuradio import remezfir

from helpers import ROOT, python, run

SYSTEM_PYTHON = "/usr/bin/python3"
DESIGN = """
from gnuradio import remezfir
design = remezfir.firpm(100, [0, 0.4, 0.5, 1], [1, 1, 0, 0])
assert abs(design.amplitude([0, 1]) - [1, 0]).max() < 6e-5
print(remezfir.__file__, f"{design.error:.3e}")
"""
BLOCK = "share/gnuradio/grc/blocks/variable_remezfir_equiripple_taps.block.yml"


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    folder = tmp_path_factory.mktemp("source") / "gr-remezfir"
    shutil.copytree(
        ROOT, folder, ignore=shutil.ignore_patterns(".git", ".venv", "build", "*_cache")
    )
    run("git", "init", "-q", cwd=folder)
    run("git", "add", ".", cwd=folder)
    run(
        "git",
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@localhost",
        "commit",
        "-qmcopy",
        cwd=folder,
    )
    return folder


@pytest.fixture(scope="module")
def cmake_build(repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("cmake")
    run("cmake", "-S", repository, "-B", folder / "build", "-GNinja", "-DREMEZFIR_TESTS=ON")
    run("cmake", "--build", folder / "build")
    run("cmake", "--install", folder / "build", "--prefix", folder / "prefix")
    return folder


def assert_designs(folder, interpreter, before="", **environment):
    output = python(before + DESIGN, interpreter, cwd=folder, **environment).split()
    assert output[0].startswith(str(folder))
    assert output[1] == "5.114e-05"


def test_every_simd_kernel_agrees_with_a_plain_loop(cmake_build):
    assert "baseline: ok" in run(cmake_build / "build/tests/core/test_kernels")


def test_the_multipole_method_and_the_split_transform_agree_with_direct_sums(cmake_build):
    for variant in remezfir.simd_variants():
        assert run(cmake_build / "build/tests/core/test_long", REMEZFIR_SIMD=variant) == "ok\n"


def test_cmake_install_beside_gnuradio(cmake_build):
    (packages,) = cmake_build.glob("prefix/lib/python3*/*-packages")
    assert_designs(cmake_build, SYSTEM_PYTHON, "from gnuradio import gr", PYTHONPATH=packages)
    assert (cmake_build / "prefix" / BLOCK).exists()


def test_a_cpp_program_links_the_installed_core(cmake_build, tmp_path):
    prefix = f"-DCMAKE_PREFIX_PATH={cmake_build / 'prefix'}"
    run("cmake", "-S", ROOT / "examples/cpp", "-B", tmp_path, "-GNinja", prefix)
    run("cmake", "--build", tmp_path)
    assert "101 taps, error 5.114e-05" in run(tmp_path / "lowpass")


def test_pip_from_a_git_url_beside_gnuradio(repository, tmp_path):
    run(SYSTEM_PYTHON, "-m", "venv", "--system-site-packages", tmp_path)
    run(tmp_path / "bin/pip", "install", f"git+file://{repository}")
    assert_designs(tmp_path, tmp_path / "bin/python", "from gnuradio import gr")
    assert (tmp_path / BLOCK).exists()


def test_wheel_without_gnuradio_on_the_newest_numpy_and_scipy(repository, tmp_path):
    # Built with the system's old pybind11, which is the pairing that can go wrong in silence.
    command = sys.executable, "-m", "pip", "wheel", "--no-build-isolation", "--no-deps", ROOT
    run(*command, cwd=tmp_path, SKBUILD_BUILD_DIR=ROOT / "build/pip")
    (wheel,) = tmp_path.glob("*.whl")
    assert "gnuradio/__init__.py" not in zipfile.ZipFile(wheel).namelist()
    run(SYSTEM_PYTHON, "-m", "venv", tmp_path)
    run(tmp_path / "bin/pip", "install", wheel, "scipy", "pytest")
    without = "import importlib.util as u, numpy\nassert not u.find_spec('gnuradio.gr')\n"
    assert_designs(tmp_path, tmp_path / "bin/python", without + "assert numpy.__version__ >= '2'")
    tests = ["tests/test_design.py", "tests/test_design_value.py", "tests/test_bad_input.py"]
    run(tmp_path / "bin/python", "-m", "pytest", "-q", *tests, cwd=repository)
    run(
        tmp_path / "bin/python",
        "-m",
        "pytest",
        "-q",
        "tests/test_quantize.py",
        "-k",
        "A45 or E125 or brute",
        cwd=repository,
    )
