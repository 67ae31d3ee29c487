"""The arithmetic that stands in for long double, against mpmath."""

import operator
import pickle
import re

import mpmath
import numpy as np
import pytest
from gnuradio.remezfir import SpecError, approx
from gnuradio.remezfir.numerics.multiprecision.arithmetic import Factored
from gnuradio.remezfir.numerics.multiprecision.long_array import from_parts, long_array
from gnuradio.remezfir.numerics.multiprecision.quotient import Lagrange

from helpers import ROOT

SPECIAL = np.array([0, 1, -1, 2, -0.5, np.inf, -np.inf, np.nan])
FUNCTIONS = {
    **{
        name: getattr(mpmath, name)
        for name in "sqrt exp expm1 log log1p log10 sin cos tan sinh cosh tanh".split()  # noqa: SIM905
    },
    **{
        f"arc{name}": getattr(mpmath, f"a{name}")
        for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")
    },
    "log2": lambda x: mpmath.log(x, 2),
    "exp2": lambda x: 2**x,
    "cbrt": lambda x: mpmath.sign(x) * mpmath.cbrt(abs(x)),
}


@pytest.fixture(autouse=True)
def ample_digits():
    with mpmath.workprec(300), np.errstate(all="ignore"):
        yield


def random(seed, octaves, count=300):
    rng = np.random.default_rng(seed)
    hi = rng.uniform(0.5, 1, count) * rng.choice([-1, 1], count)
    return from_parts(hi, rng.uniform(-1, 1, count) * 2.0**-55, rng.integers(*octaves, count))


def exact(values):
    parts = zip(*(part.ravel().tolist() for part in values.parts()), strict=True)
    return [mpmath.ldexp(mpmath.mpf(hi) + lo, int(exponent)) for hi, lo, exponent in parts]


def assert_close(values, wanted, tolerance):
    for got, one in zip(exact(values), wanted, strict=True):
        if isinstance(one, mpmath.mpc):
            assert mpmath.isnan(got)
        else:
            assert abs(got - one) <= tolerance * abs(one), one


@pytest.mark.parametrize("octaves", [(-2, 2), (230, 290), (-900, 900), (-20_000, 20_000)])
@pytest.mark.parametrize("name", ["add", "sub", "mul", "truediv"])
def test_arithmetic_has_about_a_hundred_bits_at_any_size(name, octaves):
    a, b, operation = random(1, octaves), random(2, octaves), getattr(operator, name)
    assert_close(operation(a, b), map(operation, exact(a), exact(b)), 2.0**-95)
    assert (a < b).tolist() == list(map(operator.lt, exact(a), exact(b)))
    assert a.argmax() == np.argmax(exact(a)) and a.argmin() == np.argmin(exact(a))


@pytest.mark.parametrize("octaves", [(-3, 4), (-600, 12)])
@pytest.mark.parametrize("name", FUNCTIONS)
def test_functions_have_75_bits(name, octaves):
    x = random(3, octaves)
    assert_close(getattr(np, name)(x), map(FUNCTIONS[name], exact(x)), 2.0**-75)


@pytest.mark.parametrize("power", [0, 3, -2, 0.5, -7.25, 5001])
def test_powers(power):
    x = random(4, (-400, 400))
    assert_close(x**power, [one ** mpmath.mpf(power) for one in exact(x)], 2.0**-65)


@pytest.mark.parametrize("name", [*FUNCTIONS, "sign", "negative", "absolute"])
def test_functions_of_zeros_infinities_and_nan_are_numpys(name):
    function = getattr(np, name)
    assert function(long_array(SPECIAL)).floats() == pytest.approx(function(SPECIAL), nan_ok=True)


@pytest.mark.parametrize(
    "name", ["add", "subtract", "multiply", "divide", "power", "maximum", "less_equal", "not_equal"]
)
def test_operations_on_zeros_infinities_and_nan_are_numpys(name):
    function = getattr(np, name)
    found = long_array(function(long_array(SPECIAL)[:, None], SPECIAL)).floats()
    assert found == pytest.approx(function(SPECIAL[:, None], SPECIAL) * 1.0, nan_ok=True)


def test_a_linear_system_far_past_float64():
    hilbert = 1 / long_array(np.add.outer(range(14), range(1, 15)))  # its condition is 2e19
    assert abs(Factored(hilbert).solve(hilbert @ np.ones(14)) - 1).max() < 1e-10


@pytest.mark.parametrize("octaves", [(-1, 1), (-70, 50), (-200, 330)])
def test_polynomials_are_the_same_sum_by_the_kernel_and_without_it(octaves):
    nodes, x = (long_array(np.sort(random(seed, octaves, 40).floats())) for seed in (5, 6))
    weights, x[7] = random(7, (-30, 30), 40), nodes[3]
    pairs = list(zip(exact(nodes), exact(weights), strict=True))
    wanted = [
        mpmath.fsum(w * mpmath.fprod(at - b for b, _ in pairs if b != a) for a, w in pairs)
        for at in exact(x)
    ]
    assert_close(Lagrange(nodes, weights)(x), wanted, 2.0**-85)


def test_it_pickles_and_never_rounds_by_itself():
    x = random(8, (-5000, 5000))
    assert exact(pickle.loads(pickle.dumps(x))) == exact(x)
    for lossy in np.asarray, np.sinc, np.floor:
        with pytest.raises(TypeError):
            lossy(x)


@pytest.mark.parametrize(
    "f",
    [
        lambda x: np.interp(x, [0, 1], [0, 1]) ** 3,
        lambda x: np.abs((1j * x) ** 3),
        lambda x: np.asarray(x, float) ** 3,
        lambda x: np.where(x > 2, 0, np.polyval([1, 0, 0, 0], x)),
        lambda x: operator.ipow(x, 3),
    ],
)
def test_any_way_to_write_a_function_gives_its_approximation(f):
    assert approx.minimax(f, (0, 1), 2).error == pytest.approx(1 / 32, rel=1e-9)


def test_a_function_may_pass_float64s_range_on_the_way():
    found = approx.rational(lambda x: (x / 30) ** 30 * np.exp(30 - x), (0, np.inf), (4, 4))
    assert found.status == "optimal" and abs(found(30.0) - 1) <= found.error


def test_long_doubles_of_another_cpu_are_refused():
    """Read in the wrong format, a node is no longer a float64."""
    state = {"nodes": long_array([1, 2]) / 3, "weights": long_array([1, 1]), "exponent": 0}
    with pytest.raises(SpecError, match="another kind of CPU"):
        Lagrange.__new__(Lagrange).__setstate__(state)


def test_the_product_has_no_long_double():
    paths = [*ROOT.glob("python/**/*.py"), *ROOT.glob("python/**/*.cc"), *ROOT.glob("lib/**/*.*")]
    code = {path.name: re.sub(r"(//|#).*", "", path.read_text()) for path in paths}
    uses = r"longdouble|float128|complex256|long double [\w(]+\W*[=;,(]|<long double>"
    assert [name for name, text in code.items() if re.search(uses, text)] == []
