"""Regions from every way of writing them."""

import functools
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from robustconic.parsing import rows, text
from robustconic.parsing.arrays import Numbers, broadcast
from robustconic.parsing.factors import Factor, common_batch
from robustconic.parsing.forms import Form
from robustconic.parsing.interval import NOT_NEGATIVE, bounds
from robustconic.parsing.symbolic import is_symbolic, logic_of
from robustconic.parsing.text import Logic
from robustconic.polynomial import batches
from robustconic.polynomial.algebra import from_terms
from robustconic.polynomial.comparisons import curve
from robustconic.polynomial.fields import holds, read_factors
from robustconic.regions import Curve, Formula, Region, Regional
from robustconic.regions.region import assembled, check_count, compiled, conjunction, disjunction, of_curve
from robustconic.typing import Between, RegionLike


def region(f: RegionLike, between: Between = NOT_NEGATIVE) -> Region:
    """The region where ``between[0] ≤ f ≤ between[1]``.

    Parameters
    ----------
    f : polynomial of degree at most 2, in any form; or text or a list that spells a region
        Arrays are copied.
    between : (lower, upper)
        Each may be infinite, or an array.

    Examples
    --------
    >>> from robustconic import integrate
    >>> integrate(region("x^2 + y^2", between=(1, 2)))
    3.141592653589793
    >>> region("1 <= x^2 + y^2 <= 4 and not y >= 0")
    <Region of 3 curves>
    """
    return any_region(f, "f", between)


def union(shapes: RegionLike | Iterable[RegionLike]) -> Region:
    """The union of a list of regions or polynomials, or of a batch along its last axis.

    Examples
    --------
    >>> from robustconic import circle, integrate
    >>> integrate(union(circle([(0, 0), (2, 0), (4, 0), (6, 0)], 0.5)))
    3.141592653589793
    """
    return disjunction(*_members(shapes))


def intersection(shapes: RegionLike | Iterable[RegionLike]) -> Region:
    """The intersection of a list of regions or polynomials, or of a batch along its last axis.

    Examples
    --------
    >>> from robustconic import integrate
    >>> integrate(intersection(["x >= 0", "y >= 0", "x + y <= 1"]))
    0.5
    """
    return conjunction(*_members(shapes))


def read_region(value: Any, name: str, between: object) -> Region | None:
    """The region that `value` is or spells, or None if it is a polynomial."""
    found = None
    if isinstance(value, Region):
        found = value
    elif holds(value, _spells_region):
        found = _stack([any_region(member, f"{name}[{k}]") for k, member in enumerate(value)], name)
    elif isinstance(value, str) or is_symbolic(value):
        try:
            found = _spelt(value)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
    elif hasattr(type(value), "__geo_interface__"):
        raise TypeError(f"{name} must be a region, not {type(value).__name__}: give it as cells, or use polygon()")
    if found is not None and between is not NOT_NEGATIVE and not _is_default(between):
        raise ValueError(f"{name} is a region, so between cannot be given: put the bounds in the region")
    return found


def band_curves(f: tuple[Factor, ...], lower: Numbers, upper: Numbers) -> list[Curve]:
    """The curves of lower ≤ f ≤ upper, but for a bound that is infinite throughout."""
    ends = (lower, 1), (upper, -1)
    return [curve(f, level, sign) for level, sign in ends if not np.all(level.array == -sign * math.inf)]


def _is_default(between: Any) -> bool:
    return type(between) is tuple and list(map(type, between)) == [int, float] and between == NOT_NEGATIVE


def any_region(value: object, name: str, between: object = NOT_NEGATIVE) -> Region:
    """The region that `value` is, spells, or as a polynomial bounds."""
    if (found := read_region(value, name, between)) is not None:
        return found
    if isinstance(value, (list, tuple)) and not value:
        return conjunction([], (0,))
    f, (lower, upper) = read_factors(value, name, 2, inequality=True), bounds(between)
    shape = broadcast(**{name: common_batch(f), "between[0]": lower.batch, "between[1]": upper.batch})
    return conjunction([of_curve(c.mapped(rows.frozen)) for c in band_curves(f, lower, upper)], shape)


def _spells_region(value: object) -> bool:
    try:
        return isinstance(value, Region) or _spelt(value) is not None
    except ValueError:
        return False  # whoever reads it as a polynomial tells why


def _spelt(value: object) -> Region | None:
    """The region of text or of a SymPy expression, if it is more than one inequality."""
    if isinstance(value, str):
        return _from_text(value)
    logic = logic_of(value)
    return logic and _from_logic(logic)


@functools.lru_cache(maxsize=128)
def _from_text(value: str) -> Region | None:
    parsed = text.parse_region(value) if text.may_spell_region(value) else None
    return _from_logic(parsed) if isinstance(parsed, Logic) else None


def _from_logic(logic: Logic) -> Region:
    operands = [_from_logic(part) if isinstance(part, Logic) else from_terms(part)._region() for part in logic.operands]
    if logic.operator == "not":
        return ~operands[0]
    return conjunction(operands) if logic.operator == "and" else disjunction(operands)


def _members(shapes: object) -> tuple[list[Region], tuple[int, ...]]:
    """The regions to be joined, and the shape of the batch that is left."""
    if isinstance(shapes, Iterable) and not isinstance(shapes, (str, np.ndarray, Regional)):
        return [any_region(shape, f"shapes[{k}]") for k, shape in enumerate(shapes)], ()
    batch = any_region(shapes, "shapes")
    if not batch.shape:
        return [batch], ()
    check_count(batch.shape[-1])
    return [batch[..., k] for k in range(batch.shape[-1])], batch.shape[:-1]


def _stack(members: Sequence[Region], name: str) -> Region:
    """The regions as a batch with a new first axis. Those that are built alike share their curves."""
    shape = (len(members), *broadcast(**{f"{name}[{k}]": member.shape for k, member in enumerate(members)}))
    parts = [compiled(member) for member in members]
    kinds: dict[tuple[Formula, tuple[Any, ...]], list[int]] = {}
    for k, (curves, formula) in enumerate(parts):
        kinds.setdefault((formula, tuple(map(_kind, curves))), []).append(k)
    options = []
    for (formula, _), own in kinds.items():
        chosen = np.isin(np.arange(len(members)), own)
        by_member = [parts[k if is_own else own[0]][0] for k, is_own in enumerate(chosen)]
        option = assembled([_stack_curves(alike, shape[1:]) for alike in zip(*by_member, strict=True)], formula, shape)
        switch = Numbers(np.where(chosen, 1.0, -1.0).reshape(-1, *[1] * len(shape)), 1)
        options.append(option if chosen.all() else option & of_curve(curve((Factor(switch, Form.COEFFICIENTS, 0),))))
    return disjunction(options)


def _kind(curve: Curve) -> tuple[Any, ...]:
    return curve.sign, *((f.form, f.degree) if f.nodal else f.degree for f in curve.f)


def _stack_curves(alike: Sequence[Curve], shape: tuple[int, ...]) -> Curve:
    widen: Callable[[Numbers], Numbers] = functools.partial(rows.broadcast_to, shape=shape)
    wide = [member.mapped(widen) for member in alike]
    f = tuple(batches.stack(factors) for factors in zip(*(member.f for member in wide), strict=True))
    return curve(f, Numbers(rows.stacked([member.level.array for member in wide], 0), 0), alike[0].sign)
