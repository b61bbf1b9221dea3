"""The boundary of a region on a mesh, and the parts of facets that it leaves inside.

A rule for one cell cannot know whether the region goes on in the next, where f may be another polynomial. So the cells'
rules give only what lies within them, and each facet is judged from both of its sides. Then for every cell, the
boundary of its part of the region is its share of the interface and of the cut facets, and nothing else.
"""

import numpy as np

from robustconic.arguments import Factor, Numbers
from robustconic.cells import CurvedTriangles
from robustconic.fem import _facets as facets
from robustconic.fem._cells import Indices, Mask, six_nodes
from robustconic.fem._cut_mesh import CutMesh
from robustconic.fem._nodes import Nodes, of_rule, on_curved_cells, on_intervals, on_sides
from robustconic.geometry.predicates import orientation
from robustconic.parsing.forms import Form
from robustconic.parsing.rows import picked as picked_rows
from robustconic.polynomial import Nodal
from robustconic.polynomial.comparisons import curve
from robustconic.polynomial.inequalities import intersection
from robustconic.regions import Formula, Region
from robustconic.regions.region import assembled, compiled, of_curve
from robustconic.rules import interface_quadrature

_NEAR_A_SIDE = 2.0**-20  # in reference coordinates. A node on a side is within rounding of it.
_FOR_A_LENGTH = 8  # the degrees that are spent on a curved side's stretching, which is smooth but no polynomial
_SLIGHT = 2.0**-40  # of a facet: two roundings of one field differ by less


def boundary(cut: CutMesh, degree: int) -> Nodes:
    """Nodes with outward normals."""
    if not cut.may_jump() and not cut.curved.any():
        return cell_by_cell(cut, cut.region, degree, cut.wanted)
    chosen = _candidates(cut)
    return _within_cells(cut, chosen, degree).join(_along_facets(cut, chosen, degree))


def cell_by_cell(cut: CutMesh, region: Region, degree: int, kept: Mask) -> Nodes:
    """The rules of some rows, each of which knows only its own cell."""
    return _bent(cut, region, _on_straight_cells(cut, region, degree, kept), degree)


def inner_parts(cut: CutMesh, chosen: Indices, degree: int) -> Nodes:
    """Nodes on the parts of the chosen facets that have the region on both sides."""
    rows, degree = cut.facet_rows[:, chosen], _on_facets(cut, degree)
    coverage = np.where(rows >= 0, cut.coverage[rows], 0)
    whole = np.flatnonzero((coverage > 0).all(axis=0))
    doubtful = np.flatnonzero((coverage >= 0).all(axis=0) & (coverage == 0).any(axis=0))
    nodes = on_intervals(whole, np.zeros(len(whole)), np.ones(len(whole)), degree)
    spans = [span for span in facets.spans(cut, chosen[doubtful]) if all(span.inside)]
    starts, ends = np.reshape([(span.start, span.end) for span in spans], (-1, 2)).T
    return nodes.join(on_intervals(doubtful[[span.position for span in spans]], starts, ends, degree))


def first_disagreement(cut: CutMesh) -> int | None:
    """For the region f ≤ level, a facet that its boundary and the curve f = level do not have in common.

    The curve runs along a side, in the cell where f < level, wherever that cell's f changes sign there.
    """
    if not cut.may_jump():
        return None
    chosen = _candidates(cut)
    chosen = chosen[(cut.facet_rows[:, chosen] >= 0).all(axis=0)]
    for span in facets.spans(cut, chosen):
        here, there = (holds and trace.order == 1 for holds, (trace,) in zip(span.inside, span.traces, strict=True))
        if here - there != span.inside[0] - span.inside[1] and span.end - span.start > _SLIGHT:
            return int(chosen[span.position])
    return None


def _on_facets(cut: CutMesh, degree: int) -> int:
    """The degree in a facet's own coordinate."""
    return 2 * degree + _FOR_A_LENGTH if cut.curved.any() else degree


def _candidates(cut: CutMesh) -> Indices:
    """The facets of wanted cells along which the boundary may run."""
    rows = cut.facet_rows
    coverage = np.where(rows >= 0, cut.coverage[rows], -1)
    is_plain = (coverage[0] == coverage[1]) & (coverage[0] != 0)
    near = np.flatnonzero(((rows >= 0) & cut.wanted[rows]).any(axis=0) & ~is_plain)
    return near[~facets.are_only_crossed(cut, near)]


def _on_straight_cells(cut: CutMesh, region: Region, degree: int, kept: Mask) -> Nodes:
    nodes = of_rule(interface_quadrature(region, cut.polygons, degree), cut.polygons)
    return nodes.take(kept[nodes.owners])


