"""On ordinary meshes of mapped cells nothing escalates, and the bits are the exact engine's."""

from fractions import Fraction

import numpy as np
import pytest

import robustconic as rc
from robustconic import kernel, x, y
from robustconic._posing import pose
from robustconic.integrals.stretches import stretches
from robustconic.kernel import calls
from robustconic.parsing.interval import NOT_NEGATIVE

EDGES = np.linspace(-1, 1, 6)
POINTS = np.stack(np.meshgrid(EDGES, EDGES), axis=-1)
SQUARES = np.stack([POINTS[:-1, :-1], POINTS[:-1, 1:], POINTS[1:, 1:], POINTS[1:, :-1]], axis=-2)
HALVES = np.concatenate([SQUARES[..., :3, :], (SQUARES[..., :3, :] + SQUARES[..., [1, 2, 0], :]) / 2], axis=-2)
QUADRILATERALS, NODES = (p + 0.1 * np.sin(2 * p[..., ::-1] + 0.3) for p in (SQUARES, HALVES))
GRID, CURVED = rc.Grid(EDGES, EDGES[::-1]), rc.CurvedTriangles(NODES)
FACES, DIAGONALS = rc.Segments(POINTS[:, :-1], POINTS[:, 1:]), rc.Segments(POINTS[:-1, :-1], POINTS[1:, 1:])
DISC = rc.circle((0.03, 0.01), 0.7)
KEYHOLE = DISC | rc.rectangle((0.5, 0.1), 0.6, 0.3, 0.4)


def nodal(points):
    return rc.Nodal(0.5 - ((points - (0.1, 0.05)) ** 2).sum(axis=-1))


