import copy
import pickle
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import gmpy2
import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from robustconic.polynomial import Polynomial, x, y

fractions = st.builds(Fraction, st.integers(), st.integers(min_value=1))
numbers = fractions | st.floats(allow_nan=False, allow_infinity=False) | st.sampled_from([0, 1, -1])
polynomials = st.lists(numbers, min_size=10, max_size=10).map(Polynomial)
HALVES = [0.5, Fraction(1, 2), Decimal("0.5"), gmpy2.mpq(1, 2), gmpy2.mpfr(0.5), mpmath.mpf(0.5), sympy.Rational(1, 2)]
HALVES += [np.float16(0.5), np.float32(0.5), np.float64(0.5), np.longdouble(0.5), np.array(0.5)]


def test_coefficients_come_in_graded_order():
    p = Polynomial(range(1, 11))
    assert p(10, 7) == 1 + 2 * 10 + 3 * 7 + 4 * 100 + 5 * 70 + 6 * 49 + 7 * 1000 + 8 * 700 + 9 * 490 + 10 * 343
    assert (p.degree, p.coefficients) == (3, tuple(range(1, 11)))
    assert Polynomial([5, 0, 0]).coefficients == (5,)


@given(polynomials, polynomials, fractions, fractions)
def test_arithmetic_agrees_with_that_of_the_values(p, q, u, v):
    a, b = p(u, v), q(u, v)
    assert (p * q - p / 3 + (-q) ** 3)(u, v) == a * b - a / 3 - b**3


@pytest.mark.parametrize("half", HALVES, ids=type)
def test_any_number_works_on_either_side(half):
    assert half * x == x * half == Polynomial("x/2")
    assert half - x == -(x - half) == Polynomial("1/2 - x")
    assert half + x == Polynomial("x + 1/2")
    assert x / half == 2 * x


def test_numpy_integers_on_the_left_are_not_rounded():
    assert (np.int64(2**53 + 1) * x)(1, 0) == 2**53 + 1
    assert (np.uint64(2**64 - 1) + x)(0, 0) == 2**64 - 1


@pytest.mark.parametrize(
    ("operation", "error"),
    [
        (lambda: np.ones(3) * x, TypeError),
        (lambda: x + np.ones(3), TypeError),
        (lambda: x + "y", TypeError),
        (lambda: x * 1j, TypeError),
        (lambda: x <= "y", TypeError),
        (lambda: x * np.nan, ValueError),
        (lambda: 1 / x, ValueError),
        (lambda: x**-1, ValueError),
        (lambda: x**0.5, ValueError),
        (lambda: x**33, ValueError),
        (lambda: x**20 * y**13, ValueError),
        (lambda: Polynomial(9) ** 9**99, ValueError),
        (lambda: Polynomial([1, 2]), ValueError),
        (lambda: Polynomial([[1, 2, 3]]), ValueError),
        (lambda: x / 0, ZeroDivisionError),
    ],
)
def test_what_is_no_polynomial_is_refused(operation, error):
    with pytest.raises(error):
        operation()


def test_equal_values_hash_alike():
    assert len({(x + y) ** 2, Polynomial("y² + 2xy + x²")}) == 1
    assert len({Polynomial(0.5), 0.5, Fraction(1, 2)}) == len({x - x, 0}) == 1
    assert x != y and x != "x" and x != np.nan and Polynomial("0.1") != 0.1


@given(polynomials)
def test_repr_pickle_and_copy_give_the_same_polynomial(p):
    assert eval(repr(p)) == pickle.loads(pickle.dumps(p)) == copy.deepcopy(p) == p


def test_coefficients_past_pythons_text_limit_print_and_pickle():
    p = x * 10**5000 / 3
    assert str(p) == "1" + "0" * 5000 + "*x/3"
    assert pickle.loads(pickle.dumps(p, 0)) == p


def test_a_polynomial_cannot_be_changed():
    source = np.array([1.0, 2.0, 3.0])
    p = Polynomial(source)
    source[0] = 9
    assert p == 1 + 2 * x + 3 * y
    with pytest.raises(AttributeError):
        p._terms = {}


def test_sympy_expressions_are_exact():
    u, v = sympy.symbols("x y", real=True)
    assert Polynomial((u - v / 3) ** 2 + 0.1) == (x - y / 3) ** 2 + 0.1
    assert Polynomial(sympy.Poly(u * v**2 + 1, v, u)) == x * y**2 + 1
    assert x * v == x * y


@pytest.mark.parametrize("text", ["z", "sin(x)", "1/x", "sqrt(2)*x", "pi*x", "I*x", "oo", "nan", "(x+y)**999", "x < 1"])
def test_sympy_expressions_that_are_no_rational_polynomials_are_refused(text):
    with pytest.raises(ValueError):
        Polynomial(sympy.sympify(text))


def test_sympy_is_not_imported_for_other_forms():
    code = "import sys; from robustconic.polynomial import product; product([1], 'x'); sys.exit('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
