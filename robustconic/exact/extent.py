"""A box about a region of the plane."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from gmpy2 import isqrt, mpq

from robustconic._rounding import exponent
from robustconic.exact.arrangement import Arrangement
from robustconic.exact.conic import Coefficients, Conic
from robustconic.exact.surd import sign
from robustconic.kinds import ConicKind
from robustconic.regions import TRUE, Formula

_FEW = 12  # curves: of more, a few lines are tried first, as an arrangement costs their number squared
_DIRECTIONS = 8
_VAST = mpq(2) ** 256


class Box(NamedTuple):
    x0: mpq
    y0: mpq
    x1: mpq
    y1: mpq


class _Far(NamedTuple):
    """A node has the value `truth` outside the boxes, but for a set without area."""

    truth: bool
    boxes: list[Box]


def extent(curves: Sequence[Coefficients], formula: Formula) -> Box | None:
    """Return a box that holds all of the region's area, or None if that has infinite extent."""
    if len(curves) > _FEW and _holds_along_a_ray(curves, formula):
        return None
    far = [_far_from_curve(Conic(f)) for f in curves]

    def of_literal(literal: int) -> _Far | None:
        found = far[literal >> 1]
        return found and _Far(found.truth != literal % 2, found.boxes)

    for gate in formula.gates:
        known = [found for found in map(of_literal, gate) if found]
        if bounded := [_hull(found.boxes) for found in known if not found.truth]:
            far.append(_Far(False, [min(bounded, key=lambda box: max(box.x1 - box.x0, box.y1 - box.y0))]))
        elif len(known) == len(gate):
            far.append(_Far(True, [box for found in known for box in found.boxes]))
        else:
            far.append(_far_from_gate(curves, formula, [literal for literal in gate if not of_literal(literal)], known))
    found = _Far(formula.root == TRUE, []) if formula.root < 0 else of_literal(formula.root)
    return None if found is None or found.truth else _hull(found.boxes)


def _holds_along_a_ray(curves: Sequence[Coefficients], formula: Formula) -> bool:
    """Whether the region holds the far end of one of a few rays that lie in no curve, and with it some area there."""
    if all(f[4] * f[4] < 4 * f[3] * f[5] for f in curves):
        return False  # ellipses alone are settled sooner
    normals = sorted(_angle(f) for f in curves if any(f[1:3]) and not any(f[3:]))
    gaps = [(after - before, before) for before, after in pairwise([*normals, *(a + math.tau for a in normals[:1])])]
    width, start = max(gaps, default=(0, 0))
    across = start + width / 2  # half-planes that share a cone, and their complements, leave a gap opposite its axis
    ways = [(mpq(math.cos(across)), mpq(math.sin(across))), (1, 0), (0, 1), (1, 1), (1, -1)]
    for dx, dy in [*ways, *((-dx, -dy) for dx, dy in ways)]:
        leading = [(f[3] * dx + f[4] * dy) * dx + f[5] * dy * dy or f[1] * dx + f[2] * dy or f[0] for f in curves]
        off_curves = all(term or not any(f) for term, f in zip(leading, curves, strict=True))
        if off_curves and formula.holds([term >= 0 for term in leading]):
            return True
    return False


def _angle(line: Coefficients, sense: int = 1) -> float:
    """Return about the direction in which sense·line grows."""
    size = (abs(line[1]) + abs(line[2])) * sense
    return math.atan2(line[2] / size, line[1] / size)


def _hull(boxes: list[Box]) -> Box:
    x0, y0, x1, y1 = zip(*boxes or [Box(*[mpq(0)] * 4)], strict=True)
    return Box(min(x0), min(y0), max(x1), max(y1))


def _far_from_curve(conic: Conic) -> _Far | None:
    if conic.minor > 0:
        if conic.a * conic.determinant >= 0:
            return _Far(conic.a > 0, [])
        (x, y), scale = conic.centre(), -conic.determinant / (conic.minor * conic.minor)
        dx, dy = _root_above(conic.c * scale), _root_above(conic.a * scale)
        return _Far(conic.a > 0, [Box(x - dx, y - dy, x + dx, y + dy)])
    if conic.kind() in (ConicKind.EMPTY, ConicKind.PLANE, ConicKind.DOUBLE_LINE):
        return _Far(sign(conic.a + conic.c + conic.k) >= 0, [])
    return None


