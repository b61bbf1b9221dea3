"""Which parts of a facet have the region on this side of them, and which on the other.

Along a facet each curve is a quadratic in one rational variable. Where that vanishes throughout, the sign just inside
the cell is that of the first derivative into the cell that does not. Past the mesh's border, the cell's own polynomials
tell what is on the other side.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from gmpy2 import mpq

from robustconic import arguments
from robustconic.arguments.expansion import exact_curve
from robustconic.fem._cells import Indices, Mask, midside_offsets
from robustconic.fem._cut_mesh import CutMesh
from robustconic.geometry.containment import classify_cells
from robustconic.geometry.crossings import segment_crossings
from robustconic.regions.region import of_curve
from robustconic.typing import Floats

Point: TypeAlias = tuple[mpq, ...]
Quadratic: TypeAlias = tuple[mpq, mpq, mpq]  # the coefficients of 1, t and t²

_ZERO = mpq(0)


class Trace(NamedTuple):
    """A curve next to a facet. Just inside the cell it has the sign of `values`, which is its `order`th derivative."""

    values: Quadratic
    order: int = 0

    def holds(self, t: mpq) -> bool:
        c0, c1, c2 = self.values
        return bool(c0 + t * (c1 + t * c2) >= 0)

    def beyond(self) -> "Trace":
        c0, c1, c2 = self.values
        return Trace((-c0, -c1, -c2), 1) if self.order == 1 else self


class Span(NamedTuple):
    """A part of a facet, as shares of the way from its first vertex. Pairs follow the two cells of ``mesh.f2t``."""

    position: int  # of the facet, among those that were split
    start: float
    end: float
    traces: tuple[list[Trace], list[Trace]]
    truths: tuple[list[bool], list[bool]]
    inside: tuple[bool, bool]


def side_of(mesh: Any, facets: Indices, cells: Indices) -> tuple[Indices, Mask]:
    """Which side of each cell the facet is, and whether that side runs against the facet."""
    sides = np.argmax(mesh.t2f[:, cells] == facets, axis=0)
    return sides, mesh.t[sides, cells] != mesh.facets[0, facets]


def are_only_crossed(cut: CutMesh, facets: Indices) -> Mask:
    """Where no boundary can run along a facet, as each curve is a field that neither jumps nor vanishes there."""
    if any(len(f) > 1 or not f[0].nodal or level.batch for f, level, *_ in cut.curves):
        return np.zeros(len(facets), bool)
    rows, count = cut.facet_rows[:, facets], len(cut.mesh.t)
    rows = np.where(rows >= 0, rows, rows[::-1])
    sides, against = side_of(cut.mesh, facets, cut.cells[rows])
    nodes = np.array([(sides + against) % count, (sides + ~against) % count, count + sides])
    proven = np.ones(len(facets), bool)
    for (field,), level, *_ in cut.curves:
        values = np.broadcast_to(field.numbers.array, (len(cut.cells), field.numbers.array.shape[-1]))
        along = arguments.as_floats(values[rows, nodes if values.shape[1] == 6 else nodes[:2]])  # NaN if no float
        here, there = along[:, 0], along[:, 1]
        proven &= (here == there).all(axis=0) & (here != arguments.as_floats(level.array)).any(axis=0)
    return proven


def spans(cut: CutMesh, facets: Indices) -> Iterator[Span]:
    """Split facets wherever a curve of either cell changes sign. Each facet has a row on one side at least."""
    pairs = list(_both_sides(cut, facets))
    roots = _roots({trace.values for here, there in pairs for trace in here + there})
    for position, traces in enumerate(pairs):
        ends = {0.0, 1.0}.union(*(roots.get(trace.values, ()) for trace in traces[0] + traces[1]))
        for start, end in itertools.pairwise(sorted(ends)):
            middle = (mpq(start) + mpq(end)) / 2
            here, there = ([trace.holds(middle) for trace in side] for side in traces)
            yield Span(position, start, end, traces, (here, there), (cut.formula.holds(here), cut.formula.holds(there)))


def _both_sides(cut: CutMesh, facets: Indices) -> Iterator[tuple[list[Trace], list[Trace]]]:
    rows = cut.facet_rows[:, facets]
    is_inner = rows.min(axis=0) >= 0
    near = [_traces(cut, facets[own >= 0], own[own >= 0], is_inner[own >= 0]) for own in rows]
    for first, second in rows.T >= 0:
        if first and second:
            yield next(near[0])[0], next(near[1])[0]
        else:
            yield next(near[0]) if first else next(near[1])[::-1]


def _traces(cut: CutMesh, facets: Indices, rows: Indices, is_inner: Mask) -> Iterator[tuple[list[Trace], list[Trace]]]:
    """For each facet, the curves inside the row's cell, and on the border also beyond it."""
    mesh, cells, count = cut.mesh, cut.cells[rows], len(cut.mesh.t)
    sides, against = side_of(mesh, facets, cells)
    offsets = midside_offsets(mesh, cells)[np.arange(len(rows)), sides]
    verdicts = np.zeros((len(cut.curves), len(rows)), np.int8)
    if len(cut.curves) > 2:  # a shortcut: most curves are far from most cells
        for verdict, curve in zip(verdicts, cut.curves, strict=True):
            verdict[:] = is_inner * classify_cells(cut.on(rows, of_curve(curve)), cut.polygons[rows])
    constant = {sign: Trace((mpq(sign), _ZERO, _ZERO)) for sign in (-1, 1)}
    reference = _rational(mesh.refdom.p.T)
    for k, row in enumerate(rows.tolist()):
        start, end, other = ((sides[k] + step) % count for step in ((1, 0, 2) if against[k] else (0, 1, 2)))
        polygon, inside = _rational(cut.polygons[row]), []
        for curve, verdict in zip(cut.curves, verdicts[:, k].tolist(), strict=True):
            if verdict:
                inside.append(constant[verdict])
                continue
            frame = polygon if curve.in_plane else reference
            coefficients = exact_curve(curve, cut.cells.shape, row, tuple(frame[:3]), 0)
            inside.append(_trace(coefficients, frame[start], frame[end], frame[other]))
        # A curve in x and y may run along the chord of a bent side, but not along the side.
        pairs = () if is_inner[k] else zip(inside, cut.curves, strict=True)
        is_bent = offsets[k].any()
        yield inside, [trace if is_bent and curve.in_plane else trace.beyond() for trace, curve in pairs]


