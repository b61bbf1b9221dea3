import pickle

import numpy as np
import pytest

import robustconic as rc
from robustconic.arguments import Problem
from robustconic.integrals.explanation import Explanation

INF = float("inf")
UNIT = [(0, 0), (1, 0), (0, 1)]


def explanation(f, triangle=UNIT, between=(0, INF), bits=106, reason=0):
    return Explanation(Problem(f, triangle, 1, between), 0.25, reason > 0, bits, reason)


def test_one_case_tells_the_kind_the_crossings_and_the_pieces():
    assert str(explanation("1 - x^2 - y^2", [(1, 0), (1, 1), (0, 1)])).splitlines() == [
        "The integral is 0.25.",
        "The conic f = 0 is an ellipse.",
        "  crossings: vertex 0, vertex 2",
        "  pieces: 1",
        "    1. two vertices on the conic; f ≤ 0 outside a segment",
        "       (0, 1) (1, 0) (1, 1)",
        "Settled by the kernel in compensated arithmetic (106 bits).",
    ]


@pytest.mark.parametrize(
    ("arguments", "phrases"),
    [
        ({"f": "x", "reason": 1, "bits": 0}, ["a line", "all of side 2-0", "not a float64", "rational arithmetic"]),
        ({"f": "xy - 1/8", "reason": 3, "bits": 1280}, ["a hyperbola", "2 on side 1-2", "cancellation", "1,280 bits"]),
        ({"f": "xy - 1/4"}, ["crossings: a touch on side 1-2"]),
        ({"f": "-1", "bits": 53}, ["is empty", "crossings: none", "plain floats"]),
        ({"f": "x^2", "between": (0, 0.25)}, ["f = 0 is a double line", "f = 0.25 is two parallel", "f ≥ 0.25"]),
        ({"f": "x", "between": (-INF, INF)}, ["no bound"]),
        ({"f": "x", "triangle": [(0, 0), (1, 1), (2, 2)]}, ["flat"]),
    ],
)
def test_other_cases(arguments, phrases):
    text = str(explanation(**arguments))
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_the_text_survives_pickling_and_later_changes_to_the_inputs():
    triangle = np.array(UNIT, dtype=float)
    explained = explanation("1 - 2x", triangle)
    text = str(explained)
    triangle += 5
    assert str(pickle.loads(pickle.dumps(explained))) == text


def test_a_batch_prints_a_summary():
    reason = np.array([[0, 3, 3], [3, 3, 0]], dtype=np.uint8)
    bits = np.array([[53, 256, 0], [256, 256, 106]])
    problem = Problem("x", np.broadcast_to(UNIT, (2, 3, 3, 2)), 1, (0, INF))
    lines = str(Explanation(problem, np.zeros((2, 3)), reason > 0, bits, reason)).splitlines()
    assert lines[:5] == [
        "Integrals: 6, in a batch of shape (2, 3). Escalated: 4.",
        "  1 settled by the kernel in plain floats (53 bits)",
        "  1 settled by the kernel in compensated arithmetic (106 bits)",
        "  1 settled by the exact engine in rational arithmetic",
        "  3 settled by the exact engine at 256 bits",
    ]
    assert lines[5].startswith("  4 escalated because the kernel's error bound")
    assert lines[5].endswith("at [0, 1], [0, 2], [1, 0], ...")


def test_a_region_on_a_polygon_tells_each_curve():
    explained = rc.explain("x^2 + y^2 <= 1 and y <= 5 and xy <= 1", [(0, 0), (1, 0), (1, 1), (0, 1)])
    assert str(pickle.loads(pickle.dumps(explained))).splitlines()[:5] == [
        "The integral is 0.7853981633974483.",
        "The region has 3 curves, and the cell is 2 triangles.",
        "  curve 0 is an ellipse, and cuts 2 of them",
        "  curve 1 is a line, and cuts 0 of them",
        "  curve 2 is a hyperbola, and cuts 0 of them",
    ]


def test_without_cells_it_speaks_of_the_plane():
    assert str(rc.explain("x^2 + y^2 <= 1 and y >= 0")).splitlines()[:4] == [
        "The integral is 1.5707963267948966.",
        "The region has 2 curves, and the integral is over the plane.",
        "  curve 0 is an ellipse",
        "  curve 1 is a line",
    ]
    assert "1 curve, and the integral is over the plane" in str(rc.explain("x^2 + y^2 <= -1"))


def test_a_grid_has_an_entry_for_each_cell():
    explained = rc.explain("x <= 1.5 and y <= 0.5", rc.Grid([0, 1, 2, 3], [0, 1]), rc.PerCell([2, INF, INF]))
    assert explained.value.tolist() == [[1, INF, 0]]
    assert explained.escalated.shape == explained.bits.shape == (1, 3)