def _root_above(value: mpq) -> mpq:
    """Return a short number a little above the square root."""
    scale = mpq(2) ** (8 - exponent(value) // 2)
    return (isqrt(math.floor(value * scale * scale)) + 1) / scale


def _far_from_gate(
    curves: Sequence[Coefficients], formula: Formula, literals: list[int], true_far_away: list[_Far]
) -> _Far | None:
    """The conjunction of literals that each change far away, and of others that do not."""
    lines = [k for k in literals if k >> 1 < formula.size and not any(curves[k >> 1][3:])]
    few = _spread(curves, lines) if len(lines) > _FEW else lines
    planes: list[Coefficients] = [[-c if k % 2 else c for c in curves[k >> 1][:3]] for k in few]
    planes += [side for k in literals if k >> 1 < formula.size and not k % 2 for side in _sides(Conic(curves[k >> 1]))]
    if box := _box_of_planes(planes[: 4 * _FEW]):
        return _Far(False, [box])
    for chosen in [few, literals] if len(lines) > _FEW else [literals]:
        gates = (*formula.gates, tuple(chosen))
        part, kept = Formula(formula.size, gates, 2 * (formula.size + len(gates) - 1)).reduced([0] * formula.size)
        found = _far_from_arrangement([curves[number] for number in kept], part)
        if found and not found.truth:
            return found
    return found and _Far(True, found.boxes + [box for other in true_far_away for box in other.boxes])


def _sides(conic: Conic) -> list[Coefficients]:
    """Return two half-planes that hold a strip, which is a concave f with straight level curves. Otherwise none."""
    if conic.minor or conic.determinant or conic.a + conic.c >= 0:
        return []
    lead, x, y, offset = (conic.a, conic.a, conic.b, conic.d) if conic.a else (conic.c, conic.b, conic.c, conic.e)
    squared = offset * offset - lead * conic.k  # lead·f = ((x, y)·p + offset)² − squared
    reach = _root_above(squared) if squared > 0 else 0
    return [(reach + offset, x, y), (reach - offset, -x, -y)]


def _box_of_planes(planes: Sequence[Coefficients]) -> Box | None:
    """Clip a vast square by half-planes. Return None if what is left touches the square, or if nothing is left."""
    ring = [(-_VAST, -_VAST), (_VAST, -_VAST), (_VAST, _VAST), (-_VAST, _VAST)]
    for constant, along_x, along_y in planes:
        values = [constant + along_x * x + along_y * y for x, y in ring]
        kept = []
        for k, (x, y) in enumerate(ring):
            (x0, y0), before, here = ring[k - 1], values[k - 1], values[k]
            if before * here < 0:
                kept.append(((x * before - x0 * here) / (before - here), (y * before - y0 * here) / (before - here)))
            if here >= 0:
                kept.append((x, y))
        ring = kept
    box = _hull([Box(x, y, x, y) for x, y in ring])
    return box if ring and max(map(abs, box)) < _VAST else None


def _spread(curves: Sequence[Coefficients], lines: list[int]) -> list[int]:
    """Return the lines whose normals come nearest to a few directions, from either side. They bound what all do."""
    angles = {literal: _angle(curves[literal >> 1], -1 if literal % 2 else 1) for literal in lines}
    ways = [(k * math.tau / _DIRECTIONS, sense) for k in range(_DIRECTIONS) for sense in (1, -1)]
    return sorted({min(lines, key=lambda line: sense * (angles[line] - way) % math.tau) for way, sense in ways})


def _far_from_arrangement(curves: list[Coefficients], formula: Formula) -> _Far | None:
    """Beyond the outer stops nothing changes along the strips. Strips in two directions leave a parallelogram."""
    truths, bands = set(), []
    for attempt in range(2):
        arrangement = Arrangement(curves, attempt)
        low, high = (arrangement.stops[0].low, arrangement.stops[-1].high) if arrangement.stops else (mpq(0), mpq(0))
        truths |= {
            formula.holds(signs) for t in (low - 1, high + 1) for signs in arrangement.strip(None, None, t).signs
        }
        if len(truths) > 1:
            return None
        bands.append((arrangement.shear, (low, high)))
    (first, ts), (second, us) = bands
    ys = [(t - u) / (second - first) for t in ts for u in us]
    xs = [t + first * (t - u) / (second - first) for t in ts for u in us]
    return _Far(truths.pop(), [Box(min(xs), min(ys), max(xs), max(ys))])
