"""The one form in which every kind of polynomial argument reaches the engines."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from robustconic.parsing import terms
from robustconic.parsing.arrays import Numbers, real_array
from robustconic.parsing.forms import SHAPES, Form, coefficients
from robustconic.parsing.scanning import Array, as_floats, entry_name, first_failure, is_zero


class Factor(NamedTuple):
    """A batch of polynomials, each a row of numbers in the given form."""

    numbers: Numbers
    form: Form
    degree: int

    @property
    def nodal(self) -> bool:
        """Whether the numbers are values, which make a polynomial only together with a cell."""
        return self.form in (Form.NODAL, Form.TILES, Form.POINTS, Form.BILINEAR)

    def exact(self, shape: tuple[int, ...], index: int) -> tuple[mpq, ...]:
        """One case's coefficients, or its nodal values."""
        return coefficients(self.form, self.numbers.exact(shape, index))


def common_batch(found: Sequence[Factor]) -> tuple[int, ...]:
    """The batch shape of a product of factors."""
    batches = {factor.numbers.batch for factor in found}
    return batches.pop() if len(batches) == 1 else np.broadcast_shapes(*batches)


def expanded(factor: Factor) -> Factor:
    """The factor with coefficients in place of a shape's parameters."""
    if factor.form not in SHAPES:
        return factor
    batch, count = factor.numbers.batch, terms.width(factor.degree)
    array = np.array([factor.exact(batch, index) for index in range(math.prod(batch))], object).reshape(*batch, count)
    return Factor(Numbers(_floats_if_exact(array), 1), Form.COEFFICIENTS, factor.degree)


def _floats_if_exact(array: Array) -> Array:
    floats = as_floats(array)
    return array if np.isnan(floats).any() else floats


def from_exact(coefficients: tuple[mpq, ...]) -> Factor:
    """One polynomial, in a read-only array that is float64 if that loses nothing."""
    array = _floats_if_exact(np.array(coefficients, object))
    array.flags.writeable = False
    return Factor(Numbers(array, 1), Form.COEFFICIENTS, terms.degree_of_width(len(array)))


def from_coefficients(value: object, name: str, max_degree: int = terms.MAX_DEGREE) -> Factor:
    """A number or coefficients of shape (..., n), less the top degrees that are zero throughout."""
    array = real_array(value, name)
    if not array.ndim:
        array = array.reshape(1)
    count = array.shape[-1]
    if not count or terms.width(degree := terms.degree_of_width(count)) != count:
        raise ValueError(
            f"{name} must have shape (..., n) with n = 1, 3, 6, 10, ... coefficients of 1, x, y, x², xy, y², ..., "
            f"not {array.shape}"
        )
    if degree > max_degree:
        index = first_failure(array[..., terms.width(max_degree) :], is_zero)
        if index is not None:
            found = terms.degree_of_width(terms.width(max_degree) + index[-1] + 1)
            culprit = entry_name(name, index[:-1])
            raise ValueError(f"{culprit} must have degree {max_degree} at most, but has a term of degree {found}")
        degree = max_degree
        array = array[..., : terms.width(degree)]
    while degree and _ends_in_zeros(array, degree + 1):
        array = array[..., : -degree - 1]
        degree -= 1
    return Factor(Numbers(array, 1), Form.COEFFICIENTS, degree)


def from_nodal(value: object, name: str) -> Factor:
    """Lagrange values of shape (..., 3) or (..., 6), or on a quadrilateral (..., 4)."""
    array = real_array(value, name, empty=(0, 3))
    if array.shape[-1:] == (4,):
        return Factor(Numbers(array, 1), Form.BILINEAR, 2)
    if array.shape[-1:] not in ((3,), (6,)):
        raise ValueError(
            f"{name} must have shape (..., 3) or (..., 6), or (..., 4) on quadrilaterals, not {array.shape}"
        )
    return Factor(Numbers(array, 1), Form.NODAL, array.shape[-1] // 3)


def _ends_in_zeros(array: Array, count: int) -> bool:
    # The last entry alone settles the usual case, without a pass over the batch.
    return not (array.size and array.item(-1)) and first_failure(array[..., -count:], is_zero) is None
