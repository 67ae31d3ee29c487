"""Polynomials, any basis and ratios, against dense grids and the thesis's figures."""

import itertools
import math
import pickle
import sys

import mpmath
import numpy as np
import pytest
from gnuradio import remezfir
from gnuradio.remezfir import DesignError, SpecError, approx
from scipy import optimize, special

from filters import EXP_ERRORS
from helpers import ROOT, run

INF = math.inf


def grid(*intervals):
    """Dense everywhere, and at every scale about 0 and the ends."""
    parts, near = [], np.logspace(-16, 0, 20_000)
    for lo, hi in np.clip(intervals, -1e9, 1e9):
        x = np.concatenate([np.linspace(lo, hi, 20_001), lo + near, hi - near, near, -near])
        x = np.concatenate([x, 1 / near, -1 / near])
        parts.append(np.unique(x[(lo <= x) & (x <= hi)]))
    return np.concatenate(parts)


def check(found, f, intervals, alternations, weight=np.ones_like):
    """The error is as claimed, and reaches that size with alternating signs often enough."""
    x = np.union1d(grid(*intervals), found.extrema)
    wanted = f(x if isinstance(f, np.ufunc) else x.astype(np.longdouble))
    errors = (wanted - found(x)) * weight(x)
    slack = 1e-6 * found.error + 5e-16 * np.abs(f(x) * weight(x)).max()
    assert np.abs(errors).max() == pytest.approx(found.error, abs=slack)
    signs = np.sign(errors[np.abs(errors) >= found.lower_bound - slack])
    assert 1 + np.count_nonzero(np.diff(signs)) >= alternations
    assert found.error * (1 - 1e-4) <= found.lower_bound <= found.error


@pytest.mark.parametrize(
    "f, intervals, degree, weight",
    [
        (np.exp, [(0, 1)], 0, np.ones_like),
        (np.abs, [(-1, 1)], 60, np.ones_like),
        (np.sign, [(-1, -0.05), (0.1, 0.5), (0.7, 1)], 41, np.ones_like),
        (special.j0, [(1000, 1020)], 22, np.sqrt),
        (np.sqrt, [(0, 1e-9)], 9, np.ones_like),
        (np.cos, [(0, INF)], 8, lambda x: np.exp(-x)),
    ],
)
def test_polynomials_equioscillate(f, intervals, degree, weight):
    found = approx.minimax(f, intervals, degree, weight=weight)
    check(found, f, np.clip(intervals, None, 2000), degree + 2, weight)


def test_coefficients_are_of_powers_about_the_origin():
    x = np.linspace(10, 11, 1001)
    near = approx.minimax(math.log, (10, 11), 5, origin=10.5)
    values = np.polynomial.polynomial.polyval(x - 10.5, near.coefficients)
    assert np.abs(values - np.log(x)).max() < 1.001 * near.error
    far = approx.minimax(np.sin, (1000, 1001), 9)
    assert far.coefficient_error > 1e3 * far.error and "give an origin" in far.report()
    exact = approx.minimax(lambda x: x**3 - x, (-1, 2), 8)
    assert exact.coefficients == pytest.approx([0, -1, 0, 1, 0, 0, 0, 0, 0], abs=1e-15)
    assert pickle.loads(pickle.dumps(near))(10.25) == near(10.25)


def test_relative_error_across_a_zero():
    """The thesis has 6.32824e-13. These coefficients show that the optimum is far lower."""

    def f(x):
        return mpmath.log(x) * mpmath.exp(mpmath.sin(x))

    found = approx.minimax(f, (7 / 8, 9 / 8), 10, relative=True, digits=30)
    with mpmath.workdps(50):
        powers = list(enumerate(found.coefficients))
        x = mpmath.linspace(mpmath.mpf(7) / 8, mpmath.mpf(9) / 8, 600)
        worst = max(abs(1 - sum(c * at**k for k, c in powers) / f(at)) for at in x)
    assert len(powers) == 11 and float(worst) == pytest.approx(6.87639e-14, rel=1e-5, abs=0)
    assert float(found.lower_bound) == pytest.approx(6.87639e-14, rel=1e-5, abs=0)
    double = approx.minimax(
        lambda x: np.log(x) * np.exp(np.sin(x)), (7 / 8, 9 / 8), 10, relative=True
    )
    assert double.error == pytest.approx(6.87639e-14, rel=1e-3, abs=0) and double(1) == 0


@pytest.mark.parametrize(
    "f, domain",
    [
        (np.sin, (0, np.pi)),
        (np.sin, (-1, 7)),
        (lambda x: np.cos(x) - 1, (-2, 2)),
        (lambda x: (x - 0.3) ** 2 * np.exp(x), (-1, 1)),
    ],
)
def test_relative_error_with_any_kind_of_zero(f, domain):
    found, x = approx.minimax(f, domain, 8, relative=True), np.linspace(*domain, 9998)[1:-1]
    x = x[np.abs(f(x)) > 1e-6]
    assert np.abs(1 - found(x) / f(x)).max() == pytest.approx(found.error, rel=0.01)


