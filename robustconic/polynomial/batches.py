"""Arrays of polynomials."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, overload

import numpy as np

from robustconic.parsing import rows, terms
from robustconic.parsing.arrays import Numbers
from robustconic.parsing.factors import Factor, expanded
from robustconic.parsing.forms import Form
from robustconic.polynomial.algebra import Polynomial, from_factor
from robustconic.polynomial.comparisons import Comparable

_PICKLE_VERSION = 1


class PolynomialBatch(Comparable):
    """An immutable array of polynomials, as `circle` and `ellipse` give for arrays. No coefficient is rounded.

    It goes wherever an array of coefficients goes, and makes regions as a `Polynomial` does.

    Examples
    --------
    >>> from robustconic import circle
    >>> discs = circle((0, 0), [1, 2, 3])
    >>> discs.shape, discs[1]
    ((3,), Polynomial('4 - x^2 - y^2'))
    """

    __slots__ = ("_factor",)
    _factor: Factor

    def __init__(self) -> None:
        raise TypeError("a PolynomialBatch comes from circle or ellipse; a list of polynomials serves as one too")

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the batch."""
        return self._factor.numbers.batch

    def _factors(self) -> tuple[Factor, ...]:
        return (self._factor,)

    @overload
    def __getitem__(self, key: slice) -> PolynomialBatch: ...
    @overload
    def __getitem__(self, key: Any) -> Any: ...
    def __getitem__(self, key: Any) -> Any:
        return one_or_many(self._factor._replace(numbers=rows.picked(self._factor.numbers, self.shape, key)))

    def __len__(self) -> int:
        return self.shape[0]

    def __iter__(self) -> Iterator[Any]:
        return (self[index] for index in range(len(self)))

    def __repr__(self) -> str:
        return f"<PolynomialBatch of shape {self.shape}>"

    def __getstate__(self) -> dict[str, Any]:
        numbers, form, degree = self._factor
        return {"version": _PICKLE_VERSION, "rows": numbers.array, "form": int(form), "degree": degree}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] != _PICKLE_VERSION:
            raise ValueError(f"this batch was stored in format {state['version']}, which needs a later robustconic")
        self._factor = Factor(Numbers(state["rows"], 1), Form(state["form"]), state["degree"])


def one_or_many(factor: Factor) -> Polynomial | PolynomialBatch:
    """The polynomials of a factor in x and y. Nobody may change its array afterwards."""
    if not factor.numbers.batch:
        return from_factor(factor)
    batch = object.__new__(PolynomialBatch)
    batch._factor = factor
    return batch


def stack(members: Sequence[Factor]) -> Factor:
    """Factors in x and y, with a new first axis. Shapes of one kind keep their parameters."""
    degree = max(member.degree for member in members)
    if len({(member.form, member.degree) for member in members}) > 1:
        members = [_padded(expanded(member), degree) for member in members]
    return Factor(Numbers(rows.stacked([member.numbers.array for member in members], 0), 1), members[0].form, degree)


def _padded(factor: Factor, degree: int) -> Factor:
    array = factor.numbers.array
    zeros = np.zeros((*array.shape[:-1], terms.width(degree) - array.shape[-1]))
    zeros = rows.as_rationals(zeros) if array.dtype == object else zeros.astype(array.dtype)
    return Factor(Numbers(np.concatenate([array, zeros], axis=-1), 1), Form.COEFFICIENTS, degree)
