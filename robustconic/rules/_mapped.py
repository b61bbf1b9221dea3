"""Rules on bilinear quadrilaterals and curved triangles.

A nodal curve is a conic on the reference cell, where a polynomial in x and y has twice its degree. So a rule of that
degree, and of the Jacobian's, is built there and carried into the plane.
"""

import numpy as np

from robustconic.arguments import Numbers, Problem
from robustconic.cells import CurvedTiling, CurvedTriangles, Grid, Mapped, Quadrilaterals
from robustconic.kernel.quadrature import Request
from robustconic.parsing.factors import Factor
from robustconic.parsing.forms import Form
from robustconic.parsing.scanning import entry_name, unravel
from robustconic.rules._building import build
from robustconic.rules._charts import Chart, SquareChart
from robustconic.rules._images import Images, charts, shifted
from robustconic.rules._nodes import Nodes, gathered, shortened
from robustconic.rules._routes import Unmappable, routes


def on_mapped_cells(problem: Problem, chart: Chart, request: Request) -> Nodes:
    """A run for each case. `chart` is for the cells that are straight."""
    cases, own, parts = np.arange(problem.size), problem, []
    if isinstance(mesh := problem.cells, CurvedTiling):
        is_curved = mesh.is_curved[problem.cells_of(cases)]
        straight, cases = cases[~is_curved], cases[is_curved]
        nodes = build(problem.take(straight).on(mesh.tiling, straight.shape), chart, request)
        parts.append(nodes._replace(owners=straight))
        own = _curved_part(problem.take(cases), mesh)
    try:
        found = list(routes(own, request.interface))
    except Unmappable as error:
        name = entry_name("the cell", unravel(problem.cell_of(int(cases[error.case])), problem.cells.shape))
        raise ValueError(f"{name} {error}") from None
    for positions, curves, rest, pulled in found:
        nodes = build(rest, chart, request) if pulled is None else _through_reference(rest, pulled, request)
        if request.interface:
            nodes.columns[4][:] = np.array(curves, np.int64)[nodes.columns[4]]
        parts.append(nodes._replace(owners=cases[positions]))
    return gathered(parts, problem.size, request.interface)


def _curved_part(problem: Problem, mesh: CurvedTiling) -> Problem:
    """A flat batch on a mesh's curved cells, with those as cells of their own."""
    cells = problem.cells_of(np.arange(problem.size))

    def nodal(factor: Factor) -> Factor:
        if factor.form != Form.TILES:
            return factor
        return Factor(Numbers(factor.numbers.array[mesh.tiling.starts[cells]], 1), Form.NODAL, factor.degree)

    curves = [curve._replace(f=tuple(map(nodal, curve.f))) for curve in problem.curves]
    moved = problem.within(tuple(curves), problem.formula).on(CurvedTriangles(mesh._nodes(cells)), cells.shape)
    moved.cell_numbers = None
    return moved


def _through_reference(problem: Problem, pulled: Problem, request: Request) -> Nodes:
    """`pulled` has the region on the reference cell."""
    cells, degree = problem.cells, request.degree
    assert isinstance(cells, Mapped)
    is_square = isinstance(cells, Quadrilaterals)
    is_affine = isinstance(cells, Quadrilaterals) and isinstance(cells.source, Grid)
    chart = SquareChart(degree + (not is_affine)) if is_square else Chart()
    raised = degree if is_affine else 2 * degree + 1 + (not is_square and not request.interface)
    first = request._replace(degree=0 if request.interface else raised, compact=False)
    nodes = build(pulled, chart, first)  # along an interface this only finds the cells that have one
    filled = np.flatnonzero(nodes.counts)
    corners = cells._nodes(problem.cells_of(filled))
    images, counts = Images.of(corners), nodes.counts[filled]
    if request.interface:
        has_area = np.flatnonzero(images.areas)
        filled, images = filled[has_area], images.take(has_area)
        words, powers = charts(corners[has_area])
        _, counts, (_, local, weights, *others) = build(
            pulled.take(filled), chart, first._replace(degree=raised, charts=words)
        )
        weights = shifted(weights, powers.repeat(counts))
    else:
        local, others = nodes.local, []
        weights = images.area_weights(counts, local, nodes.columns[2])
    nodes = Nodes(filled, counts, [images.points(counts, local), local, weights, *others]).only(weights > 0)
    if request.compact:
        nodes = shortened(nodes, images.model_points(nodes.counts, nodes.local), False, request)
    return gathered([nodes], problem.size, request.interface)
