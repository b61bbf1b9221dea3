"""Gauss–Legendre rules on [0, 1], from Arb, since those computed in floats lose digits in their small weights."""

import functools

import numpy as np
from flint import arb

from robustconic.exact.arithmetic import working_precision
from robustconic.typing import Floats


@functools.cache
def gauss_table(degree: int) -> Floats:
    """Rows (node, weight) of the rules of 1, 2, 3, … points, as far as the kernel needs them for this degree."""
    return np.concatenate([np.column_stack(gauss_rule(points)) for points in range(1, 2 * degree + 21)])


@functools.cache
def gauss_rule(points: int) -> tuple[Floats, Floats]:
    """The nodes and the weights."""
    with working_precision(128):
        roots = [arb.legendre_p_root(points, k, weight=True) for k in range(points)]
        return np.array([float((1 - x) / 2) for x, _ in roots]), np.array([float(weight / 2) for _, weight in roots])
