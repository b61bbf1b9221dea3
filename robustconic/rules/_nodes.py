"""Nodes on their way to a rule."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from robustconic.cells.tiles import Indices
from robustconic.kernel import quadrature
from robustconic.typing import Floats

_HIGHEST_MERGED = (
    16  # a polynomial can grow tenfold a degree from a cell to its box, and merging.hpp has 16 digits spare
)


class Request(NamedTuple):
    """What a call asks for."""

    degree: int
    interface: bool
    compact: bool
    workers: int | None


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

    def without(self, dropped: NDArray[np.bool_]) -> "Nodes":
        """Less the runs of the owners that are marked."""
        kept = ~dropped[self.owners]
        if not self.counts[~kept].any():
            return self
        return Nodes(
            self.owners[kept], self.counts[kept], [column[kept.repeat(self.counts)] for column in self.columns]
        )


def one_run(owner: int, columns: Sequence[NDArray[Any]]) -> Nodes:
    """Less the nodes whose weights underflow."""
    kept = columns[2] > 0
    return Nodes(np.array([owner]), np.array([kept.sum()]), [column[kept] for column in columns])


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
    kept = np.flatnonzero(weights)
    columns = [column.take(kept, axis=0) for column in (*nodes.columns[:2], weights)]
    return Nodes(nodes.owners, np.diff(np.searchsorted(kept, offsets)), columns)
