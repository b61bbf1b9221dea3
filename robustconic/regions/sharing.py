"""Writes a line or conic that several curves share only once, as where rectangles touch.

Halving a cell never parts such curves, and balls cannot prove that they coincide. The region changes only on the curves
themselves, so this is not for points, for boundaries or for segments along a curve.
"""

from collections import Counter
from collections.abc import Sequence
from typing import TypeAlias

from gmpy2 import is_square, isqrt, mpq

from robustconic.regions.formula import FALSE, TRUE, Formula

Row: TypeAlias = tuple[mpq, ...]  # the coefficients of 1, x, y, x², xy and y²

_ZEROS = (mpq(0),) * 3


def factors_of(f: Sequence[mpq]) -> tuple[int, list[Row]]:
    """Return a sign and f's irreducible factors over ℚ, less any square. Their product has f's sign off its zeros.

    Each factor is scaled so that its last coefficient that is not zero is 1. The zero polynomial counts as positive.
    """
    sign = -1 if next(filter(None, reversed(f)), 0) < 0 else 1
    if not any(f[1:]):
        return sign, []
    factors = [_scaled(line + _ZEROS) for line in _lines(f)] or [_scaled(f)]
    return sign, [] if factors[:1] == factors[1:] else factors


def _scaled(f: Sequence[mpq]) -> Row:
    scale = next(filter(None, reversed(f)))
    return tuple(term / scale for term in f)


def _lines(f: Sequence[mpq]) -> list[Row]:
    """Two rational lines whose product is a multiple of f, or none."""
    k, d, e, a, b, c = f
    if a and not c:
        return [(one, x, y) for one, y, x in _lines((k, e, d, c, b, a))]
    if not c:
        return [(e, b, mpq(0)), (d, mpq(0), b)] if b and k * b == d * e else []
    # 4cf = (e + bx + 2cy)² − rest(x), which splits just where rest is a square (q + px)².
    p, q, product = _root(b * b - 4 * a * c), _root(e * e - 4 * c * k), b * e - 2 * c * d
    if p is None or q is None or p * q != abs(product):
        return []
    p = -p if product < 0 else p
    return [(e + q, b + p, 2 * c), (e - q, b - p, 2 * c)]


def _root(value: mpq) -> mpq | None:
    is_rational = value >= 0 and is_square(value.numerator) and is_square(value.denominator)
    return mpq(isqrt(value.numerator), isqrt(value.denominator)) if is_rational else None


def shared_once(
    curves: Sequence[Sequence[mpq] | None], formula: Formula
) -> tuple[list[int], list[Row], Formula] | None:
    """The same area with each curve that shares a factor replaced by its factors, or None if no curve does.

    A curve given as None is left alone. The new formula is over the curves with the returned numbers, then the factors.
    """
    factored = [(1, []) if f is None else factors_of(f) for f in curves]
    owners = Counter(factor for _, factors in factored for factor in factors)
    kept = [k for k, (_, factors) in enumerate(factored) if all(owners[factor] == 1 for factor in factors)]
    if len(kept) == len(curves):
        return None
    same = {number: 2 * node for node, number in enumerate(kept)}  # the new literal of each old node
    split = [k for k in range(len(curves)) if k not in same]
    distinct = dict.fromkeys(factor for k in split for factor in factored[k][1])
    literal_of = {factor: 2 * node for node, factor in enumerate(distinct, len(kept))}
    size = len(kept) + len(distinct)
    gates: dict[tuple[int, ...], int] = {}

    def all_of(*literals: int) -> int:
        own = set(literals) - {TRUE}
        if FALSE in own or any(literal ^ 1 in own for literal in own):
            return FALSE
        if len(own) < 2:
            return own.pop() if own else TRUE
        return gates.setdefault(tuple(sorted(own)), 2 * (size + len(gates)))

    for k in split:
        sign, factors = factored[k]
        a, b = literal_of[factors[0]], literal_of[factors[1]] if factors[1:] else TRUE
        same[k] = all_of(all_of(a, b) ^ 1, all_of(a ^ 1, b ^ 1) ^ 1) ^ (sign > 0)
    for node, gate in enumerate(formula.gates, formula.size):
        same[node] = all_of(*(same[literal >> 1] ^ literal & 1 for literal in gate))
    root = formula.root if formula.root < 0 else same[formula.root >> 1] ^ formula.root & 1
    return kept, list(distinct), Formula(size, tuple(gates), root)
