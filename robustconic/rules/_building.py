"""From a problem to its nodes: triangles are sorted, go to one of the two engines, and are put together."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from robustconic._escalation import warn_of_overflow
from robustconic.arguments import Band, Numbers, Problem
from robustconic.arguments.expansion import expand
from robustconic.cells.tiles import Indices, Triangles
from robustconic.kernel import quadrature
from robustconic.parsing import rows
from robustconic.parsing.factors import Factor, from_exact
from robustconic.parsing.scanning import entry_name, unravel
from robustconic.regions import Formula
from robustconic.rules._charts import Chart
from robustconic.rules._escalated import Unproven, area_nodes, interface_nodes
from robustconic.rules._gauss import gauss_table
from robustconic.rules._nodes import Nodes, Request, gathered, one_run, shortened
from robustconic.rules._tiles import Group, TileSet, bound, groups

_CASES_AT_A_TIME = 1 << 17
_VERDICTS_AT_A_TIME = 1 << 25


def build(problem: Problem, formula: Formula, chart: Chart, request: Request) -> Nodes:
    """A run for each case, for the region that is `formula` over the problem's curves."""
    step = max(min(_CASES_AT_A_TIME, _VERDICTS_AT_A_TIME // max(formula.size, 1)), 1)
    chunks = [
        _chunk(problem, formula, chart, request, np.arange(start, min(start + step, problem.size)))
        for start in range(0, problem.size, step)
    ]
    if len(chunks) == 1:
        return chunks[0]
    columns = zip(quadrature.columns(request.interface, 0), *(chunk.columns for chunk in chunks), strict=True)
    counts = np.concatenate([np.zeros(0, np.int64), *(chunk.counts for chunk in chunks)])
    return Nodes(np.arange(problem.size), counts, list(map(np.concatenate, columns)))


def _chunk(problem: Problem, formula: Formula, chart: Chart, request: Request, cases: Indices) -> Nodes:
    tiles, parts = TileSet.of(problem, cases), []
    if problem.is_simple and not request.interface:
        found = [Group(np.arange(len(cases)), formula, list(range(formula.size)))]  # the kernel sorts them itself
    else:
        found = list(groups(tiles, formula, request))
    for group in found:
        positions = group.positions
        if not group.curves and request.interface:
            continue
        if not group.curves:
            whole, positions = chart.whole_cells(tiles, positions, request.degree)
            parts += whole
        if not len(positions):
            continue
        own = tiles.take(positions) if len(positions) < len(tiles.cases) else tiles
        parts += (chart.on_cells(own, nodes) for nodes in _on_tiles(own, group, request))
    nodes = gathered([part._replace(owners=part.owners - cases[0]) for part in parts], len(cases), request.interface)
    nodes = shortened(
        nodes, nodes.local if chart.has_reference else nodes.columns[0], isinstance(problem.cells, Triangles), request
    )
    return chart.on_reference(problem, cases, nodes)


def _on_tiles(tiles: TileSet, group: Group, request: Request) -> Iterator[Nodes]:
    """Runs that are owned by positions in `tiles`, with each triangle's (s, t)."""
    found, handed_over = [], np.zeros(len(tiles.cases), bool)
    if (jobs := _kernel_jobs(tiles, group, request.interface)) is None:
        handed_over[:] = True
    for job in jobs or ():
        options = request.degree, gauss_table(request.degree), job.side, request.compact, request.workers
        for sheet in quadrature.rules(tiles.simple(job.band), *options):
            if request.interface:
                sheet.columns[4][:] = job.curve
            found.append(Nodes(sheet.start + np.arange(len(sheet.counts)), sheet.counts, sheet.columns))
            handed_over[sheet.start + sheet.handed_over] = True
    yield from (nodes.without(handed_over) for nodes in found)
    for position in np.flatnonzero(handed_over).tolist():
        yield from _exactly(tiles, position, group, request)


def _exactly(tiles: TileSet, position: int, group: Group, request: Request) -> Iterator[Nodes]:
    triangle, curves = tiles.exact(position, group.curves)
    try:
        for columns in (interface_nodes if request.interface else area_nodes)(curves, group.formula, triangle, request):
            warn_of_overflow(max(abs(columns[0]).max(), columns[2].max()), "a rule's point or weight")
            if request.interface:
                columns[4] = np.take(group.curves, columns[4])
            yield one_run(position, columns)
    except Unproven as cause:
        cell = entry_name("the cell", unravel(int(tiles.cases[position]), tiles.problem.shape))
        raise ArithmeticError(f"the rule of {cell} is refused, as {cause}: please report this as a fault") from None


class _Job(NamedTuple):
    """The region in a band, or with a side of ±1 the boundary of the region on that side of f = lower."""

    band: Band | None
    side: int = 0
    curve: int = 0


def _kernel_jobs(tiles: TileSet, group: Group, interface: bool) -> list[_Job] | None:
    """The kernel takes one curve, or two that never meet."""
    problem, (size, gates, root) = tiles.problem, group.formula
    if problem.is_simple and not interface:
        return [_Job(problem.band)]
    if not size:
        return [_Job(None)]
    if len(gates) != size - 1 or size > 2 or any(len(gate) != 2 for gate in gates):
        return None
    sides = []
    for literal in gates[0] if gates else [root & ~1]:
        f, level, sign, _ = problem.curves[number := group.curves[literal >> 1]]
        sides.append(_Side(f, level, -sign if literal & 1 else sign, number))
    if gates and (band := _between(*sides)) is None:
        return None
    if gates and not interface and not root & 1:
        return [_Job(band)]
    sides = [side._replace(sign=-side.sign) for side in sides] if root & 1 else sides
    if interface:
        return [_Job(Band(f, level, bound(1)), sign, number) for f, level, sign, number in sides]
    return [_Job(Band(f, level, bound(1)) if sign > 0 else Band(f, bound(-1), level)) for f, level, sign, _ in sides]


class _Side(NamedTuple):
    """Where sign·(f − level) is positive, for the curve of this number."""

    f: tuple[Factor, ...]
    level: Numbers
    sign: int
    number: int


def _between(first: _Side, second: _Side) -> Band | None:
    """What the two share, if it is the band between two distinct levels of one polynomial."""
    keys = [[(factor.form, rows.fingerprint(factor.numbers)) for factor in side.f] for side in (first, second)]
    if keys[0] == keys[1] and first.sign != second.sign:
        lower, upper = (first.level, second.level)[:: first.sign]
        return Band(first.f, lower, upper) if (lower.array < upper.array).all() else None
    if any(side.level.batch or any(f.nodal or f.numbers.batch for f in side.f) for side in (first, second)):
        return None
    (p0, *p), (q0, *q) = map(_coefficients, (first, second))
    ratio = next((-a / b for a, b in zip(p, q, strict=True) if b), 0)
    if ratio <= 0 or p != [-ratio * b for b in q] or (width := p0 + ratio * q0) <= 0:
        return None
    return Band((from_exact((p0, *p)),), Numbers(np.zeros(()), 0), Numbers(np.array(width, object), 0))


def _coefficients(side: _Side) -> list[mpq]:
    constant, *others = expand(side.f, (), 0)
    terms = constant - side.level.exact((), 0)[0], *others, *[mpq(0)] * (5 - len(others))
    return [side.sign * term for term in terms]
