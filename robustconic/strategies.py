"""Hypothesis strategies for conics, cells, batches of shapes and whole integration problems.

They construct the hard cases of `robustconic.families`, and shrink towards small integers and simple fractions.
"""

from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from robustconic._extras import require
from robustconic.arguments import integer
from robustconic.cells import Grid
from robustconic.families import Case, RegionCase, layouts
from robustconic.families.catalogue import build, select, select_kinds, within_degree
from robustconic.families.dice import Dice
from robustconic.families.parts import lattice_conic, rounded
from robustconic.families.region_families import REGION_FAMILIES, build_region
from robustconic.geometry.predicates import classify, orientation
from robustconic.kinds import ConicKind
from robustconic.polynomial import PolynomialBatch
from robustconic.regions import Region

require("hypothesis", "audit")

from hypothesis import strategies as st  # noqa: E402

from robustconic.families.drawn import DrawnDice  # noqa: E402

__all__ = ["Case", "RegionCase", "cases", "conics", "grids", "polygons", "region_cases", "shapes", "triangles"]

T = TypeVar("T")


@st.composite
def _thrown(draw: st.DrawFn, construct: Callable[[Dice], T]) -> T:
    return construct(DrawnDice(draw))


def cases(
    families: str | Iterable[str] | None = None, *, degree: int | None = None, plain: bool = True
) -> st.SearchStrategy[Case]:
    """Generate integration problems, each with ``.f``, ``.triangle`` and ``.g``.

    Parameters
    ----------
    families : str or iterable of str, optional
        Names from `robustconic.families.NAMES`. By default all.
    degree : int, optional
        The highest degree of g. With 0, g is 1.
    plain : bool
        By default f and g are float64 coefficient arrays and the region is f ≥ 0. With False, some cases use `Nodal`,
        `product` and ``.between``.

    Examples
    --------
    >>> from hypothesis import given
    >>> import robustconic as rc
    >>> @given(cases("tangent_side", degree=0))
    ... def test_area_is_never_negative(case):
    ...     assert rc.integrate(case.f, case.triangle, case.g) >= 0
    >>> test_area_is_never_negative()
    """
    if degree is not None:
        degree = integer(degree, "degree", 0)
        if not plain:
            raise ValueError("degree can only be limited in plain cases")
    names = within_degree(select(families), degree)
    if not names:
        raise ValueError(f"families: none of those chosen has a case with g of degree {degree} or less")
    return _thrown(lambda dice: build(dice.pick(names), dice, plain, degree))


def conics(kinds: ConicKind | str | Iterable[ConicKind | str] | None = None) -> st.SearchStrategy[NDArray[np.float64]]:
    """Generate the six coefficients of f: conics that are exactly of each kind, and those of all the hard cases.

    Parameters
    ----------
    kinds : ConicKind, its name, or an iterable of them, optional
        By default all.

    Examples
    --------
    >>> from hypothesis import given
    >>> @given(conics("line"))
    ... def test_a_line_has_no_quadratic_terms(f):
    ...     assert not f[3:].any()
    >>> test_a_line_has_no_quadratic_terms()
    """
    wanted = select_kinds(kinds)
    exact = _thrown(lambda dice: rounded(lattice_conic(dice, wanted, dice.pick((2, 12, 1000)))))
    return exact | cases(degree=0).flatmap(lambda case: st.just(case.f) if classify(case.f) in wanted else exact)


def triangles(*, flat: bool = True) -> st.SearchStrategy[NDArray[np.float64]]:
    """Generate (3, 2) arrays in either orientation: well-shaped, tiny, far, thin, huge, and on a lattice.

    Parameters
    ----------
    flat : bool
        Whether to include triangles of zero area.

    Examples
    --------
    >>> from hypothesis import given
    >>> @given(triangles(flat=False))
    ... def test_a_swap_reverses_the_orientation(t):
    ...     assert orientation(t[0], t[1], t[2]) == -orientation(t[1], t[0], t[2]) != 0
    >>> test_a_swap_reverses_the_orientation()
    """
    drawn = cases(degree=0).map(lambda case: case.triangle)
    return drawn if flat else drawn.filter(lambda triangle: orientation(*triangle) != 0)


def region_cases(
    families: str | Iterable[str] | None = None, *, degree: int | None = None
) -> st.SearchStrategy[RegionCase]:
    """Generate problems of one or more conics on a polygon, each with ``.region``, ``.cell`` and ``.g``.

    Parameters
    ----------
    families : str or iterable of str, optional
        Names from `robustconic.families.REGION_NAMES`. By default all.
    degree : int, optional
        The highest degree of g. With 0, g is 1.

    Examples
    --------
    >>> from hypothesis import given, settings
    >>> import robustconic as rc
    >>> @settings(max_examples=10)
    ... @given(region_cases("near_tangent", degree=0))
    ... def test_a_region_and_its_complement_do_not_meet(case):
    ...     assert rc.integrate(case.region & ~case.region, case.cell) == 0
    >>> test_a_region_and_its_complement_do_not_meet()
    """
    names = select(families, REGION_FAMILIES)
    degree = None if degree is None else integer(degree, "degree", 0)
    return _thrown(lambda dice: build_region(dice.pick(names), dice, degree))


def polygons() -> st.SearchStrategy[NDArray[np.float64]]:
    """Generate (k, 2) arrays whose sides do not cross: boxes, darts, stars, combs, and outlines on a lattice.

    They have either orientation, and some have repeated or collinear vertices.
    """
    return _thrown(lambda dice: layouts.listed(dice, layouts.any_polygon(dice)))


def grids() -> st.SearchStrategy[Grid]:
    """Generate grids of up to 8 × 8 cells: pixels, even and graded, tiny and far, with edges that rise or fall."""
    return _thrown(lambda dice: Grid(*layouts.edges(dice)))


def shapes() -> st.SearchStrategy[PolynomialBatch | Region]:
    """Generate batches of up to 6 circles, ellipses or rectangles near the origin, some of which touch or coincide."""
    return _thrown(lambda dice: layouts.batch(*layouts.shapes(dice, (0, 0), 4)))
