"""The kernel's quadrature rules. Each function takes `gauss`, the table of rules/nodes.hpp."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from robustconic.arguments import Problem
from robustconic.kernel import loading
from robustconic.kernel.calls import Status
from robustconic.kernel.packing import Floats, operands_of, rational_row, slabs

_NODE_WIDTH = 6


class Sheet(NamedTuple):
    """The rules of consecutive triangles from `start` on. Those that are handed over have no nodes."""

    start: int
    counts: NDArray[np.int64]
    columns: list[Floats]  # points, reference points, weights and any normals
    handed_over: list[int]


def columns(interface: bool, nodes: int) -> list[Floats]:
    return [np.empty((nodes, *tail)) for tail in ((2,), (2,), (), (2,))[: 3 + interface]]


def rules(
    problem: Problem, degree: int, gauss: Floats, interface: bool, compact: bool, workers: int | None
) -> Iterator[Sheet]:
    """Rules on the regions, or along the curves f = lower."""
    extension = loading.required("a quadrature rule")
    for slab in slabs(problem.shape, operands_of(problem)):
        status, counts = np.zeros(slab.size, np.uint8), np.zeros(slab.size, np.int64)
        given = slab.shape, slab.threads(workers), slab.regions(problem), status, degree, gauss, counts
        sheet = extension.interface_rules(*given) if interface else extension.area_rules(*given, compact)
        found = columns(interface, counts.sum())
        extension.lay_out_sheet(sheet, found)
        yield Sheet(slab.start, counts, found, np.flatnonzero(status >= Status.SIGN_IN_DOUBT.value).tolist())


def rule_of_levels(polar: Sequence[mpq], vertex: int, area: float, degree: int, gauss: Floats) -> Floats:
    """Unchecked nodes (λ₀, λ₁, λ₂, weight) where up to two polar forms are not negative, as in rules/slices.hpp."""
    scale = max(map(abs, polar), default=1)
    packed = rational_row(tuple(value / scale for value in polar)), -1, False
    return _nodes(loading.extension.rule_of_levels(packed, vertex, area, degree, gauss))[:, :4]


def rule_of_arcs(arcs: Floats, degree: int, gauss: Floats) -> Floats:
    """Nodes (λ₀, λ₁, λ₂, weight, normal) on arcs of shape (n, 16, 3), which are the balls of rules/arcs.hpp."""
    return _nodes(loading.extension.rule_of_arcs(arcs, degree, gauss))


def moment_tolerance() -> float:
    """How far a rule may miss each moment on the reference triangle, as a share of the region's area."""
    return loading.extension.MOMENT_TOLERANCE


def _nodes(rows: bytes) -> Floats:
    return np.frombuffer(rows).reshape(-1, _NODE_WIDTH)
