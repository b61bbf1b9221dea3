"""Crossings: the kernel against the exact engine, and both against what holds for any true answer."""

import math
from fractions import Fraction

import numpy as np
from gmpy2 import mpq

import robustconic as rc
from fuzz import predicates
from fuzz.examples import require, require_same_bits
from robustconic import kernel
from robustconic.families.algebra import combine, derivative, through, times, value
from robustconic.families.parts import any_conic, axes_at, exact, nudge, rounded


def draw(dice):
    """Draw a conic and a segment as for the predicates, and a second conic that comes close to a coincidence."""
    example = predicates.draw(dice)
    f, point = exact(np.array(example["f"])), exact(np.array(example["point"]))
    if dice.one_in(2):
        point = dice.integers(2, 2)
        f = through([c * dice.integer(0, 1) for c in dice.integers(6, 3)], point)
    h = dice.pick((_through_point, _touching, _mirrored, _nearly_equal, _small_integers))(dice, f, point)
    try:
        h = rounded(h)
    except OverflowError:
        h = rounded(any_conic(dice))
    return {
        "f": rounded(f).tolist(),
        "h": (nudge(dice, h) if dice.one_in(6) else h).tolist(),
        "ends": [example["triangle"][0], dice.pick((example["triangle"][1], rounded(point).tolist()))],
    }


def _through_point(dice, f, point):
    return through(any_conic(dice), point)


def _touching(dice, f, point):
    """f plus its tangent times a line: the conics touch, and osculate if that line passes through the point too."""
    tangent = through([0, *(value(derivative(f, axis), point) for axis in ((1, 0), (0, 1)))], point)
    line = dice.pick((dice.integers(3, 3), through(dice.integers(3, 3), point), tangent, axes_at(dice, point)[0]))
    return combine((mpq(1), f), (mpq(1), times(tangent, line)))


def _mirrored(dice, f, point):
    """f plus a polynomial in x alone, so that crossings share their x."""
    constant, x, xx = dice.integers(3, 3)
    return combine((mpq(1), f), (mpq(1), [constant, x, 0, xx, 0, 0]))


def _nearly_equal(dice, f, point):
    return combine((mpq(1), f), (dice.small(10, 60), through(any_conic(dice), point)))


def _small_integers(dice, f, point):
    return [c * dice.integer(0, 1) for c in dice.integers(6, 3)]


def engines_agree(examples):
    """Every instruction set gives the exact engine's bits, and those pass checks that share nothing with either."""
    for example in examples:
        f, h, (a, b) = example["f"], example["h"], example["ends"]
        with kernel.using("none"):
            on_conic, on_segment = _or_none(rc.crossings, f, h), _or_none(rc.segment_crossings, f, a, b)
        count = rc.segment_intersection_count(f, a, b)
        require(count == (rc.OVERLAP if on_segment is None else len(_points(on_segment))), "the count differs")
        for points, conics in (on_conic, (f, h)), (on_segment, (f,)):
            for point in () if points is None else _points(points):
                require(all(_may_vanish_near(conic, point) for conic in conics), f"{point} is no crossing")
        for name in kernel.instruction_sets():
            with kernel.using(name):
                _require_same(_or_none(rc.crossings, h, f), on_conic, f"crossings on {name}")
                _require_same(_or_none(rc.segment_crossings, f, a, b), on_segment, f"segment_crossings on {name}")


def draw_near_tie(dice):
    """Draw two conics, which will be moved through a point that is within 2⁻ᵇⁱᵗˢ ulp of a tie between floats."""
    point = rounded([dice.sign() * dice.small(0, 8) for _ in "xy"])
    f = any_conic(dice)
    h = combine((mpq(1), f), (dice.small(0, 30), any_conic(dice))) if dice.one_in(2) else any_conic(dice)
    offset = dice.sign() * dice.integer(20, 70)
    return {"f": rounded(f).tolist(), "h": rounded(h).tolist(), "point": point.tolist(), "bits": offset}


def near_tie_rounds_right(examples):
    """Only here does a ball that is too narrow show, as elsewhere its middle rounds the right way regardless."""
    for example in examples:
        (x, y), bits = example["point"], example["bits"]
        point = [mpq(x) + mpq(math.ulp(x)) * (mpq(1, 2) + mpq(1 if bits > 0 else -1, 2 ** abs(bits))), mpq(y)]
        f, h = (rc.Polynomial(through(exact(np.array(example[name])), point)) for name in "fh")
        expected = rounded(point).tolist()
        for name in kernel.instruction_sets():
            with kernel.using(name):
                for found in _or_none(rc.crossings, f, h), _or_none(rc.segment_crossings, f, (-4, y), (4, y)):
                    require(found is None or expected in found.tolist(), f"{name} misses {expected}")


def _or_none(function, *arguments):
    try:
        return function(*arguments)
    except ValueError as error:
        if "infinitely many" not in str(error):
            raise
        return None


def _require_same(found, expected, what):
    require((found is None) == (expected is None), f"{what}: only one engine finds infinitely many")
    if expected is not None:
        require_same_bits(found, expected, what)


def _points(padded):
    return [point for point in padded.tolist() if not np.isnan(point[0])]


def _may_vanish_near(f, point):
    """Whether f's Taylor expansion leaves room for a zero within half an ulp of each coordinate."""
    if not np.isfinite(point).all():
        return True
    (k, d, e, a, b, c), (x, y) = map(Fraction, f), map(Fraction, point)
    dx, dy = (Fraction(math.ulp(coordinate)) / 2 for coordinate in point)
    room = abs(d + 2 * a * x + b * y) * dx + abs(e + b * x + 2 * c * y) * dy
    room += abs(a) * dx * dx + abs(b) * dx * dy + abs(c) * dy * dy
    return abs(k + x * (d + a * x + b * y) + y * (e + c * y)) <= room
