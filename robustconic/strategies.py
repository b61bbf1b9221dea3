"""Hypothesis strategies for conics, triangles and whole integration problems.

They construct the hard cases of `robustconic.families`, and shrink towards small integers and simple fractions.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from robustconic._extras import require
from robustconic.arguments import integer
from robustconic.families import Case
from robustconic.families.catalogue import build, select, select_kinds, within_degree
from robustconic.families.parts import lattice_conic, rounded
from robustconic.geometry.predicates import classify, orientation
from robustconic.kinds import ConicKind

require("hypothesis", "audit")

from hypothesis import strategies as st  # noqa: E402

from robustconic.families.drawn import DrawnDice  # noqa: E402

__all__ = ["Case", "cases", "conics", "triangles"]


@st.composite
def _cases(draw: st.DrawFn, names: list[str], plain: bool, degree: int | None) -> Case:
    return build(draw(st.sampled_from(names)), DrawnDice(draw), plain, degree)


@st.composite
def _lattice_conics(draw: st.DrawFn, kinds: list[ConicKind]) -> NDArray[np.float64]:
    dice = DrawnDice(draw)
    return rounded(lattice_conic(dice, kinds, dice.pick((2, 12, 1000))))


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
    return _cases(names, plain, degree)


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
    exact = _lattice_conics(wanted)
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
