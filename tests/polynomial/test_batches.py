import pickle
from fractions import Fraction
from math import pi

import numpy as np
import pytest
import sympy

import robustconic as rc
from robustconic import x, y
from tests.closed_forms import disc_in_box, exactly, mp, shoelace

SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
RANDOM = np.random.default_rng(0)
CENTRES, LENGTHS, ANGLES = RANDOM.random((4, 2)), RANDOM.uniform(0.3, 0.9, (2, 4)), RANDOM.uniform(-4, 4, 4)


def test_no_coefficient_of_a_far_circle_is_rounded():
    centres, radii = CENTRES + 1e9, LENGTHS[0]
    areas = [float(disc_in_box(c, r, *[(1e9, 1e9 + 1)] * 2)) for c, r in zip(centres, radii, strict=True)]
    assert rc.integrate(rc.circle(centres, radii), np.add(SQUARE, 1e9)).tolist() == areas


@pytest.mark.parametrize("shape", [rc.ellipse, rc.rectangle])
def test_each_member_gives_the_bits_of_the_single_shape(shape):
    batch = shape(CENTRES, *LENGTHS, ANGLES)
    singles = [shape(*arguments) for arguments in zip(CENTRES, *LENGTHS, ANGLES, strict=True)]
    expected = [rc.integrate(single, SQUARE, x * y, engine="exact") for single in singles]
    for same in batch, singles, list(batch), pickle.loads(pickle.dumps(batch)):
        assert rc.integrate(same, SQUARE, x * y).tolist() == expected


def test_axes_and_sides_are_exact_at_any_angle():
    products = [exactly(a) * exactly(b) for a, b in LENGTHS.T]
    assert rc.integrate(rc.ellipse(CENTRES, *LENGTHS, ANGLES)).tolist() == [float(mp.pi * p) for p in products]
    assert rc.integrate(rc.rectangle(CENTRES, *LENGTHS, ANGLES)).tolist() == list(map(float, products))


@pytest.mark.parametrize("shape", [rc.ellipse, rc.rectangle])
def test_the_angle_turns_counter_clockwise(shape):
    along = 1.9 * np.array([np.cos(0.7), np.sin(0.7)])
    assert rc.contains(shape((0, 0), 4, 0.1, [0.7, -0.7]), along).tolist() == [True, False]


def test_arguments_broadcast_and_the_batch_is_indexed_like_an_array():
    discs = rc.circle([[(0, 0)], [(1, 0)]], [1, 2, Fraction(1, 3)])
    assert (discs.shape, len(discs), discs[0].shape, discs[:, None, ::2].shape) == ((2, 3), 2, (3,), (2, 1, 2))
    assert discs[1, -1] == Fraction(1, 9) - (x - 1) ** 2 - y**2
    with pytest.raises(IndexError):
        discs[2]


def test_a_batch_keeps_its_own_copy():
    radii = np.array([1.0, 2.0])
    discs = rc.circle((0, 0), radii)
    radii[:] = 0
    assert rc.integrate(discs).tolist() == [pi, 4 * pi]


@pytest.mark.parametrize(
    "members", [[1, x, y**2], ("1", "x", "y^2"), np.array([1, x, y**2]), [1, *sympy.sympify(["x", "y**2"])]]
)
def test_a_list_of_polynomials_is_a_batch_whatever_comes_first(members):
    assert rc.integrate(1, SQUARE, members).tolist() == [1, 1 / 2, 1 / 3]


def test_a_list_of_sympy_numbers_stays_a_row_of_coefficients():
    assert rc.integrate(1, SQUARE, [sympy.Rational(1, 2), 1, 0]) == 1


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: rc.circle(CENTRES, [1, 2]), r"center \(4,\), r \(2,\)"),
        (lambda: rc.circle((0, 0), [1, -2]), "radius r at index 1 must not be negative"),
        (lambda: rc.circle([(0, 0), (0, np.nan)], 1), r"center at index \(1, 1\)"),
        (lambda: rc.ellipse((0, 0), [1, 0], 1), "semi-axis a at index 1 must be positive"),
        (lambda: rc.rectangle((0, 0), 1, [1, -1]), "height at index 1 must not be negative"),
        (lambda: rc.polygon([SQUARE, [(0, 0), (2, 0), (1, 0.5), (1, 2)]]), "at index 1 must make a convex.* vertex 2"),
        (lambda: rc.polygon(SQUARE * 2), "convex polygon, but vertex 4"),
        (lambda: rc.polygon(SQUARE[:2]), "k ≥ 3"),
        (lambda: rc.polygon(np.zeros((10_001, 2))), "the limit is 10,000"),
    ],
)
def test_bad_shapes_are_refused_by_name_and_index(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


def test_a_convex_polygon_in_either_orientation_with_idle_vertices():
    ring = [(0.1, 0), (1, 0), (2, 0), (2, 0), (2.7, 1.3), (Fraction(1, 3), 2), (0.1, 0)]
    assert rc.integrate(rc.polygon([ring, ring[::-1]]), g=x).tolist() == [float(shoelace(ring)[1])] * 2


@pytest.mark.parametrize(
    "flat", [rc.polygon([(0, 0), (1, 1), (2, 2)]), rc.polygon([(0, 0)] * 3), rc.rectangle((0, 0), 0, 1)]
)
def test_a_flat_shape_has_no_area(flat):
    assert (rc.integrate(flat), rc.integrate(~flat, SQUARE)) == (0, 1)
