"""The kernel's quadrature rules. Each function takes `gauss`, the table of rules/nodes.hpp."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from robustconic.arguments import Problem
from robustconic.kernel import loading
from robustconic.kernel.calls import Status
from robustconic.kernel.packing import Floats, operands_of, slabs

IN_DOUBT = 2
_NODE_WIDTH = 6


class Sheet(NamedTuple):
    """The rules of consecutive triangles from `start` on. Those that are handed over have no nodes."""

    start: int
    counts: NDArray[np.int64]
    columns: list[NDArray[Any]]
    handed_over: NDArray[np.intp]


def columns(interface: bool, nodes: int) -> list[NDArray[Any]]:
    """Room for points, reference points and weights, and along an interface for normals and curves."""
    found = [np.empty((nodes, 2)), np.empty((nodes, 2)), np.empty(nodes)]
    return [*found, np.empty((nodes, 2)), np.empty(nodes, np.int64)] if interface else found


def verdicts(problem: Problem, sharp: bool, workers: int | None) -> NDArray[np.int8]:
    found = np.zeros(problem.size, np.int8)
    for slab in slabs(problem.shape, operands_of(problem)):
        loading.extension.verdicts(slab.shape, slab.threads(workers), slab.regions(problem), found[slab.cells], sharp)
    return found


def rules(
    problem: Problem, degree: int, gauss: Floats, side: int, compact: bool, workers: int | None
) -> Iterator[Sheet]:
    """Rules on a simple problem's regions, or with a side of ±1 on the boundary of what lies that side of f = lower."""
    extension = loading.extension
    for slab in slabs(problem.shape, operands_of(problem)):
        status, counts = np.zeros(slab.size, np.uint8), np.zeros(slab.size, np.int64)
        given = slab.shape, slab.threads(workers), slab.regions(problem), status, degree, gauss, counts
        sheet = extension.interface_rules(*given, side) if side else extension.area_rules(*given, compact)
        found = columns(bool(side), counts.sum())
        extension.lay_out_sheet(sheet, found)
        yield Sheet(slab.start, counts, found, np.flatnonzero(status >= Status.SIGN_IN_DOUBT.value))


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


def rule_of_arcs(arcs: Floats, degree: int, gauss: Floats) -> Floats:
    """Nodes (λ₀, λ₁, λ₂, weight, normal) on arcs of shape (n, 16, 3), which are the balls of rules/arcs.hpp.

    There are none if the rule fails its check.
    """
    return np.frombuffer(loading.extension.rule_of_arcs(arcs, degree, gauss)).reshape(-1, _NODE_WIDTH)


def moment_tolerance() -> float:
    """How far a rule may miss each moment on the reference triangle, as a share of the region's area."""
    return loading.extension.MOMENT_TOLERANCE
