"""The kernel's quadrature rules. Each function takes `gauss`, the table of rules/nodes.hpp."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from robustconic.arguments import Problem
from robustconic.cells.tiles import Indices
from robustconic.kernel import loading
from robustconic.kernel.packing import operands_of, slabs
from robustconic.kernel.status import Status
from robustconic.parsing.forms import Form
from robustconic.typing import Floats

_NODE_WIDTH = 7


class Sheet(NamedTuple):
    """The rules of consecutive triangles from `start` on. Those that are handed over or left whole have no nodes."""

    start: int
    counts: NDArray[np.int64]
    columns: list[NDArray[Any]]
    handed_over: NDArray[np.intp]
    whole: NDArray[np.intp]


class Request(NamedTuple):
    """What a call asks for.

    With `charts`, an interface lies in reference coordinates and its weights and normals are carried into the plane.
    They have the shape (cases, 4 or 6, 2, 3), and are the nodes of rules/charts.hpp as balls.
    """

    degree: int
    interface: bool
    compact: bool
    workers: int | None
    charts: Floats | None = None


def columns(interface: bool, nodes: int) -> list[NDArray[Any]]:
    """Room for points, reference points and weights, and along an interface for normals and curves."""
    found = [np.empty((nodes, 2)), np.empty((nodes, 2)), np.empty(nodes)]
    return [*found, np.empty((nodes, 2)), np.empty(nodes, np.int64)] if interface else found


def rules(problem: Problem, tiles: Indices, request: Request, gauss: Floats, leave_whole: bool) -> Iterator[Sheet]:
    """The rules of a problem on triangles. With `leave_whole`, those that lie wholly in the region are only named.

    `tiles` has the number of each triangle among its cells' tiles, which tells a quadrilateral's halves apart.
    """
    is_band = problem.is_simple and all(factor.form != Form.BILINEAR for factor in problem.f)
    extension, (degree, interface, compact, workers, charts) = loading.extension, request
    for slab in slabs(problem.shape, operands_of(problem), tails=not interface):
        status, counts, whole = np.zeros(slab.size, np.uint8), np.zeros(slab.size, np.int64), np.zeros(slab.size, bool)
        given = status, degree, gauss, counts, whole if leave_whole else None, compact
        if is_band and not interface:
            sheet = extension.band_rules(slab.shape, slab.threads(workers), slab.regions(problem), *given)
        else:
            *region, (kind, _, triangles) = slab.scene(problem)
            scene, own = (*region, (kind, tiles[slab.cells], triangles)), None if charts is None else charts[slab.cells]
            sheet = extension.region_rules(slab.shape, slab.threads(workers), scene, *given, interface, own)
        found = columns(interface, counts.sum())
        extension.lay_out_sheet(sheet, found)
        handed_over = np.flatnonzero(status >= Status.SIGN_IN_DOUBT.value)
        yield Sheet(slab.start, counts, found, handed_over, np.flatnonzero(whole))


def shortened(
    offsets: NDArray[np.int64], points: Floats, weights: Floats, degree: int, on_triangles: bool, workers: int | None
) -> Floats:
    """Weights with the same moments from each offset to the next, of which at most one a monomial is not zero."""
    weights = weights.copy()
    for slab in slabs((len(offsets) - 1,), ()):
        own = offsets[slab.start :]
        loading.extension.shorten_rules(
            slab.shape, slab.threads(workers), own, np.ascontiguousarray(points), weights, degree, on_triangles
        )
    return weights


def rule_of_arcs(
    arcs: Floats, degree: int, gauss: Floats, chart: Floats | None, vertices: Floats | None
) -> Floats | None:
    """Nodes (λ₀, λ₁, λ₂, weight, normal) on arcs of shape (n, 16, 3), which are the balls of rules/arcs.hpp.

    None if the rule fails its check. A chart goes with the triangle's vertices in its reference coordinates.
    """
    nodes = loading.extension.rule_of_arcs(arcs, degree, gauss, chart, vertices)
    return None if nodes is None else np.frombuffer(nodes).reshape(-1, _NODE_WIDTH)[:, :-1]


def moment_tolerance() -> float:
    """How far a rule may miss each moment on the reference triangle, as a share of the region's area."""
    return loading.extension.MOMENT_TOLERANCE
