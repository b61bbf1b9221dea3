import pickle
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest

import robustconic as rc
from robustconic import x, y
from tests.closed_forms import disc_in_box, disc_on_grid, exactly, mp, rounded

XS, YS = [-1, -0.3, 0.1, 0.1, 0.55, 2], [-0.9, 0.2, 0.4, 1.5]


@pytest.mark.parametrize("engine", ["auto", "exact"])
@pytest.mark.parametrize("xs", [XS, XS[::-1], [Fraction(k, 3) for k in range(-3, 4)], np.arange(-1, 3, dtype="i1")])
@pytest.mark.parametrize("ys", [YS, YS[::-1]])
def test_a_disc_on_edges_that_rise_fall_or_repeat(xs, ys, engine):
    expected = np.vectorize(rounded)(disc_on_grid((0.2, 0.1), 0.9, list(xs), ys))
    assert np.array_equal(rc.integrate(rc.circle((0.2, 0.1), 0.9), rc.Grid(xs, ys), engine=engine), expected)


def test_an_annulus_is_rounded_once_and_not_a_difference_of_floats():
    outer, inner = (np.array(disc_on_grid((0.2, 0.1), r, XS, YS)) for r in (0.9, 0.8999))
    ring = rc.circle((0.2, 0.1), 0.9) & ~rc.circle((0.2, 0.1), 0.8999)
    assert np.array_equal(rc.integrate(ring, rc.Grid(XS, YS)), np.vectorize(rounded)(outer - inner))


def test_zalesaks_disc():
    half_width, top = Fraction(0.05) / 2, Fraction(0.6) + Fraction(0.5) / 2
    slot = disc_in_box((0.5, 0.75), 0.15, (Fraction(1, 2) - half_width, Fraction(1, 2) + half_width), (0, top))
    region, edges = rc.circle((0.5, 0.75), 0.15) & ~rc.rectangle((0.5, 0.6), 0.05, 0.5), np.linspace(0, 1, 21)
    total = rc.integrate(region, rc.Grid(edges, edges), rc.PerCell(np.ones((20, 20))), total=True)
    assert total == rc.integrate(region) == float(mp.pi * exactly(0.15) ** 2 - slot) == 0.05822070305889007


def test_pixels_are_centred_on_the_integers_with_rows_along_y():
    areas, xs, ys = np.moveaxis(rc.moments(1, rc.Grid.pixels((2, 3)), 1), -1, 0)
    assert (areas == 1).all()
    assert np.array_equal([ys, xs], np.indices((2, 3)))


def test_a_batch_broadcasts_with_the_rows_and_columns():
    grid = rc.Grid([0, 1, 2], [0, 1, 2, 3])
    assert rc.integrate(y <= [0.5, 1.25], grid).tolist() == [[0.5, 1], [0, 0.25], [0, 0]]
    assert rc.integrate(y <= [0.5, 1.25], grid, total=True) == 1.75
    assert rc.integrate((y <= [0.5, 1.25])[:, None, None], grid).sum(axis=(1, 2)).tolist() == [1, 2.5]


def test_a_total_needs_no_memory_by_the_cell():
    grid = rc.Grid.pixels((100_000, 100_000))
    tracemalloc.start()
    total = rc.integrate(rc.circle((50_000, 40_000), 30_000), grid, x, total=True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert total == float(mp.pi * 30_000**2 * 50_000)
    assert peak < 10**7


def test_a_grid_keeps_its_own_edges_and_pickles():
    edges = np.array([0.0, 1, 3])
    grid = rc.Grid(edges, [0, Fraction(1, 3)])
    edges[:] = 0
    assert rc.integrate(1, pickle.loads(pickle.dumps(grid))).tolist() == [[1 / 3, 2 / 3]]
    assert not grid.x_edges.flags.writeable


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: rc.Grid([0, 2, 2, 1], [0, 1]), "x_edges must be monotone, but turns back at index 3"),
        (lambda: rc.Grid([0, 1], np.r_[10**6 : 0 : -1, 5]), "y_edges must be monotone.* at index 1000000"),
        (lambda: rc.Grid([0, 2**60 + 1, 2**60], [0, 1]), "turns back at index 2"),
        (lambda: rc.Grid([0, 1], [0, np.nan]), "y_edges at index 1 must be a number"),
        (lambda: rc.Grid([0], [0, 1]), "two numbers or more"),
        (lambda: rc.Grid(np.eye(2), [0, 1]), r"not of shape \(2, 2\)"),
        (lambda: rc.Grid.pixels((4, 4, 3)), r"a pair \(ny, nx\)"),
        (lambda: rc.Grid.pixels((0, 3)), r"shape\[0\] must be at least 1"),
    ],
)
def test_bad_edges(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()
