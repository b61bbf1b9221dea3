"""The algebra of regions."""

from __future__ import annotations

import functools
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from robustconic.parsing import rows
from robustconic.parsing.arrays import Numbers, broadcast
from robustconic.parsing.factors import Factor
from robustconic.parsing.forms import Form
from robustconic.parsing.text import MAX_NESTING
from robustconic.regions.curves import Curve
from robustconic.regions.formula import FALSE, ONE_CURVE, TRUE, Formula

MAX_CURVES = 10_000
_PICKLE_VERSION = 1


class Regional:
    """Whatever stands for a region under ``&``, ``|`` and ``~``."""

    __slots__ = ()

    # NumPy then leaves an operator between an array and one of these to this class, without rounding anything.
    __array_ufunc__ = None

    def _region(self) -> Region:
        raise NotImplementedError

    def __and__(self, other: Regional) -> Region:
        return conjunction([self._region(), _operand(other)])

    def __or__(self, other: Regional) -> Region:
        return disjunction([self._region(), _operand(other)])

    if not TYPE_CHECKING:  # these are reached only to refuse the other operand
        __rand__, __ror__ = __and__, __or__

    def __invert__(self) -> Region:
        region = self._region()
        return _from_node(region._node, not region._negated)


def _operand(value: object) -> Region:
    if not isinstance(value, Regional):
        raise TypeError(
            f"& and | join regions and polynomials, not {type(value).__name__}: put each comparison in brackets, as in "
            "(x >= 0) & (y >= 0), and pass text or a list through region()"
        )
    return value._region()


