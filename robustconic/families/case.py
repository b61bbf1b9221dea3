"""One integration problem."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robustconic.arguments import polynomial
from robustconic.polynomial.fields import Nodal, Product


@dataclass(frozen=True, eq=False)
class Case:
    """The integral of g over the triangle's part where ``between[0] ≤ f ≤ between[1]``.

    Its `repr` has every digit, and can be pasted.

    Attributes
    ----------
    f, g : ndarray
        float64 coefficients of 1, x, y, x², xy, y², …; or a `Nodal` or a `product`, in cases that are not plain.
    triangle : ndarray
        float64, of shape (3, 2).
    between : (float, float)
    family : str
        The name under which an audit reports the case.

    Examples
    --------
    >>> Case([1, 0, 0, -1, 0, -1], [(0, 0), (2, 0), (0, 2)])
    Case(f=[1.0, 0.0, 0.0, -1.0, 0.0, -1.0], triangle=[[0.0, 0.0], [2.0, 0.0], [0.0, 2.0]], g=[1.0])
    """

    f: Any
    triangle: NDArray[np.float64]
    g: Any = (1.0,)
    between: tuple[float, float] = (0.0, inf)
    family: str = "own"

    def __post_init__(self) -> None:
        for name in ("f", "triangle", "g"):
            given = getattr(self, name)
            if isinstance(given, list | tuple):
                object.__setattr__(self, name, as_float_array(given, name))

    def __repr__(self) -> str:
        between = "" if self.between == (0, inf) else f", between={self.between!r}"
        return f"Case(f={_spell(self.f)}, triangle={_spell(self.triangle)}, g={_spell(self.g)}{between})"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """Make Hypothesis print a failing case as its numbers, not as the calls that built it."""
        printer.text(repr(self))


def factors_of(p: object) -> list[Nodal | NDArray[Any]]:
    """Return the nodal fields and coefficient arrays whose product is p."""
    return [Nodal(factor.numbers.array) if factor.nodal else factor.numbers.array for factor in polynomial(p, "p")]


def from_json(value: Any) -> Any:
    """Read ``{"nodal": values}`` and ``{"product": factors}``. Any other form of polynomial stands for itself."""
    if isinstance(value, Mapping) and "nodal" in value:
        return Nodal(value["nodal"])
    if isinstance(value, Mapping) and "product" in value:
        return Product(*map(from_json, value["product"]))
    return value


def _spell(value: object) -> str:
    if isinstance(value, Product):
        return f"product({', '.join(map(_spell, factors_of(value)))})"
    if isinstance(value, Nodal):
        return f"Nodal({_spell(value.values)})"
    return repr(value.tolist() if isinstance(value, np.ndarray) else value)


def as_float_array(numbers: Any, name: str) -> NDArray[np.float64]:
    array = np.array(numbers, dtype=np.float64)
    if array.tolist() != np.array(numbers, dtype=object).tolist():
        raise ValueError(f"{name} holds a number that is not exactly a float64")
    return array
