"""What a mesh file lists, in the one form that every reader returns."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NoReturn, Self, TypeVar

import numpy as np

from robustconic.parsing.scanning import Array

# The orders of cells.
NO_AREA = 0
LINEAR = 1
QUADRATIC = 2

LACKING = -1

_Value = TypeVar("_Value")


@dataclass
class Listing:
    """Points and cells in the file's order. The cells' nodes follow one another in `nodes`, as positions in `points`.

    A cell of order p lists its corners, then p − 1 nodes for each side in turn, then any inner nodes.
    """

    points: Array
    orders: Array
    sizes: Array
    nodes: Array
    point_fields: dict[str, Array] = field(default_factory=dict)
    cell_fields: dict[str, Array] = field(default_factory=dict)
    # The relative error of coordinates in a format that cuts them short.
    rounding: float = 0.0
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of_blocks(cls, points: Array, blocks: Sequence[tuple[int, Array]]) -> Self:
        """From an order and a table of nodes for each run of like cells."""
        counts = np.array([len(table) for _, table in blocks], int)
        orders = np.repeat(np.array([order for order, _ in blocks], int), counts)
        sizes = np.repeat(np.array([table.shape[-1] for _, table in blocks], int), counts)
        return cls(points, orders, sizes, joined(table.ravel() for _, table in blocks))

    @classmethod
    def of_rows(cls, points: Array, orders: Sequence[int], rows: Sequence[Sequence[int]]) -> Self:
        sizes = np.fromiter(map(len, rows), int, len(rows))
        return cls(points, np.array(orders, int), sizes, np.fromiter(itertools.chain.from_iterable(rows), int))

    @property
    def starts(self) -> Array:
        return starts_of(self.sizes)

    @property
    def corners(self) -> Array:
        orders, sizes = self.orders, self.sizes
        corners: Array = sizes // np.maximum(orders, LINEAR)
        high = np.flatnonzero(orders > QUADRATIC)
        p = orders[high]
        corners[high] = np.where((sizes[high] == 3 * p) | (2 * sizes[high] == (p + 1) * (p + 2)), 3, 4)
        return corners

    def take(self, cells: Array) -> Self:
        """The cells at these positions."""
        nodes = self.nodes[spans(self.starts[cells], self.sizes[cells])]
        fields = {name: values[cells] for name, values in self.cell_fields.items()}
        return replace(self, orders=self.orders[cells], sizes=self.sizes[cells], nodes=nodes, cell_fields=fields)


def joined(parts: Iterable[Array]) -> Array:
    return np.concatenate([np.empty(0, int), *parts], dtype=int, casting="unsafe")


def starts_of(lengths: Array) -> Array:
    """Where each of some ranges that follow one another starts."""
    starts: Array = np.cumsum(lengths) - lengths
    return starts


def spans(starts: Array, lengths: Array) -> Array:
    """The ranges from each start, one after another."""
    indices: Array = np.repeat(starts - starts_of(lengths), lengths) + np.arange(lengths.sum())
    return indices


def positions(labels: Array, wanted: Array) -> Array:
    """Where each wanted number stands among the nodes' labels, or LACKING."""
    if not len(labels):
        return np.full(wanted.shape, LACKING)
    order = np.argsort(labels, kind="stable")
    ordered = labels[order]
    if (is_repeated := ordered[1:] == ordered[:-1]).any():
        raise ValueError(f"two nodes have the number {ordered[is_repeated.argmax()]}")
    is_dense = int(ordered[-1]) - int(ordered[0]) == len(labels) - 1
    ranks = np.clip(wanted - ordered[0] if is_dense else np.searchsorted(ordered, wanted), 0, len(labels) - 1)
    return np.where(ordered[ranks] == wanted, order[ranks], LACKING)


def define(table: dict[int, _Value], noun: str, number: int, value: _Value) -> None:
    """Enter a node or an element. Programs differ on which of two definitions holds, so they must agree."""
    if table.setdefault(number, value) != value:
        raise ValueError(f"{noun} {number} is defined twice, in different ways")


def refuse_volume(name: str) -> NoReturn:
    raise ValueError(f"the mesh has volume cells ({name}), but only flat meshes can be integrated")


def refuse_unknown(what: str) -> NoReturn:
    raise ValueError(
        f"{what} is not understood, and could add, move or remove cells: "
        "delete it if it does not, or else save the mesh as plain nodes and elements"
    )
