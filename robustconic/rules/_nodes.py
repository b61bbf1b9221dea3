"""Nodes on their way to a rule."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from robustconic.cells.tiles import Indices
from robustconic.kernel import quadrature
from robustconic.kernel.quadrature import Request
from robustconic.typing import Floats

# A polynomial can grow tenfold a degree from a cell to its box, and merging.hpp has 16 digits spare.
_HIGHEST_MERGED = 16


class Nodes(NamedTuple):
    """Runs of nodes. Run i belongs to ``owners[i]`` and has ``counts[i]`` rows in each of the columns.

    These are the points, their local coordinates, the weights, and along an interface the normals and the curves.
    """

    owners: Indices
    counts: Indices
    columns: Sequence[NDArray[Any]]

    @property
    def local(self) -> Floats:
        return self.columns[1]

    def with_local(self, local: Floats) -> "Nodes":
        return self._replace(columns=[self.columns[0], local, *self.columns[2:]])

    def only(self, kept: NDArray[np.bool_]) -> "Nodes":
        """With just the nodes that are marked."""
        if kept.all():
            return self
        rows = np.flatnonzero(kept)
        counts = np.diff(np.searchsorted(rows, np.r_[0, np.cumsum(self.counts)]))
        return Nodes(self.owners, counts, [column.take(rows, axis=0) for column in self.columns])


def one_run(owner: int, columns: Sequence[NDArray[Any]]) -> Nodes:
    """Less the nodes whose weights underflow."""
    return Nodes(np.array([owner]), np.array([len(columns[2])]), columns).only(columns[2] > 0)


def gathered(parts: Sequence[Nodes], size: int, interface: bool) -> Nodes:
    """One run for each owner from 0 up to `size`, with the parts' nodes in the order given."""
    owners, counts = (np.concatenate([np.zeros(0, np.int64), *(part[k] for part in parts)]) for k in (0, 1))
    totals = np.bincount(owners, counts, size).astype(np.int64)
    filled = [part for part in parts if len(part.local)]
    if len(filled) == 1 and (np.diff(filled[0].owners) >= 0).all():
        return Nodes(np.arange(size), totals, filled[0].columns)
    order, starts = np.argsort(owners, kind="stable"), np.empty_like(counts)
    starts[order] = np.cumsum(counts[order]) - counts[order]
    columns, first = quadrature.columns(interface, totals.sum()), 0
    for part in parts:
        rows = ranges(starts[first : (first := first + len(part.counts))], part.counts)
        for column, own in zip(columns, part.columns, strict=True):
            _as_vector(column)[rows] = _as_vector(own)
    return Nodes(np.arange(size), totals, columns)


def ranges(starts: Indices, counts: Indices) -> Indices:
    """The ranges of these starts and lengths, one after the other."""
    shifts: Indices = np.repeat(starts - (np.cumsum(counts) - counts), counts)
    return shifts + np.arange(len(shifts))


def _as_vector(column: NDArray[Any]) -> NDArray[Any]:
    """NumPy moves single items several times as fast as rows of two."""
    return column if column.ndim == 1 else np.ascontiguousarray(column).view(complex)[:, 0]


def shortened(nodes: Nodes, coordinates: Floats, on_triangles: bool, request: Request) -> Nodes:
    """With at most one node in each run for each monomial in the coordinates."""
    if not request.compact or nodes.counts.max(initial=0) <= (request.degree + 1) * (request.degree + 2) // 2:
        return nodes
    if request.degree > _HIGHEST_MERGED and not on_triangles:
        return nodes
    offsets = np.r_[0, np.cumsum(nodes.counts)]
    weights = quadrature.shortened(
        offsets, coordinates, nodes.columns[2], request.degree, on_triangles, request.workers
    )
    return nodes._replace(columns=[*nodes.columns[:2], weights]).only(weights > 0)