def _bent(cut: CutMesh, region: Region, straight: Nodes, degree: int) -> Nodes:
    """Build the rules of curved cells again. In reference coordinates a field's curve is as on the straight cell."""
    rows = np.unique(straight.owners[cut.curved[straight.owners]])
    if not len(rows):
        return straight
    is_triangular = len(cut.mesh.t) == 3
    if not is_triangular or not cut.has_nodal_curves():
        cut.refuse(np.isin(np.arange(len(cut.cells)), rows))
    # Curves that differ only in other rows become one.
    curves, formula = compiled(region)
    picked = [own.mapped(lambda numbers: picked_rows(numbers, cut.cells.shape, rows)) for own in curves]
    keys = [own.fingerprint() for own in picked]
    numbers = np.array([keys.index(key) for key in dict.fromkeys(keys)])
    cells = CurvedTriangles(six_nodes(cut.mesh, cut.cells[rows]))
    try:
        rule = interface_quadrature(assembled(picked, formula, rows.shape), cells, degree)
    except ValueError as error:
        raise ValueError(f"of the curved cells {cut.cells[rows]} on the boundary, {error}") from None
    nodes = on_curved_cells(cut, rows, rule)._replace(curves=numbers[rule.curves])
    return straight.take(~cut.curved[straight.owners]).join(nodes)


def _within_cells(cut: CutMesh, chosen: Indices, degree: int) -> Nodes:
    """If a cut cell's rule may run along a side, all that is outside the cell is joined to the region there."""
    region, is_cut = cut.region, cut.wanted & (cut.coverage == 0)
    nodes = _on_straight_cells(cut, region, degree, is_cut)
    s, t = nodes.points
    margins = np.minimum.reduce([s, t, 1 - s - t] if len(cut.mesh.t) == 3 else [s, t, 1 - s, 1 - t])
    doubtful = np.intersect1d(nodes.owners[margins < _NEAR_A_SIDE], cut.facet_rows[:, chosen])
    if len(doubtful):
        region = region | ~_cells_or_plane(cut, np.isin(np.arange(len(cut.cells)), doubtful))
        nodes = _on_straight_cells(cut, region, degree, is_cut)
    return _bent(cut, region, nodes, degree)


def _cells_or_plane(cut: CutMesh, chosen: Mask) -> Region:
    """The cell itself in the chosen rows. In the others every side's polynomial is 0, which holds everywhere."""
    count = len(cut.mesh.t)
    if cut.has_nodal_curves():
        off_side = 1 - np.eye(count) - np.roll(np.eye(count), 1, axis=1)
        return intersection([Nodal(values * chosen[:, None]) for values in off_side])
    is_clockwise = np.asarray(orientation(*cut.polygons[:, :3].swapaxes(0, 1))) < 0
    starts = np.where(is_clockwise[:, None, None], cut.polygons[:, ::-1], cut.polygons) * chosen[:, None, None]
    sides = np.concatenate([starts, np.roll(starts, -1, axis=1)], axis=2).swapaxes(0, 1)
    return intersection([of_curve(curve((Factor(Numbers(ends, 1), Form.SIDE, 1),))) for ends in sides])


def _along_facets(cut: CutMesh, chosen: Indices, degree: int) -> Nodes:
    found, ends = [], []
    for span in facets.spans(cut, chosen):
        own, facet = span.inside.index(True) if any(span.inside) else 0, chosen[span.position]
        row = cut.facet_rows[own, facet]
        if span.inside[0] != span.inside[1] and row >= 0 and cut.wanted[row]:
            found.append((facet, row, _deciding_curve(cut.formula, span.truths[own], span.truths[1 - own])))
            ends.append((span.start, span.end))
    on, rows, curves = np.array(found, np.intp).reshape(-1, 3).T
    sides, against = facets.side_of(cut.mesh, on, cut.cells[rows])
    shares = np.reshape(ends, (-1, 2)).T
    first, last = np.where(against, 1 - shares[::-1], shares)
    along = on_intervals(np.arange(len(on)), first, last, _on_facets(cut, degree))
    return on_sides(cut, along._replace(owners=rows[along.owners]), sides[along.owners], curves[along.owners])


def _deciding_curve(formula: Formula, inside: list[bool], outside: list[bool]) -> int:
    """Change the curves' truths from inside to outside one by one, and find the one at which the region ends."""
    changed = [k for k, pair in enumerate(zip(inside, outside, strict=True)) if pair[0] != pair[1]]
    return next(k for k in changed if not formula.holds(outside[: k + 1] + inside[k + 1 :]))