def test_a_small_value_at_an_end_is_no_zero():
    found = approx.minimax(np.log1p, (1e-12, 1), 5, relative=True)
    assert abs(found(1e-12) / 1e-12 - 1) <= 1.001 * found.error


def test_a_basis_with_no_haar_condition():
    found = approx.minimax(lambda x: x**2, (0, 2), basis=[lambda x: x, np.exp])
    assert found.coefficients == pytest.approx([0.18423256, 0.41863122], abs=1e-8)
    check(found, np.square, [(0, 2)], 2)
    finer = approx.minimax(lambda x: x**2, (0, 2), basis=[lambda x: x, mpmath.exp], digits=20)
    assert [float(c) for c in finer.coefficients] == pytest.approx(
        [0.18423256, 0.41863122], abs=6e-9
    )


@pytest.mark.parametrize("seed", range(4))
def test_any_basis_agrees_with_a_linear_program(seed):
    rng, x = np.random.default_rng(seed), np.linspace(-1, 2, 3001)
    basis = [lambda x, a=a, b=b: np.sin(a * x + b) for a, b in rng.uniform(0, 9, (3 + seed, 2))]
    found = approx.minimax(np.exp, (-1, 2), basis=basis)
    rows, ones = np.stack([one(x) for one in basis], axis=1), np.ones((len(x), 1))
    least = optimize.linprog(
        [0] * len(basis) + [1],
        np.block([[rows, -ones], [-rows, -ones]]),
        np.append(np.exp(x), -np.exp(x)),
        bounds=(None, None),
    ).fun
    assert least * (1 - 1e-7) <= found.lower_bound <= found.error <= least * (1 + 1e-4)
    assert np.abs(rows @ found.coefficients - np.exp(x)).max() <= found.error * (1 + 1e-9)


def test_the_lattice_finds_the_best_integers():
    real, x = approx.minimax(np.log2, (1, 2), 3), np.linspace(1, 2, 201)
    fixed = remezfir.quantize(real, bits=10)
    powers = np.vander(x, 4, increasing=True) / 2.0**fixed.fraction_bits
    assert np.abs(powers @ fixed.integers - np.log2(x)).max() == pytest.approx(
        fixed.error, rel=1e-3
    )
    assert fixed(x) == pytest.approx(powers @ fixed.integers)
    rounded = real.quantize(10, method="round")
    near = rounded.integers + np.array([*itertools.product(range(-7, 8), repeat=4)])
    assert fixed.error <= 1.001 * np.abs(near @ powers.T - np.log2(x)).max(axis=1).min()
    assert fixed.error < rounded.error and np.abs(fixed.integers).max() < 512


def test_quantising_keeps_a_zero_at_the_origin():
    fixed = approx.minimax(np.log2, (1, 2), 5, relative=True, origin=1).quantize(
        fraction_bits=[9, 18, 16, 14, 12, 10]
    )
    x = np.linspace(1, 2, 2001)[1:]
    assert (
        fixed.integers[0] == 0 and np.abs(1 - fixed(x) / np.log2(x)).max() <= fixed.error * 1.0001
    )
    assert fixed.error < 1.5 * fixed.lower_bound
    with pytest.raises(SpecError, match="origin"):
        approx.minimax(np.log2, (1, 2), 5, relative=True).quantize(16)


@pytest.mark.parametrize(
    "f, domain, n, error",
    [
        (np.abs, (-1, 1), 10, "2.6896e-04"),
        (np.abs, (-1, 1), 30, "2.1739878e-07"),
        (np.abs, (-1, 1), 80, "4.392e-12"),
        (np.exp, (-INF, 0), 10, "1.36112e-10"),
    ],
)
def test_published_rational_errors(f, domain, n, error):
    found = approx.rational(f, domain, (n, n))
    assert f"{found.error:.{len(error) - 6}e}" == error
    check(found, f, [domain], 2 * n + 2)


@pytest.mark.parametrize("n", [1, 2, 7, 17])
def test_table_6_1(n):
    found = approx.rational(mpmath.exp, (-mpmath.inf, 0), (n, n), digits=n + 20)
    with mpmath.workdps(n + 25):
        assert abs(found.error / mpmath.mpf(EXP_ERRORS[n]) - 1) < 1e-19
        assert abs(abs(found(0) - 1) / found.error - 1) < 1e-15
        product = mpmath.fprod(
            (-2 - z) / (-2 - p) for z, p in zip(found.zeros, found.poles, strict=True)
        )
        assert abs(found.gain * product - found(-2)) < 1e-15 * found.error


