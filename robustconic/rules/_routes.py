"""Sorts mapped cells by the coordinates in which the curves that matter in them are conics."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from robustconic._posing import read_tiles
from robustconic.arguments import Numbers, Problem, as_floats
from robustconic.arguments.problem import MappedPart
from robustconic.cells import Mapped, Polygons, Quadrilaterals
from robustconic.cells.tiles import Indices
from robustconic.exact.conic import Coefficients, Conic
from robustconic.exact.mapped import CurvedOverlay, QuadraticMap
from robustconic.exact.predicates import classify_triangle
from robustconic.geometry.containment import classify_cells
from robustconic.parsing import rows
from robustconic.parsing.factors import Factor
from robustconic.parsing.forms import Form
from robustconic.regions import FALSE, Curve, Formula
from robustconic.regions.region import of_curve
from robustconic.rules._escalated import strict_verdict
from robustconic.rules._images import rounded


class Route(NamedTuple):
    """Some cases, the numbers of the curves that matter in them, and their problem as a batch of its own.

    Either that has straight cells, or `pulled` is its region on the reference cell.
    """

    cases: Indices
    curves: Sequence[int]
    problem: Problem
    pulled: Problem | None


class Unmappable(Exception):
    """No rule can be built for a case. The message goes after the name of its cell."""

    def __init__(self, case: int, reason: str) -> None:
        super().__init__(reason)
        self.case = case


class _Way(Enum):
    NODAL = auto()
    PLANE = auto()  # on a quadrilateral, whose sides are straight
    AFFINE = auto()  # any curve is a conic in the reference coordinates


def routes(problem: Problem, interface: bool) -> Iterator[Route]:
    """For a problem on quadrilaterals or curved triangles. Cases that the region misses may be left out."""
    cases = np.arange(problem.size)
    if not any(map(_is_in_plane, problem.curves)):
        yield Route(cases, range(len(problem.curves)), problem, problem.in_reference())
        return
    flat = problem.take(cases)
    groups: dict[tuple[_Way, Formula, tuple[int, ...]], list[int]] = defaultdict(list)
    distinct, which = np.unique(_rough_verdicts(flat), axis=0, return_inverse=True)
    for number, verdicts in enumerate(distinct.tolist()):
        formula, kept = flat.formula.reduced(verdicts)
        own = np.flatnonzero(which.ravel() == number).tolist()
        if way := _plain_way(flat, kept):
            groups[way, formula, tuple(kept)] += own
            continue
        for case in own:
            groups[_exact_way(flat, case, formula, kept, interface)].append(case)
    for (way, formula, curves), members in groups.items():
        if formula.root != FALSE:
            own_cases = np.sort(members)
            yield Route(own_cases, curves, *_posed(flat.take(own_cases), way, formula, curves))


def _is_in_plane(curve: Curve) -> bool:
    return any(factor.degree and not factor.nodal for factor in curve.f)


def _is_nodal(curve: Curve) -> bool:
    return any(factor.nodal for factor in curve.f)


def _rough_verdicts(problem: Problem) -> NDArray[np.int8]:
    """For each case and each curve in x and y, ±1 if it has that sign on a box about the cell. All else is 0."""
    assert isinstance(problem.cells, Mapped)
    nodes = problem.cells._nodes(problem.cells_of(np.arange(problem.size)))
    floats = as_floats(nodes) if nodes.dtype == np.float64 else rounded(rows.as_rationals(nodes))
    with np.errstate(all="ignore"):
        low, high = floats.min(axis=1), floats.max(axis=1)
        # On the reference triangle, the sizes of the six shape functions sum to 5/3 at most.
        margin = (high - low) * (0.34 if nodes.shape[1] == 6 else 0.01) + np.maximum(-low, high) / 2**48 + 2.0**-1000
        ends = np.stack([low - margin, high + margin], axis=1)
    is_finite = np.isfinite(ends).all(axis=(1, 2))
    ends[~is_finite] = [[0, 0], [1, 1]]
    boxes: Any = read_tiles(Polygons.of_array(np.stack([ends[:, [0, 1, 1, 0], 0], ends[:, [0, 0, 1, 1], 1]], axis=-1)))
    verdicts = np.zeros((problem.size, len(problem.curves)), np.int8)
    for number, curve in enumerate(problem.curves):
        if not _is_nodal(curve):
            verdicts[:, number] = classify_cells(of_curve(curve), boxes) * is_finite
    return verdicts


def _plain_way(problem: Problem, kept: list[int]) -> _Way | None:
    curves = [problem.curves[number] for number in kept]
    if not any(map(_is_in_plane, curves)):
        return _Way.NODAL
    return _Way.PLANE if isinstance(problem.cells, Quadrilaterals) and not any(map(_is_nodal, curves)) else None


def _exact_way(
    problem: Problem, case: int, formula: Formula, kept: list[int], interface: bool
) -> tuple[_Way, Formula, tuple[int, ...]]:
    """Put in true or false for the curves that do not cut the cell: first in s and t, and then in x and y."""
    parts = list(problem.mapped_parts(case))
    for in_plane in False, True:
        found = (
            {_verdict(part, k, interface) for part in parts} if parts[0].in_plane[k] == in_plane else {0} for k in kept
        )
        formula, again = formula.reduced([min(own) if len(own) == 1 else 0 for own in found])
        kept = [kept[k] for k in again]
        if way := _plain_way(problem, kept) or (_Way.AFFINE if parts[0].chart.is_affine else None):
            return way, formula, tuple(kept)
    if isinstance(problem.cells, Quadrilaterals):
        reason = "is no parallelogram, and both a curve in x and y and one of Nodal values cut it"
    else:
        reason = "is curved, and a curve in x and y cuts it" + " or runs along its side" * interface
    raise Unmappable(case, f"{reason}: for a rule there, give all of f as Nodal values")


def _verdict(part: MappedPart, number: int, interface: bool) -> int:
    """±1 if the curve has that sign on the part and, for an interface, follows none of its sides."""
    f, (_, domain, x, y) = part.curves[number], part.chart
    if not part.in_plane[number]:
        return (strict_verdict if interface else classify_triangle)(f, domain)
    image = QuadraticMap(domain, x, y)
    if interface and any(_follows(f, image, domain[k - 1], domain[k]) for k in range(3)):
        return 0
    if verdict := image.rough_side(f, domain):
        return verdict
    inside, outside = (CurvedOverlay([f], Formula(1, (), root), image).has_area for root in (0, 1))
    return 0 if inside and outside else 1 if inside else -1


def _follows(f: Coefficients, image: QuadraticMap, p: Sequence[mpq], q: Sequence[mpq]) -> bool:
    """Along the image of a side f is a quartic, so five zeros make it vanish."""
    points = ([a + (b - a) * step / 4 for a, b in zip(p, q, strict=True)] for step in range(5))
    return not any(Conic(f).value(*image.control(point, point)) for point in points)


def _posed(problem: Problem, way: _Way, formula: Formula, numbers: Sequence[int]) -> tuple[Problem, Problem | None]:
    own = problem.within(tuple(problem.curves[number] for number in numbers), formula)
    if way == _Way.PLANE:
        assert isinstance(problem.cells, Quadrilaterals)
        return own.on(problem.cells.source, own.shape), None
    if way == _Way.NODAL:
        return own, own.in_reference()
    exact = np.array([next(own.mapped_parts(case)).curves for case in range(own.size)], object)
    zero = Numbers(np.zeros(()), 0)
    curves = [
        curve._replace(f=(Factor(Numbers(exact[:, k], 1), Form.COEFFICIENTS, 2),), level=zero, sign=1)
        for k, curve in enumerate(own.curves)
    ]
    return own, own.within((), Formula(0, (), FALSE)).in_reference().within(tuple(curves), formula)
