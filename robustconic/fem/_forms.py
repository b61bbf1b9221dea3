"""Element matrices as fixed combinations of a region's moments on the reference triangle, for both engines."""

import functools
import itertools
from collections.abc import Iterator
from typing import Literal, TypeAlias

import numpy as np

from robustconic.kernel import ElementForm
from robustconic.polynomial import Polynomial, x, y

Kind: TypeAlias = Literal["mass", "stiffness", "load"]
Entry: TypeAlias = tuple[int, int]

SIDE_PAIRS = ((0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (2, 0))  # the kernel's metrics; the one after them is 1
_UNIT = len(SIDE_PAIRS)
_BARYCENTRIC = (1 - x - y, x, y)
_ZERO, _ONE = Polynomial(0), Polynomial(1)


def _shape_functions(order: int) -> list[Polynomial]:
    b = _BARYCENTRIC
    return list(b) if order == 1 else [p * (2 * p - 1) for p in b] + [4 * b[i] * b[(i + 1) % 3] for i in range(3)]


def _slopes(order: int, node: int) -> dict[int, Polynomial]:
    """The derivatives of a shape function by the barycentric coordinates on which it depends."""
    if node < 3:
        return {node: _ONE if order == 1 else 4 * _BARYCENTRIC[node] - 1}
    i, j = node - 3, (node - 2) % 3
    return {i: 4 * _BARYCENTRIC[j], j: 4 * _BARYCENTRIC[i]}


def _integrands(kind: Kind, order: int, entry: Entry) -> Iterator[tuple[int, Polynomial]]:
    """An entry's metrics with their polynomials. The function after the last shape function is 1."""
    if kind != "stiffness":
        functions = [*_shape_functions(order), _ONE]
        yield _UNIT, functions[entry[0]] * functions[entry[1]]
        return
    first, second = (_slopes(order, node) for node in entry)
    for metric, (a, b) in enumerate(SIDE_PAIRS):
        yield metric, sum((first.get(i, _ZERO) * second.get(j, _ZERO) for i, j in {(a, b), (b, a)}), _ZERO)


@functools.cache
def element_form(kind: Kind, order: int) -> ElementForm:
    nodes = range(3 * order)
    outputs = list(itertools.product(nodes, [len(nodes)] if kind == "load" else nodes))
    diagonal = sorted({(i, i) for output in outputs for i in output})
    entries = diagonal + [(i, j) for i, j in outputs if i < j]
    terms = [
        (number, metric, moment, int(coefficient))
        for number, entry in enumerate(entries)
        for metric, polynomial in _integrands(kind, order, entry)
        for moment, coefficient in enumerate(polynomial.coefficients)
        if coefficient
    ]

    def entry_of(entry: Entry, turn: int) -> int:
        i, j = sorted(node - node % 3 + (node - turn) % 3 if node in nodes else node for node in entry)
        return entries.index((i, j))

    turns = [[entry_of(entry, turn) for entry in entries] for turn in range(3)]
    layout = [entry_of(output, 0) for output in outputs]
    degree = 2 * order - 2 * (kind == "stiffness")
    return ElementForm(degree, *(np.array(table, np.int64) for table in (terms, entries, turns, layout)))
