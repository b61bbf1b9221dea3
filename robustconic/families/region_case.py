"""One integration problem with several conics, on a polygon."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robustconic.families.case import as_float_array
from robustconic.polynomial.inequalities import region
from robustconic.regions import Region


@dataclass(frozen=True, eq=False)
class RegionCase:
    """The integral of g over the polygon's part in which the formula holds. Its `repr` has every digit.

    Attributes
    ----------
    curves : ndarray
        float64, of shape (m, 6).
    formula : int or tuple
        A number i for ``curves[i]`` ≥ 0, or ``("not", a)``, ``("and", a, b)``, ``("or", a, b)`` or ``("xor", a, b)``.
    cell : ndarray
        float64, of shape (k, 2).
    g : ndarray
        float64 coefficients.
    family : str

    Examples
    --------
    >>> import robustconic as rc
    >>> case = RegionCase([[0, 1, 0, 0, 0, 0], [0, 0, 1, 0, 0, 0]], ("xor", 0, 1), [(-1, -1), (2, -1), (2, 1), (-1, 1)])
    >>> rc.integrate(case.region, case.cell, case.g)
    3.0
    """

    curves: NDArray[np.float64]
    formula: Any
    cell: NDArray[np.float64]
    g: Any = (1.0,)
    family: str = "own"

    def __post_init__(self) -> None:
        for name in ("curves", "cell", "g"):
            object.__setattr__(self, name, as_float_array(getattr(self, name), name))

    @property
    def region(self) -> Region:
        return region_of(self.formula, [region(curve) for curve in self.curves])

    def __repr__(self) -> str:
        curves, cell, g = (array.tolist() for array in (self.curves, self.cell, self.g))
        return f"RegionCase(curves={curves}, formula={self.formula!r}, cell={cell}, g={g})"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))


def region_of(formula: Any, regions: Sequence[Region]) -> Region:
    if isinstance(formula, int):
        return regions[formula]
    word, *operands = formula
    a, *others = (region_of(operand, regions) for operand in operands)
    if word == "not" and not others:
        return ~a
    if word not in ("and", "or", "xor") or len(others) != 1:
        raise ValueError(f"the formula {formula!r} is neither 'not' of one operand, nor 'and', 'or' or 'xor' of two")
    (b,) = others
    return a & b if word == "and" else a | b if word == "or" else (a & ~b) | (~a & b)
