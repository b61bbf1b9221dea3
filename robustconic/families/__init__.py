"""Families of hard cases, constructed because chance does not find them.

This is the seeded sampler. `robustconic.strategies` offers the same families to Hypothesis.
"""

from robustconic.arguments import integer
from robustconic.families.call import Call
from robustconic.families.case import Case
from robustconic.families.catalogue import FAMILIES, build, select
from robustconic.families.dice import SeededDice
from robustconic.families.region_case import RegionCase
from robustconic.families.region_families import REGION_FAMILIES, build_region

__all__ = ["NAMES", "REGION_NAMES", "Call", "Case", "RegionCase", "describe", "sample", "sample_regions"]

NAMES = tuple(FAMILIES)
REGION_NAMES = tuple(REGION_FAMILIES)


def describe(name: str) -> str:
    """Return a family's description, in one sentence.

    Examples
    --------
    >>> describe("tangent_side")
    'A curve exactly tangent to one, two or three sides.'
    """
    known = FAMILIES | REGION_FAMILIES
    select([name], known)
    return (known[name].__doc__ or "").partition("\n")[0]


def sample(name: str, count: int = 200, seed: int = 0, *, plain: bool = False) -> list[Case]:
    """Draw cases of one family of a conic on a triangle.

    Parameters
    ----------
    name : str
        One of `NAMES`.
    count : int
        A larger count gives the same cases and then more.
    seed : int
        The same seed gives the same cases on every machine.
    plain : bool
        Give only coefficient arrays, and only the region f ≥ 0. This changes two families: ``band`` becomes the
        strip between two close lines, and ``nodal_product`` is multiplied out.

    Returns
    -------
    list of Case

    Examples
    --------
    >>> [case.triangle.shape for case in sample("sliver", 2)]
    [(3, 2), (3, 2)]
    """
    select([name])
    dice = SeededDice(name, integer(seed, "seed", 0))
    return [build(name, dice, plain) for _ in range(integer(count, "count", 0))]


def sample_regions(name: str, count: int = 200, seed: int = 0) -> list[RegionCase]:
    """Draw cases of one family of several conics on a polygon.

    Parameters
    ----------
    name : str
        One of `REGION_NAMES`.
    count, seed : int
        As for `sample`.

    Examples
    --------
    >>> [case.curves.shape for case in sample_regions("near_tangent", 2)]
    [(2, 6), (2, 6)]
    """
    select([name], REGION_FAMILIES)
    dice = SeededDice(name, integer(seed, "seed", 0))
    return [build_region(name, dice) for _ in range(integer(count, "count", 0))]
