import math
from fractions import Fraction

import numpy as np
import pytest
import sympy
from gmpy2 import mpq

from robustconic.arguments import Problem, bounds, conic, polynomial
from robustconic.polynomial import Nodal, circle, product, x, y
from tests.parsing.fpu import FLUSH_TO_ZERO, fpu_mode

TRIANGLE = [(0, 0), (2, 0), (0, 2)]
DEFAULT = (0, math.inf)


@pytest.mark.parametrize(
    "f",
    [
        "x^2 + y^2 <= 1",
        1 - x**2 - y**2,
        circle((0, 0), 1),
        [1, 0, 0, -1, 0, -1],
        np.array([1, 0, 0, -1, 0, -1, 0, -0.0, 0, 0]),
        Nodal([1, -3, -3, 0, -1, 0]),
        product(-1, "x^2 + y^2 - 1"),
        sympy.sympify("x**2 + y**2 <= 1"),
    ],
    ids=type,
)
def test_every_form_of_f_gives_the_same_case(f):
    assert Problem(f, TRIANGLE, 1, DEFAULT).case(0) == ((1, 0, 0, -1, 0, -1), tuple(TRIANGLE), (1,), 0, None)


def test_all_arguments_broadcast():
    f = np.arange(2).reshape(2, 1, 1, 1, 1)
    triangles = np.arange(3).reshape(3, 1, 1, 1, 1) + np.array(TRIANGLE)
    problem = Problem(f, triangles, np.arange(4).reshape(4, 1, 1), ([-np.inf, Fraction(1, 3)], 7))
    assert (problem.shape, problem.size) == ((2, 3, 4, 2), 48)
    for index, (i, j, k, end) in enumerate(np.ndindex(problem.shape)):
        case = problem.case(index)
        assert (case.f, case.triangle[0], case.g) == ((i, 0, 0, 0, 0, 0), (j, j), (k,))
        assert (case.lower, case.upper) == (mpq(1, 3) if end else None, 7)


def test_an_empty_batch_has_no_cases():
    assert Problem(np.empty((0, 10)), TRIANGLE, Nodal([]), ([], 1)).shape == (0,)


def test_only_degrees_that_are_zero_throughout_are_dropped():
    coefficients = np.zeros((3, 15))
    coefficients[1, 6] = 5e-324
    with fpu_mode(FLUSH_TO_ZERO):
        (factor,) = polynomial(coefficients, "g")
    assert (factor.degree, factor.numbers.array.shape) == (3, (3, 10))
    assert np.shares_memory(factor.numbers.array, coefficients)


def test_cached_coefficients_cannot_be_written():
    assert not conic("x + y")[0].numbers.array.flags.writeable


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"f": "x^3"}, ValueError, "f must have degree 2 at most, not 3"),
        ({"f": np.eye(10)}, ValueError, "f at index 6 must have degree 2 at most, but has a term of degree 3"),
        ({"f": [1, 2, 3, 4]}, ValueError, "f must have shape"),
        ({"f": []}, ValueError, "f must have shape"),
        ({"f": lambda x, y: x}, TypeError, "f must be a Polynomial, text"),
        ({"g": "x <= 1"}, ValueError, "g: unexpected inequality at position 2"),
        ({"g": np.ones(595)}, ValueError, "g must have degree 32 at most"),
        ({"g": math.nan}, ValueError, "g must be a number, not NaN"),
        ({"cells": np.zeros((3, 3))}, ValueError, "triangles must have shape"),
        ({"g": np.ones((2, 1)), "between": ([0, 0, 0], 1)}, ValueError, r"g \(2,\), between\[0\] \(3,\)"),
        ({"between": 1}, TypeError, "between must be a pair"),
        ({"between": (0, 1, 2)}, ValueError, "between must be a pair"),
        ({"between": (0, None)}, TypeError, r"between\[1\]"),
        ({"between": (math.nan, 1)}, ValueError, r"between\[0\] .*NaN"),
        ({"between": (math.inf, math.inf)}, ValueError, "holds no number"),
        ({"between": (-math.inf, [0, -math.inf])}, ValueError, "index 1 .*holds no number"),
    ],
)
def test_bad_arguments_are_named(changes, error, message):
    with pytest.raises(error, match=message):
        Problem(**{"f": x, "cells": TRIANGLE, "g": 1, "between": DEFAULT} | changes)


@pytest.mark.parametrize(
    ("small", "large"),
    [
        (0, 1),
        (2.0**53, 2**53 + 1),
        (Fraction(1, 10), 0.1),
        (5e-324, 1e-323),
        (10**400, math.inf),
        (-math.inf, -(10**400)),
    ],
)
def test_the_order_of_bounds_is_decided_exactly(small, large):
    with fpu_mode(FLUSH_TO_ZERO):
        bounds((small, large))
        bounds((np.array([small] * 2), large))
        with pytest.raises(ValueError, match="between is reversed"):
            bounds((large, small))
        with pytest.raises(ValueError, match="between at index 0 is reversed"):
            bounds((np.array([large] * 2), small))


def test_equal_bounds_are_allowed_and_a_late_reversal_is_found():
    lower = np.zeros(300_000)
    assert bounds((lower, lower))[0].array is lower
    lower[200_000] = 1
    with pytest.raises(ValueError, match="index 200000 is reversed"):
        bounds((lower, 0))