@pytest.mark.parametrize(
    "f, intervals, m, n",
    [
        (lambda x: np.abs(x - 0.4) * np.sin(np.abs(x - 0.2)), [(-1, 1)], 8, 8),
        (lambda x: 1 / np.log(x + 2.005), [(-1, 1)], 4, 3),
        (np.square, [(-0.99, 1)], 1, 1),
        (np.abs, [(-1, 1)], 20, 4),
        (np.exp, [(-INF, 0)], 0, 9),
        (lambda x: np.exp(-x * x), [(-INF, INF)], 8, 8),
        (np.sign, [(-1, -0.2), (0.01, 1)], 9, 9),
        (np.sin, [(-30, 30)], 20, 20),
        (lambda x: np.sin(np.exp(x)), [(0, 3)], 8, 8),
    ],
)
def test_ratios_equioscillate_and_are_their_poles_and_zeros(f, intervals, m, n):
    found = approx.rational(f, intervals, (m, n))
    check(found, f, intervals, m + n + 2)
    x = found.extrema[np.abs(found.extrema) < 1e3, None]
    product = found.gain * (x - found.zeros).prod(axis=1) / (x - found.poles).prod(axis=1)
    assert np.abs(product - found(x[:, 0])).max() < 1e-4 * found.error
    if m + n < 10:
        above, below = (np.polyval(p[::-1], x[:, 0]) for p in (found.numerator, found.denominator))
        assert np.abs(above / below - product).max() < 1e-3 * found.error


def test_degenerate_optima():
    even = approx.rational(np.abs, (-1, 1), (5, 5))
    assert len(even.poles) == len(even.zeros) == 4
    check(even, np.abs, [(-1, 1)], 11)
    flat = approx.rational(np.square, (-1, 1), (1, 1))
    assert flat(0.3) == pytest.approx(0.5) and flat.lower_bound == pytest.approx(0.5)
    assert approx.rational(np.sin, (-3, 3), (0, 4))(1.0) == 0
    exact = approx.rational(lambda x: 1 / (1 + x * x), (-INF, INF), (5, 5))
    assert sorted(exact.poles, key=np.imag) == pytest.approx([-1j, 1j]) and exact.error < 1e-15


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: approx.minimax(np.tan, (0, 2), 5), "pole"),
        (lambda: approx.minimax(np.log, (0, 2), 5), "-inf at 0"),
        (lambda: approx.minimax(lambda x: 1 / (x * x - 2), (0, 2), 5), "1.41421"),
        (lambda: approx.rational(math.sqrt, (-1, 2), (2, 2)), "raised"),
        (lambda: approx.rational(mpmath.sqrt, (-1, 2), (2, 2), digits=20), "real and finite"),
        (lambda: approx.rational(np.exp, (0, INF), (2, 2)), "finite"),
        (lambda: approx.rational(np.exp, (-INF, 0), (3, 2)), "unbounded"),
        (lambda: approx.rational(np.log, (1, INF), (3, 3)), "no limit"),
        (lambda: approx.minimax(lambda x: np.log(np.sin(x)), (1, np.pi), 3), "pole"),
        (lambda: approx.minimax(np.exp, (0, 1), 3, weight=np.ones(3)), "function"),
        (lambda: approx.rational(np.exp, (0, 1), 3), "degrees"),
        (lambda: approx.rational(np.exp, (0, 1), (3, 151)), "0 to 150"),
        (lambda: approx.minimax(np.exp, (-INF, 0), 3), "unbounded"),
        (lambda: approx.minimax(np.exp, (1, 0), 3), "ascend"),
        (lambda: approx.minimax(np.exp, [(0, 2), (1, 3)], 3), "overlap"),
        (lambda: approx.minimax(np.exp, (0, np.nan), 3), "finite"),
        (lambda: approx.minimax(np.exp, (0, 1)), "either"),
        (lambda: approx.minimax(3, (0, 1), 2), "function"),
        (lambda: approx.minimax(np.exp, (-1, 1), 3, weight=np.sin), "negative"),
        (lambda: approx.minimax(np.sqrt, (0, 1), 3, relative=True), "no polynomial follows"),
        (lambda: approx.minimax(np.sin, (0, 20), 3, relative=True), "at least 7"),
        (lambda: approx.minimax(math.exp, (0, 1), 3, digits=30), "mpmath's functions"),
        (lambda: approx.minimax(np.exp, (0, 1), basis=[np.sin, np.cos, np.sin]), r"basis\[2\]"),
        (lambda: approx.minimax(np.exp, (0, 9), 3).quantize(8, fraction_bits=7), "need"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(SpecError, match=words):
        call()


def test_an_optimum_below_round_off_is_an_error_that_keeps_the_best():
    with pytest.raises(DesignError, match="digits") as caught:
        approx.rational(np.exp, (-INF, 0), (30, 30))
    assert abs(caught.value.best(-1.0) - math.exp(-1)) < 1e-15
    with pytest.raises(DesignError, match=r"with degree 1[34] already"):
        approx.minimax(np.exp, (-1, 1), 900)


def test_the_example():
    assert "MISSES" not in run(
        sys.executable, "-W", "error::UserWarning", ROOT / "examples/beyond_linear_phase.py"
    )
