from fractions import Fraction
from math import pi
from pathlib import Path

import numpy as np
import pytest

import robustconic as rc
from robustconic import x
from tests.closed_forms import disc_in_box, shoelace

SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
BOW_TIE = [(0, 0), (1, 1), (1, 0), (0, 1)]
U = [(0, 0), (3, 0), (3, 2), (2, 2), (2, 1), (1, 1), (1, 2), (0, 2)]
engines = pytest.mark.parametrize("engine", ["auto", "exact"])


@engines
def test_a_concave_polygon_from_any_vertex_in_either_orientation(engine):
    area = disc_in_box((1.4, 0.9), 1.2, (0, 3), (0, 2)) - disc_in_box((1.4, 0.9), 1.2, (1, 2), (1, 2))
    rings = [np.roll(U, k, axis=0)[::way] for k in range(8) for way in (1, -1)]
    assert rc.integrate(rc.circle((1.4, 0.9), 1.2), rings, engine=engine).tolist() == [float(area)] * 16


@engines
@pytest.mark.parametrize("scale", [1, 2.0**-300, Fraction(1, 3)])
def test_stars_have_the_moments_of_the_shoelace_formula(scale, engine):
    random = np.random.default_rng(2)
    turns = np.linspace(0, 2 * pi, 15, endpoint=False)
    stars = random.uniform(0.1, 1, (4, 15, 1)) * np.c_[np.cos(turns), np.sin(turns)] + 0.3
    stars = np.vectorize(type(scale / 1))(stars) * scale
    assert rc.integrate(1, stars, x, engine=engine).tolist() == [float(shoelace(star)[1]) for star in stars]


@pytest.mark.parametrize(
    ("ring", "area"),
    [
        (SQUARE + SQUARE[-1:] * 3, 1),
        (SQUARE + SQUARE[:1] * 3, 1),
        ([(0, 0), (0.5, 0), (0.5, 0), *SQUARE[1:]], 1),
        ([(0, 0), (3, 0), *SQUARE[1:]], 1),
        ([(0, 0), (1, 1), (2, 0), (2, 2), (1, 1), (0, 2)], 2),
        ([(0, 0), (4, 0), (4, 4), (0, 4), (0, 0), (1, 1), (1, 3), (3, 3), (3, 1), (1, 1)], 12),
        ([(0, 0), (1, 1), (3, 3), (2, 2)], 0),
        ([(1, 1)] * 5, 0),
    ],
    ids=["padded", "closed", "collinear", "spike", "pinched", "keyhole", "flat", "a point"],
)
def test_sides_may_repeat_and_touch(ring, area):
    assert rc.integrate(1, [ring, ring[::-1]]).tolist() == [area, area]


@pytest.mark.parametrize("number", [float, lambda value: Fraction(value) / 3])
@pytest.mark.parametrize("first", range(1, 10))
def test_the_crossing_sides_are_named_wherever_the_twist_lies(first, number):
    turns = np.linspace(0, 2 * pi, 12, endpoint=False)
    ring = np.vectorize(number)(np.c_[np.cos(turns), np.sin(turns)])
    ring[[first, first + 1]] = ring[[first + 1, first]]
    with pytest.raises(ValueError, match=f"sides {first - 1}-{first} and {first + 1}-{first + 2} cross"):
        rc.integrate(1, ring)


def test_an_empty_batch():
    assert (rc.integrate(x, np.zeros((2, 0, 5, 2))).shape, rc.integrate(x, np.zeros((0, 5, 2)), total=True)) == (
        (2, 0),
        0,
    )


def test_triangles_is_another_name_for_cells():
    assert rc.integrate(1, triangles=SQUARE) == rc.integrate(1, cells=SQUARE) == 1
    with pytest.raises(TypeError, match="not both"):
        rc.integrate(1, SQUARE, triangles=SQUARE)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (BOW_TIE, "cells crosses itself: sides 0-1 and 2-3 cross"),
        ([[SQUARE, SQUARE], [BOW_TIE, BOW_TIE]], r"at index \(1, 0\) crosses itself"),
        ([(0, 0), (1, 0), (1, 1), (0.5, -5e-324), (0, 1)], "sides 0-1 and (2-3|3-4) cross"),
        ([(0, 0), (1, 1), (2, 2), (2, 0), (1, 1), (0, 2)], "cross or wind twice at vertex [14]"),
        (SQUARE * 2, "wind twice"),
        (np.broadcast_to(0.0, (10**6 + 1, 2)), "1,000,001 vertices, and the limit is 1,000,000"),
        (SQUARE[:2], r"\(..., k, 2\) for polygons, not \(2, 2\)"),
        ([*SQUARE, (0, np.nan)], r"cells at index \(4, 1\) must be a number"),
        ([SQUARE, SQUARE[:3]], "cells at index 1 must have length 4"),
        (rc.polygon(SQUARE), "not Region: join it to f by &"),
        (Path("plate.msh"), "use read_mesh"),
        (x, "g= for an integrand"),
    ],
)
def test_bad_cells_are_named(cells, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        rc.integrate(-1, cells)
