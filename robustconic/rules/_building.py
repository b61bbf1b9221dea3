"""From a problem on straight cells to its nodes: triangles go to one of the two engines, and are put together."""

from collections.abc import Iterator

import numpy as np

from robustconic._escalation import warn_of_overflow
from robustconic.arguments import Problem
from robustconic.cells.tiles import Indices, Triangles
from robustconic.kernel import quadrature
from robustconic.kernel.quadrature import Request
from robustconic.parsing.scanning import entry_name, unravel
from robustconic.rules._charts import Chart
from robustconic.rules._escalated import Unproven, area_nodes, interface_nodes
from robustconic.rules._gauss import gauss_table
from robustconic.rules._nodes import Nodes, gathered, one_run, shortened
from robustconic.rules._tiles import TileSet, in_reference

_CASES_AT_A_TIME = 1 << 17
_CURVES_AT_A_TIME = 1 << 22  # counted once for each case, where they vary with it


def build(problem: Problem, chart: Chart, request: Request) -> Nodes:
    """A run for each case."""
    if not request.interface:
        problem = problem.untangled() or problem
    varying = sum(bool(curve.batch) for curve in problem.curves)
    step = max(min(_CASES_AT_A_TIME, _CURVES_AT_A_TIME // max(varying, 1)), 1)
    chunks = [
        _chunk(problem, chart, request, np.arange(start, min(start + step, problem.size)))
        for start in range(0, problem.size, step)
    ]
    if len(chunks) == 1:
        return chunks[0]
    columns = zip(quadrature.columns(request.interface, 0), *(chunk.columns for chunk in chunks), strict=True)
    counts = np.concatenate([np.zeros(0, np.int64), *(chunk.counts for chunk in chunks)])
    return Nodes(np.arange(problem.size), counts, list(map(np.concatenate, columns)))


def _chunk(problem: Problem, chart: Chart, request: Request, cases: Indices) -> Nodes:
    tiles = TileSet.of(problem, cases)
    runs, inside = _on_tiles(tiles, tiles.posed(), request, chart.has_whole_rules)
    parts = [chart.on_cells(tiles, nodes) for nodes in runs]
    if len(inside):
        whole, left = chart.whole_cells(tiles, inside, request.degree)
        rest = tiles.take(left)
        parts += whole + [chart.on_cells(rest, nodes) for nodes in _on_tiles(rest, rest.whole(), request, False)[0]]
    nodes = gathered([part._replace(owners=part.owners - cases[0]) for part in parts], len(cases), request.interface)
    coordinates = nodes.local if chart.has_reference else nodes.columns[0]
    nodes = shortened(nodes, coordinates, isinstance(problem.cells, Triangles), request)
    return chart.on_reference(problem, cases, nodes)


def _on_tiles(tiles: TileSet, posed: Problem, request: Request, leave_whole: bool) -> tuple[list[Nodes], Indices]:
    """Runs that are owned by positions in `tiles`, with each triangle's (s, t), and the positions left whole."""
    if request.charts is not None:
        request = request._replace(charts=request.charts[tiles.cases])
    runs, inside = [], [np.zeros(0, np.int64)]
    for sheet in quadrature.rules(
        posed, np.ascontiguousarray(tiles.numbers), request, gauss_table(request.degree), leave_whole
    ):
        filled = np.flatnonzero(sheet.counts)
        runs.append(Nodes(sheet.start + filled, sheet.counts[filled], sheet.columns))
        inside.append(sheet.start + sheet.whole)
        for position in (sheet.start + sheet.handed_over).tolist():
            runs += _exactly(tiles, posed, position, request)
    return runs, np.concatenate(inside)


def _exactly(tiles: TileSet, posed: Problem, position: int, request: Request) -> Iterator[Nodes]:
    triangle, curves = in_reference(posed, position, int(tiles.numbers[position]))
    if request.charts is not None:
        request = request._replace(charts=request.charts[position])
    try:
        for columns in (interface_nodes if request.interface else area_nodes)(curves, posed.formula, triangle, request):
            warn_of_overflow(max(abs(columns[0]).max(initial=0), columns[2].max(initial=0)), "a rule's point or weight")
            yield one_run(position, columns)
    except Unproven as cause:
        cell = entry_name("the cell", unravel(int(tiles.cases[position]), tiles.problem.shape))
        raise ArithmeticError(f"the rule of {cell} is refused, as {cause}: please report this as a fault") from None
