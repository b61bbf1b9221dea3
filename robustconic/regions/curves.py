"""The inequalities that regions are made of."""

import math
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

import numpy as np

from robustconic.parsing import rows
from robustconic.parsing.arrays import Numbers
from robustconic.parsing.factors import Factor, common_batch
from robustconic.parsing.forms import SHAPES, Form


class Curve(NamedTuple):
    """A batch of the inequalities sign·(f − level) ≥ 0. A level may be infinite.

    `as_polynomial` turns a curve into what users see of it. It is given from outside, as polynomials build on regions.
    """

    f: tuple[Factor, ...]
    level: Numbers
    sign: int
    as_polynomial: Callable[["Curve"], Any]

    @property
    def batch(self) -> tuple[int, ...]:
        batch = common_batch(self.f)
        return np.broadcast_shapes(batch, self.level.batch) if self.level.batch else batch

    @property
    def is_nodal(self) -> bool:
        """Whether any factor is given by values on the cells."""
        return any(factor.nodal for factor in self.f)

    @property
    def in_plane(self) -> bool:
        """Whether any factor varies with x and y. If none does, the curve bends with a mapped cell."""
        return any(factor.degree and not factor.nodal for factor in self.f)

    @property
    def is_fixed(self) -> bool:
        """Whether it is one curve in x and y for the whole batch."""
        return math.prod(self.batch) == 1 and all(f.form in (Form.COEFFICIENTS, *SHAPES) for f in self.f)

    def mapped(self, change: Callable[[Numbers], Numbers]) -> "Curve":
        """The curve with a change made to each of its arrays."""
        f = tuple(Factor(change(numbers), form, degree) for numbers, form, degree in self.f)
        return Curve(f, change(self.level), self.sign, self.as_polynomial)

    def fingerprint(self) -> Hashable:
        """A key that only equal curves share."""
        return self.sign, rows.fingerprint(self.level), *((f.form, rows.fingerprint(f.numbers)) for f in self.f)