class Region(Regional):
    """A part of the plane that conics bound, or a batch of such parts. It is immutable.

    Make one with `region`, by comparing polynomials, or with ``&``, ``|`` and ``~``. It goes wherever f goes.

    Examples
    --------
    >>> import robustconic as rc
    >>> half_disc = rc.circle((0, 0), 1) & (rc.y >= 0)
    >>> half_disc
    <Region of 2 curves>
    >>> half_disc.curves
    (Polynomial('1 - x^2 - y^2'), Polynomial('y'))
    """

    __slots__ = ("_negated", "_node")
    _node: _Node
    _negated: bool

    def __init__(self) -> None:
        raise TypeError("a Region comes from region(f), from a comparison of polynomials, or from &, | and ~")

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the batch."""
        return self._node.shape

    @property
    def curves(self) -> tuple[Any, ...]:
        """The polynomials that bound it, in the order written, and each once."""
        return tuple(curve.as_polynomial(curve) for curve in compiled(self)[0])

    def _region(self) -> Region:
        return self

    def __getitem__(self, key: Any) -> Region:
        shape = np.broadcast_to(0, self.shape)[key].shape
        curves, formula = compiled(self)
        pick = functools.partial(rows.picked, shape=self.shape, key=key)
        return assembled([curve.mapped(pick) for curve in curves], formula, shape)

    def __len__(self) -> int:
        if not self.shape:
            raise TypeError("a single region has no length")
        return self.shape[0]

    def __iter__(self) -> Iterator[Region]:
        return (self[index] for index in range(len(self)))

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "a region has no truth value: write (1 <= p) & (p <= 4) for 1 <= p <= 4, and a & b, a | b and ~a for "
            "a and b, a or b and not a"
        )

    if not TYPE_CHECKING:

        def __sub__(self, other: object) -> NoReturn:
            raise TypeError("unsupported operand for - or ^: a Region. Write a & ~b for the part of a that is not in b")

        __rsub__ = __xor__ = __rxor__ = __sub__

    def __repr__(self) -> str:
        count = len(compiled(self)[0])
        batch = f", in a batch of shape {self.shape}" if self.shape else ""
        return f"<Region of {count:,} curve{'s' * (count != 1)}{batch}>"

    def __getstate__(self) -> dict[str, Any]:
        """Flat, so that a long chain needs no deep recursion, and free of internal classes."""
        curves, formula = compiled(self)
        plain = [
            ([(numbers.array, int(form), degree) for numbers, form, degree in f], level.array, sign, as_polynomial)
            for f, level, sign, as_polynomial in curves
        ]
        return {"version": _PICKLE_VERSION, "curves": plain, "formula": tuple(formula), "shape": self.shape}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] != _PICKLE_VERSION:
            raise ValueError(f"this Region was stored in format {state['version']}, which needs a later robustconic")
        curves = [
            Curve(tuple(Factor(Numbers(a, 1), Form(form), n) for a, form, n in f), Numbers(level, 0), *rest)
            for f, level, *rest in state["curves"]
        ]
        region = assembled(curves, Formula(*state["formula"]), state["shape"])
        self._node, self._negated = region._node, region._negated


class _Node:
    """A curve, or the conjunction of regions. Building one costs the same however long the chain that it extends."""

    __slots__ = ("compiled", "count", "curve", "depth", "operands", "shape")

    def __init__(self, curve: Curve | None, operands: Sequence[Region], shape: tuple[int, ...]) -> None:
        self.curve, self.operands, self.shape = curve, operands, shape
        self.count: int = sum(operand._node.count for operand in operands) if curve is None else 1  # at most
        self.depth: int = max((operand._node.depth + (not _continues(operand)) for operand in operands), default=0)
        self.compiled: tuple[tuple[Curve, ...], Formula] | None = None if curve is None else ((curve,), ONE_CURVE)


def _from_node(node: _Node, negated: bool) -> Region:
    region = object.__new__(Region)
    region._node, region._negated = node, negated
    return region


def _continues(operand: Region) -> bool:
    """Whether the operand of a conjunction is one itself."""
    return operand._node.curve is None and not operand._negated


def of_curve(curve: Curve) -> Region:
    return _from_node(_Node(curve, (), curve.batch), False)


def conjunction(operands: Sequence[Region], shape: tuple[int, ...] = ()) -> Region:
    """The part that all the regions share, in a batch that includes `shape`."""
    shapes = {operand.shape: f"operand {position}" for position, operand in enumerate(operands)}
    node = _Node(None, operands, broadcast(batch=shape, **{name: own for own, name in shapes.items()}))
    if node.depth > MAX_NESTING:
        raise ValueError(f"the region has more than {MAX_NESTING} levels of nesting")
    if node.count > MAX_CURVES:
        node.count = len(_compile(node)[0])
        check_count(node.count)
    return _from_node(node, False)


def disjunction(operands: Iterable[Region], shape: tuple[int, ...] = ()) -> Region:
    return ~conjunction([~operand for operand in operands], shape)


def check_count(curves: int) -> None:
    if curves > MAX_CURVES:
        raise ValueError(f"the region has {curves:,} curves, and the limit is {MAX_CURVES:,}")


def compiled(region: Region) -> tuple[tuple[Curve, ...], Formula]:
    """The distinct curves in the order written, and the formula over them."""
    curves, formula = _compile(region._node)
    return curves, formula._replace(root=formula.root ^ 1) if region._negated else formula


def assembled(curves: Sequence[Curve], formula: Formula, shape: tuple[int, ...]) -> Region:
    """The inverse of `compiled`."""
    nodes = [of_curve(curve) for curve in curves]

    def region_of(literal: int) -> Region:
        region = conjunction([]) if literal < 0 else nodes[literal >> 1]
        return ~region if literal & 1 else region

    for gate in formula.gates:
        nodes.append(conjunction([region_of(literal) for literal in gate]))
    root = region_of(formula.root & ~1)
    if len(curves) > 1 or formula.root < 0:
        # The gates may meet the curves in another order, or not at all. So the whole plane, written with each, leads.
        plane = disjunction([conjunction([]), *nodes[: len(curves)]])
        root = conjunction([plane, root], shape)
    elif root.shape != shape:
        root = conjunction([root], shape)
    return ~root if formula.root & 1 else root


def _compile(root: _Node) -> tuple[tuple[Curve, ...], Formula]:
    if root.compiled is None:
        root.compiled = _Compiler().result(root)
    return root.compiled


class _Compiler:
    """Numbers the distinct curves and gates in one sequence, as it meets them, and then puts the curves first."""

    def __init__(self) -> None:
        self._numbers: dict[Hashable, int] = {}
        self._literals: dict[_Node, int] = {}
        self._curves: dict[int, Curve] = {}
        self._gates: dict[int, tuple[int, ...]] = {}

    def result(self, root: _Node) -> tuple[tuple[Curve, ...], Formula]:
        literal = self._literal(root)
        place = {node: 2 * position for position, node in enumerate([*self._curves, *self._gates])}

        def moved(old: int) -> int:
            return old if old < 0 else place[old >> 1] + old % 2

        gates = tuple(tuple(map(moved, gate)) for gate in self._gates.values())
        return tuple(self._curves.values()), Formula(len(self._curves), gates, moved(literal))

    def _literal(self, node: _Node) -> int:
        if node not in self._literals:
            self._literals[node] = self._gate(node) if node.curve is None else self._leaf(node.curve)
        return self._literals[node]

    def _leaf(self, curve: Curve) -> int:
        number = self._numbers.setdefault(curve.fingerprint(), len(self._numbers))
        self._curves.setdefault(number, curve)
        return 2 * number

    def _gate(self, node: _Node) -> int:
        literals = {self._literal(operand._node) ^ operand._negated for operand in _flattened(node)} - {TRUE}
        if FALSE in literals or len(literals) < 2:
            return FALSE if FALSE in literals else literals.pop() if literals else TRUE
        gate = tuple(sorted(literals))
        number = self._numbers.setdefault(gate, len(self._numbers))
        self._gates[number] = gate
        return 2 * number


def _flattened(node: _Node) -> Iterator[Region]:
    """The operands of a chain of conjunctions, from left to right."""
    waiting, seen = list(reversed(node.operands)), set()
    while waiting:
        operand = waiting.pop()
        if not _continues(operand):
            yield operand
        elif operand._node not in seen:
            seen.add(operand._node)
            waiting += reversed(operand._node.operands)