PROBLEMS = {
    "faces": (KEYHOLE, FACES, x**3 * y + 1),
    "faces whose lengths are ties": (1, rc.Segments(np.c_[EDGES / 3, EDGES], np.c_[EDGES + 0.7, EDGES]), 1),
    "a g that vanishes on faces": (DISC, FACES, y - EDGES[2]),
    "vertices within rounding of the curve": (rc.circle((0, 0), np.sqrt(0.4)), DIAGONALS, 1),
    "many curves on diagonals": (rc.union(rc.circle(np.linspace((-0.2, -0.19), (0.2, 0.2), 12), 0.015)), DIAGONALS, 1),
    "nodal faces": (nodal(HALVES[..., [0, 1, 3], :]), rc.Segments(HALVES[..., 0, :], HALVES[..., 1, :]), x),
    "a nodal grid": (GRID.nodal(nodal(POINTS).values) & ~rc.circle((0.5, 0), 0.3), GRID, x + 2),
    "a bilinear image": (KEYHOLE, GRID, GRID.nodal(nodal(POINTS).values)),
    "parallelograms": (DISC, SQUARES, nodal(SQUARES)),
    "quadrilaterals": (nodal(QUADRILATERALS), QUADRILATERALS, rc.product(x * y + 1, nodal(SQUARES))),
    "a nodal band": (rc.region(nodal(NODES), (0, 0.2)), CURVED, rc.product(x - y, rc.PerCell(SQUARES[..., 0, 0]))),
    "curved cells": (KEYHOLE, CURVED, x + 2),
    "curved cells, clockwise": (DISC, rc.CurvedTriangles(NODES[..., [0, 2, 1, 5, 4, 3], :]), 1),
    "sides that are straight but for rounding": (DISC, rc.CurvedTriangles(HALVES), 1),
    "a nodal g on uncut cells": (x <= 2, CURVED, nodal(NODES)),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_kernel_settles_ordinary_cases(name, monkeypatch):
    monkeypatch.setattr(calls, "_MAPPED_AT_A_TIME", 11)
    expected = rc.integrate(*PROBLEMS[name], engine="exact")
    for instruction_set in kernel.instruction_sets():
        with kernel.using(instruction_set):
            found = rc.explain(*PROBLEMS[name])
        assert not found.escalated.any()
        assert found.value.tolist() == expected.tolist()


@pytest.mark.parametrize("name", ["faces", "a nodal grid", "quadrilaterals", "curved cells"])
def test_other_results_are_those_without_the_kernel(name):
    region, cells, g = PROBLEMS[name]

    def results():
        moments, sides = rc.moments(region, cells, 1, origin=POINTS[0, :5]), rc.classify_cells(region, cells)
        total = rc.integrate(region, cells, g, total=True), float(rc.enclose(region, cells, g, total=True, digits=20))
        pairs = rc.overlaps(rc.circle(POINTS[2, 1:3], 0.25), cells, g)
        return moments.tolist(), sides.tolist(), total, [part.tolist() for part in pairs]

    if name == "quadrilaterals":
        g = x * y + 1
    with kernel.using("none"):
        expected = results()
    assert results() == expected


@pytest.mark.parametrize("name", ["faces", "quadrilaterals", "curved cells"])
@pytest.mark.parametrize("power", [-1040, -500, -200, 200, 500])
def test_cells_of_any_size(name, power):
    scale = 2.0**power
    cells = {
        "faces": rc.Segments(FACES.a[1] * scale, FACES.b[1] * scale),
        "quadrilaterals": QUADRILATERALS[1] * scale,
        "curved cells": rc.CurvedTriangles(NODES[1] * scale),
    }[name]
    region = nodal(QUADRILATERALS[1]) if name == "quadrilaterals" else rc.circle((0, 0), 0.7 * scale)
    assert rc.integrate(region, cells).tolist() == rc.integrate(region, cells, engine="exact").tolist()


def test_batches_broadcast_and_may_be_empty():
    discs = rc.circle((0, 0), np.array([0.4, 0.7])[:, None])
    for cells in rc.CurvedTriangles(NODES[1]), rc.Segments(FACES.a[1], FACES.b[1]):
        assert rc.integrate(discs, cells).tolist() == [rc.integrate(disc, cells).tolist() for disc in discs]
    for f, cells in (DISC, rc.CurvedTriangles([])), (DISC, rc.Segments([], [])), (nodal(SQUARES[0, 0]), SQUARES[0, :0]):
        assert rc.integrate(f, cells).shape == rc.classify_cells(f, cells).shape == (0,)
        assert rc.moments(f, cells, 1).shape == (0, 3)
        assert rc.integrate(f, cells, total=True) == len(rc.overlaps([DISC], cells).values) == 0


def test_numbers_that_are_no_floats_are_not_rounded():
    def thirds(array):
        return np.frompyfunc(lambda number: Fraction(number) / 3, 1, 1)(array)

    f, curved = rc.Nodal(thirds(nodal(QUADRILATERALS[1]).values)), rc.CurvedTriangles(thirds(NODES[1]))
    for given in (
        (f, QUADRILATERALS[1]),
        (f, rc.Grid(EDGES, [0, 1])),
        (rc.Nodal(f.values[1]), rc.Grid(thirds(EDGES), [0, 1])),
        (nodal(QUADRILATERALS[1]), thirds(QUADRILATERALS[1])),
        (nodal(NODES[1]), curved),
        (rc.circle((0, 0), Fraction(1, 5)), curved),
        (rc.circle((0, 0), thirds(np.arange(1, 6))), rc.CurvedTriangles(NODES[1])),
        (rc.circle((0, 0), Fraction(1, 5)), rc.Segments(thirds(FACES.a[1]), thirds(FACES.b[1]))),
        (rc.circle((0, 0), thirds(np.arange(1, 6))), rc.Segments(FACES.a[1], FACES.b[1])),
    ):
        for g in 1, x / 3 + 1, thirds(NODES[1, ..., 0]):
            assert rc.integrate(*given, g).tolist() == rc.integrate(*given, g, engine="exact").tolist()


def test_stretches_are_in_order_from_either_engine():
    holes = ~rc.union(rc.circle([(k, 0) for k in range(1, 7)], 0.25))
    problem = pose(holes, rc.Segments((0, 0), [(2, 0), (8, 0), (0, 0), (0, 1)]), 1, NOT_NEGATIVE)
    cases, rows = stretches(problem)
    ends = [(0, 3 / 8), (5 / 8, 7 / 8), *(((4 * k + (k > 0)) / 32, (4 * k + 3) / 32) for k in range(6))]
    assert cases.tolist() == [0] * 2 + [1] * 7 + [3]
    assert rows.tolist() == [[low, high, high - low] for low, high in (*ends, (25 / 32, 1), (0, 1))]


def test_an_explanation_tells_when_the_degree_is_beyond_the_kernel():
    cell = rc.CurvedTriangles(NODES[0, 0])
    assert not rc.explain(1, cell, x**15).escalated
    assert "g passes degree 32 once it is pulled back" in repr(rc.explain(1, cell, x**16))