def _rational(points: Floats) -> list[Point]:
    return [(mpq(x), mpq(y)) for x, y in points.tolist()]


def _trace(coefficients: Sequence[mpq], start: Point, end: Point, other: Point) -> Trace:
    """From the expansion in t and s at the point start + t·(end − start) + s·(other − start)."""
    c, cx, cy, cxx, cxy, cyy = coefficients
    x, y = start
    ux, uy, vx, vy = end[0] - x, end[1] - y, other[0] - x, other[1] - y
    slope_x, slope_y = cx + 2 * cxx * x + cxy * y, cy + cxy * x + 2 * cyy * y
    value = c + ((cx + slope_x) * x + (cy + slope_y) * y) / 2
    along = value, slope_x * ux + slope_y * uy, (cxx * ux + cxy * uy) * ux + cyy * uy * uy
    if any(along):
        return Trace(along)
    across = slope_x * vx + slope_y * vy, (2 * cxx * ux + cxy * uy) * vx + (cxy * ux + 2 * cyy * uy) * vy, _ZERO
    if any(across):
        return Trace(across, 1)
    return Trace(((cxx * vx + cxy * vy) * vx + cyy * vy * vy, _ZERO, _ZERO), 2)


def _roots(quadratics: set[Quadratic]) -> dict[Quadratic, list[float]]:
    """Those in the unit interval, for each quadratic that is not constant."""
    varying = [values for values in quadratics if any(values[1:])]
    conics = np.zeros((len(varying), 6), object)
    conics[:, [0, 1, 3]] = np.array(varying, object).reshape(-1, 3)
    found = segment_crossings(conics, (0, 0), (1, 0))[..., 0]
    return {values: roots[~np.isnan(roots)].tolist() for values, roots in zip(varying, found, strict=True)}
