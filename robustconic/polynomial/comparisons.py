"""From polynomials to the curves of regions, and back."""

from typing import Any

import numpy as np

from robustconic.parsing import rows
from robustconic.parsing.arrays import Numbers, broadcast, scalars
from robustconic.parsing.factors import Factor, common_batch
from robustconic.regions import Curve, Region, Regional
from robustconic.regions.region import of_curve
from robustconic.typing import Level

_ZERO = Numbers(np.broadcast_to(0.0, ()), 0)


class Comparable(Regional):
    """A polynomial in any form. It stands for the region p ≥ 0, and comparing it gives a region."""

    __slots__ = ()

    def _factors(self) -> tuple[Factor, ...]:
        """Its factors, in arrays that will not change."""
        raise NotImplementedError

    def _region(self) -> Region:
        return of_curve(curve(self._factors()))

    def _compare(self, other: object, sign: int) -> Region:
        """The region where sign·(self − other) ≥ 0."""
        if isinstance(other, Regional):
            kinds = f"{type(self).__name__} with {type(other).__name__}"
            raise TypeError(f"cannot compare {kinds}: one side must be a number or an array, or both Polynomials")
        f, level = self._factors(), rows.frozen(scalars(other, "the other side of the comparison"))
        broadcast(polynomial=common_batch(f), level=level.batch)
        return of_curve(curve(f, level, sign))

    def __ge__(self, other: Level) -> Region:
        return self._compare(other, 1)

    def __le__(self, other: Level) -> Region:
        return self._compare(other, -1)

    def __gt__(self, other: Level) -> Region:
        return ~self._compare(other, -1)

    def __lt__(self, other: Level) -> Region:
        return ~self._compare(other, 1)


def curve(f: tuple[Factor, ...], level: Numbers = _ZERO, sign: int = 1) -> Curve:
    """The inequality sign·(f − level) ≥ 0."""
    if (degree := sum(factor.degree for factor in f)) > 2:
        raise ValueError(f"a region's polynomials must have degree 2 at most, not {degree}")
    return Curve(f, level, sign, as_polynomial)


def as_polynomial(curve: Curve) -> Any:
    """One polynomial that is positive on the curve's own side, or where there is no such thing, f as it was given.

    Stored regions name this function.
    """
    from robustconic.polynomial.fields import from_factors  # whose classes derive from Comparable

    f = from_factors(curve.f)
    if curve.batch or curve.is_nodal:
        return f
    (level,) = curve.level.exact((), 0)
    if isinstance(level, float):  # infinite, and so no bound
        return f * 0 + 1
    return (f - level) * curve.sign if level or curve.sign < 0 else f
