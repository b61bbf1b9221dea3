"""Rules on bilinear quadrilaterals and curved triangles.

A nodal curve is a conic on the reference cell, where a polynomial in x and y has twice its degree. So a rule of that
degree, and of the Jacobian's, is built there and carried into the plane.
"""

import functools

import numpy as np

from robustconic.arguments import Problem
from robustconic.arguments.mapped import on_reference_cell
from robustconic.cells import CurvedTiling, CurvedTriangles, Mapped, Quadrilaterals
from robustconic.kernel.quadrature import Request
from robustconic.kernel.recasting import by_case
from robustconic.parsing.scanning import entry_name, unravel
from robustconic.rules._building import build
from robustconic.rules._charts import Chart, SquareChart
from robustconic.rules._images import Images, charts, shifted
from robustconic.rules._nodes import Nodes, gathered, shortened
from robustconic.rules._routes import Unmappable, routes


def on_mapped_cells(problem: Problem, chart: Chart, request: Request) -> Nodes:
    """A run for each case. `chart` is for the cells that are straight."""
    cases, parts = np.arange(problem.size), []
    if isinstance(mesh := problem.cells, CurvedTiling):
        is_curved = mesh.is_curved[cells := problem.cells_of(cases)]
        straight, cases, cells = cases[~is_curved], cases[is_curved], cells[is_curved]
        nodes = build(problem.take(straight).on(mesh.tiling, straight.shape), chart, request)
        parts.append(nodes._replace(owners=straight))
        own = problem.take(cases).changed(functools.partial(by_case, tiles=mesh.tiling.starts[cells]))
        own = own.onto(CurvedTriangles(mesh._nodes(cells)))
    else:
        own = problem.take(cases)
    try:
        found = list(routes(own, chart, request.interface))
    except Unmappable as error:
        name = entry_name("the cell", unravel(problem.cell_of(int(cases[error.case])), problem.cells.shape))
        raise ValueError(f"{name} {error}") from None
    for route in found:
        nodes = (
            build(route.problem, route.chart, request) if route.chart else _through_reference(route.problem, request)
        )
        if request.interface:
            nodes.columns[4][:] = np.array(route.curves, np.int64)[nodes.columns[4]]
        parts.append(nodes._replace(owners=cases[route.cases]))
    return gathered(parts, problem.size, request.interface)


def _through_reference(problem: Problem, request: Request) -> Nodes:
    """On a quadrilateral the Jacobian is linear. Along an interface, so is what turns the normal."""
    assert isinstance(problem.cells, Mapped)
    is_square, pulled = isinstance(problem.cells, Quadrilaterals), on_reference_cell(problem)
    chart = SquareChart(request.degree + 1) if is_square else Chart()
    raised = request._replace(degree=2 * request.degree + (1 if is_square or request.interface else 2), compact=False)
    nodes = build(pulled, chart, raised._replace(degree=0) if request.interface else raised)
    filled = np.flatnonzero(nodes.counts)  # which is all that an interface's first rule is for
    corners = problem.cells._nodes(problem.cells_of(filled))
    images = Images.of(corners)
    if request.interface:
        words, powers = charts(corners)
        _, counts, (_, local, weights, *others) = build(pulled.take(filled), chart, raised._replace(charts=words))
        weights = shifted(weights, powers.repeat(counts))
    else:
        counts, local, others = nodes.counts[filled], nodes.local, []
        weights = images.area_weights(counts, local, nodes.columns[2])
    nodes = Nodes(filled, counts, [images.points(counts, local), local, weights, *others]).only(weights > 0)
    if request.compact:
        nodes = shortened(nodes, images.model_points(nodes.counts, nodes.local), False, request)
    return gathered([nodes], problem.size, request.interface)
