"""Internal: the table of families, which the sampler, the strategies and the audit all read."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from robustconic.families import exact_families, rounded_families
from robustconic.families.algebra import width
from robustconic.families.case import Case
from robustconic.families.dice import Dice
from robustconic.kinds import ConicKind

FAMILIES: dict[str, Callable[[Dice], Case]] = {
    family.__name__: family
    for family in (
        rounded_families.generic,
        rounded_families.many_crossings,
        rounded_families.tiny_element,
        rounded_families.far_from_origin,
        rounded_families.sliver,
        rounded_families.grazing_side,
        rounded_families.clipped_corner,
        rounded_families.near_parabola,
        rounded_families.near_line_pair,
        rounded_families.small_ellipse,
        rounded_families.thin_ellipse,
        exact_families.lattice,
        exact_families.degenerate_conic,
        exact_families.exact_parabola,
        exact_families.crossing_patterns,
        exact_families.tangent_side,
        exact_families.vertex_on_curve,
        exact_families.flat_triangle,
        exact_families.nudged,
        rounded_families.extreme_scale,
        rounded_families.extreme_exponents,
        rounded_families.mixed_magnitudes,
        rounded_families.cancelling_integrand,
        rounded_families.band,
        rounded_families.nodal_product,
        rounded_families.high_degree,
    )
}
PLAIN_FAMILIES = FAMILIES | {"band": rounded_families.plain_band, "nodal_product": rounded_families.plain_nodal_product}


def build(name: str, dice: Dice, plain: bool, degree: int | None = None) -> Case:
    """Draw one case. A degree, which needs a plain case, drops g's terms above it; 0 asks for the area."""
    case = (PLAIN_FAMILIES if plain else FAMILIES)[name](dice)
    return replace(case, g=cut_down(case.g, degree), family=name)


def cut_down(g: Any, degree: int | None) -> Any:
    return g if degree is None else g[: width(degree)] if degree else np.ones(1)


def select(names: str | Iterable[str] | None, known: Collection[str] = FAMILIES) -> list[str]:
    """Check a choice of families. None means all of them."""
    if names is None:
        return list(known)
    chosen = [names] if isinstance(names, str) else list(dict.fromkeys(names))
    for name in chosen:
        if name not in known:
            raise ValueError(f"families: there is none named {name!r}; choose from {', '.join(known)}")
    if not chosen:
        raise ValueError("families is empty")
    return chosen


def within_degree(names: list[str], degree: int | None) -> list[str]:
    """Leave out the families whose whole difficulty is an integrand above that degree."""
    needed = {"cancelling_integrand": 4, "high_degree": 5}
    return [name for name in names if degree is None or degree >= needed.get(name, 0)]


def select_kinds(kinds: ConicKind | str | Iterable[ConicKind | str] | None) -> list[ConicKind]:
    """Check a choice of kinds of conic, given as members or by name. None means all of them."""
    if kinds is None:
        return list(ConicKind)
    chosen = []
    for kind in [kinds] if isinstance(kinds, ConicKind | str) else kinds:
        name = kind.name if isinstance(kind, ConicKind) else str(kind).upper()
        if name not in ConicKind.__members__:
            known = ", ".join(ConicKind.__members__).lower()
            raise ValueError(f"kinds: there is none named {kind!r}; choose from {known}")
        chosen.append(ConicKind[name])
    if not chosen:
        raise ValueError("kinds is empty")
    return chosen
