import pickle
from fractions import Fraction

import numpy as np
import pytest

import robustconic as rc

POINTS = [(0, 0), (1, 0), (1, 1), (0, 1), (2, 0), (9, 9)]
CELLS = [[0, 1, 2, 3], [1, 4, 2]]
PADDED = np.array([[0, 1, 2, 3], [1, 4, 2, -1]])


@pytest.mark.parametrize(
    "connectivity",
    [CELLS, PADDED, PADDED.tolist(), np.array(CELLS, object), np.ma.masked_equal((PADDED % 99).astype("u1"), 98)],
)
def test_forms_of_the_connectivity(connectivity):
    mesh = rc.Mesh(POINTS, connectivity)
    assert (len(mesh), mesh.connectivity.tolist(), rc.integrate(1, mesh).tolist()) == (2, PADDED.tolist(), [1, 0.5])


def test_points_and_fields_are_exact_and_copied():
    points, values = (
        np.array([(x * Fraction(1, 3), y, 5) for x, y in POINTS]),
        np.array([2**60 + 3, 0, -(2**60), 0, 0, 0]),
    )
    mesh = rc.Mesh(points, CELLS[:1], {"n": values})
    points[:], values[:] = 0, 0
    for same in mesh, pickle.loads(pickle.dumps(mesh)):
        assert rc.integrate(1, same, same.field("n"), total=True) == 1 / 3


@pytest.mark.parametrize("gap", [np.ma.masked, np.nan])
def test_a_field_may_have_gaps_only_at_points_of_no_cell(gap):
    values = np.ma.array(np.ones((6, 1)))
    values[5] = gap
    mesh = rc.Mesh(POINTS, CELLS, {"u": values, "v": values[::-1]})
    assert rc.integrate(1, mesh, mesh.field("u"), total=True) == 1.5
    with pytest.raises(ValueError, match="'v' is NaN, infinite or missing at point 0"):
        mesh.field("v")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"points": [(x, y, x) for x, y in POINTS]}, "points at index 1 has another z"),
        ({"connectivity": [0, 1, 2]}, "a list of points for each cell"),
        ({"connectivity": [[0, 1, 2], [0, 1, 6]]}, "at index 1 names point 6"),
        ({"connectivity": [[0, 1, 2], [0, 1]]}, "at index 1 must name three points"),
        ({"connectivity": [[0.0, 1, 2]]}, "whole numbers"),
        ({"fields": {"u": [1, 2]}}, "one value for each point"),
        ({"fields": [1, 2]}, "fields must map names"),
        ({"midpoints": [[0, 1, 2], [0, 1, 2]]}, "midpoints at index 0 must be three points of a triangle"),
        ({"midpoints": [[-1, -1, -1], [0, 1, 7]]}, "midpoints at index 1 names point 7"),
    ],
)
def test_bad_input_is_named(arguments, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        rc.Mesh(**{"points": POINTS, "connectivity": CELLS} | arguments)
