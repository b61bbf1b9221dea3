import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest

import robustconic as rc
from robustconic.integrals import totals
from tests.sample_meshes import grid

DISC = "x^2 + y^2 <= 1"


@pytest.fixture
def exact_cells(monkeypatch):
    """The cells that a total takes through the exact engine one by one."""
    cells, exact_integral = [], totals.exact_integral
    monkeypatch.setattr(
        totals, "exact_integral", lambda problem, cell: cells.append(cell) or exact_integral(problem, cell)
    )
    return cells


def shaken(n):
    """A grid over [−1.5, 1.5]² with its vertices moved, and every third triangle turned over."""
    triangles = grid(n, -1.5, 1.5)
    triangles = triangles + np.sin(40 * triangles[..., ::-1]) / (2 * n)
    triangles[::3] = triangles[::3, ::-1]
    return triangles


@pytest.mark.parametrize("engine", ["auto", "exact"])
@pytest.mark.parametrize("n", [3, 8, 21])
def test_any_mesh_over_the_disc_gives_pi(n, engine):
    assert rc.integrate(DISC, shaken(n), total=True, engine=engine) == math.pi
    assert rc.integrate("x^2 + y^2", shaken(n), "x^2", between=(0.25, 1), total=True, engine=engine) == float(
        Fraction(15, 64) * Fraction("3.14159265358979323846264338327950288")
    )


@pytest.mark.parametrize("engine", ["auto", "exact"])
def test_a_total_is_rounded_once(engine):
    triangle, g = [(0, 0), (2, 0), (0, 1)], np.array([[1e300], [1.0], [2.0**-53], [2.0**-200], [-1e300]])
    assert rc.integrate(1, triangle, g, total=True, engine=engine) == 1 + 2.0**-52


def test_a_zero_by_symmetry_needs_only_the_outline(exact_cells):
    assert rc.integrate("x^2 + 2y^2 <= 0.8", grid(128), "x^3 y + x", total=True).hex() == "0x0.0p+0"
    assert len(exact_cells) < 20


def test_a_zero_of_nodal_fields_needs_only_the_cut_cells(exact_cells):
    triangles = grid(64)
    assert rc.integrate("x^2 + y^2 <= 0.8", triangles, rc.Nodal(triangles[..., 0]), total=True) == 0
    assert len(exact_cells) < 1.1 * np.count_nonzero(rc.classify_triangles("x^2 + y^2 <= 0.8", triangles) == 0)


def test_a_long_total_counts_overlapping_cells_as_often_as_they_come():
    enclosure = rc.enclose(DISC, np.concatenate([shaken(40), shaken(7), shaken(40)]), total=True, digits=60)
    with mpmath.workdps(400):
        assert enclosure.lower < Fraction(str(3 * mpmath.pi)) < enclosure.upper < enclosure.lower + Fraction(1, 10**59)


def test_a_rational_total_stays_exact():
    triangles = grid(8)
    for g in "x/3", rc.product(Fraction(1, 3), rc.Nodal(triangles[..., 0])):
        assert rc.enclose("x >= 1/7", triangles, g, total=True).exact == Fraction(16, 49)


def test_an_empty_total_is_zero():
    assert rc.integrate(DISC, np.zeros((0, 3, 2)), total=True) == 0
    assert rc.enclose(DISC, np.zeros((0, 3, 2)), total=True).exact == 0
