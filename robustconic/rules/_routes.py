"""Sorts mapped cells by the coordinates in which the curves that matter in them are conics."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from robustconic._posing import read_tiles
from robustconic.arguments import Numbers, Problem, as_floats
from robustconic.arguments.mapped import MappedPart, mapped_parts
from robustconic.cells import Mapped, Polygons, Quadrilaterals, Triangles
from robustconic.cells.tiles import HALVES, REFERENCE, Indices
from robustconic.exact.conic import Coefficients, Conic
from robustconic.exact.mapped import CurvedOverlay, QuadraticMap
from robustconic.exact.predicates import classify_triangle
from robustconic.geometry.containment import classify_cells
from robustconic.kernel.recasting import are_affine
from robustconic.parsing import rows
from robustconic.parsing.scanning import Array
from robustconic.regions import FALSE, Formula
from robustconic.regions.region import of_curve
from robustconic.rules._charts import Chart, chart_of
from robustconic.rules._escalated import strict_verdict
from robustconic.rules._images import rounded


class Route(NamedTuple):
    """Some cases, the numbers of the curves that matter in them, and their problem as a batch of its own.

    With a `chart` that has straight cells. Without, all its curves are nodal.
    """

    cases: Indices
    curves: Sequence[int]
    problem: Problem
    chart: Chart | None


class Unmappable(Exception):
    """No rule can be built for a case. The message goes after the name of its cell."""

    def __init__(self, case: int, reason: str) -> None:
        super().__init__(reason)
        self.case = case


class _Way(Enum):
    NODAL = auto()
    PLANE = auto()  # on a quadrilateral, whose sides are straight
    AFFINE = auto()  # the cell is a straight triangle or a parallelogram, and any curve is a conic in x and y


def routes(problem: Problem, chart: Chart, interface: bool) -> Iterator[Route]:
    """For a flat batch on quadrilaterals, whose chart is given, or on curved triangles. Empty cases may be left out."""
    cells, numbers = problem.cells, problem.cells_of(np.arange(problem.size))
    assert isinstance(cells, Mapped)
    nodes, has_area = cells._nodes(numbers), cells._turns[numbers] != 0
    is_affine, everything = are_affine(as_floats(nodes)), tuple(range(len(problem.curves)))
    groups: dict[tuple[_Way, Formula, tuple[int, ...]], list[Indices]] = defaultdict(list)
    groups[_Way.AFFINE, problem.formula, everything].append(np.flatnonzero(has_area & is_affine))
    bent = np.flatnonzero(has_area & ~is_affine)
    for verdicts, own in _rough_verdicts(problem, bent, nodes):
        formula, kept = problem.formula.reduced(verdicts)
        if way := _plain_way(problem, kept):
            groups[way, formula, tuple(kept)].append(own)
            continue
        for case in own:
            groups[_exact_way(problem, int(case), formula, kept, interface)].append(case[None])
    for (way, formula, curves), members in groups.items():
        if formula.root == FALSE or not len(cases := np.sort(np.concatenate(members))):
            continue
        rest = problem if len(cases) == problem.size else problem.take(cases)
        if (formula, curves) != (problem.formula, everything):  # which would take a band apart
            rest = rest.within(tuple(rest.curves[number] for number in curves), formula)
        if way == _Way.AFFINE:
            yield Route(cases, curves, *_straightened(rest, nodes[cases]))
        elif isinstance(cells, Quadrilaterals) and way == _Way.PLANE:
            yield Route(cases, curves, rest.on(cells.source, rest.shape), chart)
        else:
            yield Route(cases, curves, rest, None)


def _straightened(problem: Problem, nodes: Array) -> tuple[Problem, Chart]:
    if nodes.shape[1] == 6:
        return problem.onto(Triangles(Numbers(nodes[:, :3], 2))), Chart()
    polygons, halves = Polygons.of_array(nodes), 4 * np.arange(len(nodes))[:, None, None] + HALVES
    polygons.tiling = polygons.tiled(halves.reshape(-1, 3), 2 * np.arange(len(nodes) + 1))
    return problem.onto(polygons.tiling), chart_of(polygons)


def _rough_verdicts(problem: Problem, cases: Indices, nodes: Array) -> Iterator[tuple[list[int], Indices]]:
    """Groups of cases, with ±1 for each curve in x and y that has that sign on a box about each cell, or else 0."""
    if not len(cases) or not any(curve.in_plane for curve in problem.curves):
        yield [0] * len(problem.curves), cases
        return
    problem, nodes = problem.take(cases), nodes[cases]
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
        if not curve.is_nodal:
            verdicts[:, number] = classify_cells(of_curve(curve), boxes) * is_finite
    distinct, which = np.unique(verdicts, axis=0, return_inverse=True)
    for number, row in enumerate(distinct.tolist()):
        yield row, cases[which.ravel() == number]


def _plain_way(problem: Problem, kept: list[int]) -> _Way | None:
    curves = [problem.curves[number] for number in kept]
    if not any(curve.in_plane for curve in curves):
        return _Way.NODAL
    if isinstance(problem.cells, Quadrilaterals) and not any(curve.is_nodal for curve in curves):
        return _Way.PLANE
    return None


def _exact_way(
    problem: Problem, case: int, formula: Formula, kept: list[int], interface: bool
) -> tuple[_Way, Formula, tuple[int, ...]]:
    """Put in true or false for the curves that do not cut the cell: first in s and t, and then in x and y."""
    parts = list(mapped_parts(problem, case))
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
    f, (_, x, y) = part.curves[number], part.chart
    if not part.in_plane[number]:
        return (strict_verdict if interface else classify_triangle)(f, REFERENCE)
    image = QuadraticMap(x, y)
    if interface and any(_follows(f, image, REFERENCE[k - 1], REFERENCE[k]) for k in range(3)):
        return 0
    if verdict := image.rough_side(f, REFERENCE):
        return verdict
    inside, outside = (CurvedOverlay([f], Formula(1, (), root), image).has_area for root in (0, 1))
    return 0 if inside and outside else 1 if inside else -1


def _follows(f: Coefficients, image: QuadraticMap, p: Sequence[mpq], q: Sequence[mpq]) -> bool:
    """Along the image of a side f is a quartic, so five zeros make it vanish."""
    points = ([a + (b - a) * step / 4 for a, b in zip(p, q, strict=True)] for step in range(5))
    return not any(Conic(f).value(*image.control(point, point)) for point in points)
