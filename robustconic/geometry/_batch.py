"""The general path of a geometric question: check the arguments, try the kernel, and finish in rationals."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from gmpy2 import mpq

from robustconic import arguments, kernel
from robustconic.arguments import Factor, Numbers
from robustconic.parsing.forms import Form


def conic_in_the_plane(f: object, name: str = "f") -> tuple[Factor, ...]:
    """An f that means something without a triangle."""
    factors = arguments.conic(f, name)
    if any(factor.nodal for factor in factors):
        raise TypeError(f"{name} is given by Nodal values, which define a polynomial only on a triangle")
    return factors


def read_points(**points: object) -> dict[str, Numbers]:
    return {name: arguments.points(value, name) for name, value in points.items()}


def six_coefficients(f: tuple[mpq, ...]) -> tuple[mpq, ...]:
    return f + (mpq(0),) * (6 - len(f))


class Batch:
    """A question's arguments: f, if it has one, and named points or triangles."""

    def __init__(self, f: Sequence[Factor], **operands: Numbers) -> None:
        if any(factor.form == Form.BILINEAR for factor in f):
            raise ValueError("f must have Nodal values of shape (..., 3) or (..., 6) here, as on a triangle")
        self.f, self.operands = tuple(f), list(operands.values())
        batches = {name: numbers.batch for name, numbers in operands.items()}
        self.shape = arguments.broadcast(f=arguments.common_batch(self.f) if f else (), **batches)

    def decide(self, name: str, exactly: Callable[..., int], scalar: Callable[[int], int] = int) -> Any:
        """The answers of the kernel's predicate `name`, with `exactly` for the cases that it hands over."""
        answers = np.zeros(math.prod(self.shape), np.int8)
        for cell in kernel.predicate(name, self.shape, self.f, self.operands, answers):
            answers[cell] = exactly(*self.case(cell))
        return answers.reshape(self.shape) if self.shape else scalar(answers.item())

    def case(self, cell: int) -> list[Any]:
        """The rational arguments. With a triangle, f alone stands for both, in the triangle's own (s, t)."""
        given = [self._points(numbers, cell) for numbers in self.operands]
        if not self.f:
            return given
        if self.operands[0].core == 2:
            return [six_coefficients(arguments.expand_reference(self.f, self.shape, cell, given[0]))]
        return [six_coefficients(arguments.expand(self.f, self.shape, cell)), *given]

    def _points(self, numbers: Numbers, cell: int) -> Any:
        return numbers.exact(self.shape, cell) if numbers.core == 1 else numbers.exact_points(self.shape, cell)
