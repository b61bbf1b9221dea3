from fractions import Fraction
from math import inf, pi

import numpy as np
import pytest
import shapely

import robustconic as rc
from robustconic import x, y
from tests.plotting.reading import artist, check_shading, curves, draw, in_the_plane, marks, polygons, shaded_area


def square(n):
    """Return 2n² cells that cover [−1, 1]²."""
    grid = np.stack(np.meshgrid(*[np.linspace(-1, 1, n + 1)] * 2), axis=-1)
    a, b, c, d = grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1]
    return np.stack([np.stack([a, b, c], -2), np.stack([a, c, d], -2)]).reshape(-1, 3, 2)


def squared_distances(cells):
    """Return the least and the greatest x² + y² on each cell. The origin must not be inside one."""
    along = np.roll(cells, 1, axis=1) - cells
    t = np.clip(-(cells * along).sum(-1) / (along**2).sum(-1), 0, 1)
    return ((cells + t[..., None] * along) ** 2).sum(-1).min(axis=1), (cells**2).sum(-1).max(axis=1)


@pytest.mark.parametrize("between", [(-inf, 0.7), (0.7, inf), (0.25, 0.7), (Fraction(1, 3), 1), (-inf, inf)])
def test_cut_cells_are_marked_and_the_region_is_shaded(between):
    cells = square(8)
    ax, (least, greatest) = draw("x^2 + y^2", cells, between=between), squared_distances(cells)
    cut = np.any([(least < bound) & (bound < greatest) for bound in between], axis=0)
    assert np.array_equal(polygons(ax, "cut cells"), cells[cut])
    assert np.array_equal(polygons(ax, "cells inside"), cells[(between[0] <= least) & (greatest <= between[1])])
    assert ax.get_title() == f"{cut.sum()} of 128 cells cut"

    def is_in_region(points):
        f = (points**2).sum(axis=1)
        return (np.abs(points) < 1).all(axis=1) & (float(between[0]) <= f) & (f <= between[1])

    check_shading(ax, is_in_region)


@pytest.mark.parametrize("between", [(1e-300, inf), (-inf, 1e-300), (0, 1e-300)])
def test_a_cut_too_small_to_change_a_rounded_area_is_marked(between):
    cells = square(2)
    assert np.array_equal(
        polygons(draw("x^2 + y^2", cells, between=between), "cut cells"), cells[(cells == 0).all(axis=2).any(axis=1)]
    )


@pytest.mark.parametrize(
    ("centre", "size"), [(0.6, 2.0**-46), (0, 2.0**-1060), (0, 2.0**1020), (Fraction(1, 2), Fraction(1, 10**40))]
)
def test_a_mesh_of_any_size_anywhere(centre, size):
    cells = centre + size * np.vectorize(type(size))(square(4))
    radius = Fraction(size) * 4 / 5
    ax = draw(rc.circle((centre, centre), radius), cells)
    least, greatest = squared_distances(square(4))
    cut, inside = (least < 0.64) & (greatest > 0.64), greatest < 0.64
    assert ax.get_title() == f"{cut.sum()} of 32 cells cut"
    arcs = (np.array(in_the_plane(ax, np.vstack(curves(ax))[::40])) - Fraction(centre)) / radius
    np.testing.assert_allclose(np.hypot(*arcs.astype(float).T), 1, rtol=1e-12)
    corners = (np.array(in_the_plane(ax, polygons(ax, "cut cells")[:, 0])) - Fraction(centre)) / Fraction(size)
    np.testing.assert_allclose(corners.astype(float), square(4)[cut, 0], atol=1e-12)
    assert len(polygons(ax, "cells inside")) == inside.sum()
    half_width = np.ptp(polygons(ax, "cells")[..., 0]) / 2
    assert shaded_area(ax) / half_width**2 == pytest.approx(0.64 * pi, rel=1e-4)


def test_each_cell_may_have_its_own_f_and_bounds():
    cells = square(1)
    ax = draw(rc.Nodal([[1, 2, 3], [1, 2, 3]]), cells, between=([0, 2], inf))
    assert np.array_equal(polygons(ax, "cells inside"), cells[:1])
    assert np.array_equal(polygons(ax, "cut cells"), cells[1:])
    assert shaded_area(ax) == pytest.approx(1)


def test_an_ellipse_too_small_to_see_gets_a_mark():
    ax = draw(rc.circle((0.5, 0), 1e-9), square(1))
    np.testing.assert_allclose(marks(ax, "conic, too small to see"), [(0.5, 0)], atol=1e-8)


def test_a_large_mesh_has_its_cut_cells_marked_without_arcs():
    cells = square(104)
    ax, (least, greatest) = draw("x^2 + y^2", cells, between=(0.7, 0.9)), squared_distances(cells)
    cut = ((least < 0.7) & (greatest > 0.7)) | ((least < 0.9) & (greatest > 0.9))
    assert np.array_equal(polygons(ax, "cut cells"), cells[cut])
    assert artist(ax, "conic") is None


def test_an_empty_mesh_draws_nothing():
    assert not draw("x", np.empty((0, 3, 2))).has_data()


def in_box(u, v):
    return (abs(u) < 1) & (abs(v) < 1)


EDGES = np.linspace(-1, 1, 5)
FRAME = shapely.Polygon([(-1, -1), (-1, 1), (1, 1), (1, -1)], [[(0, 0), (0, 0.5), (0.5, 0.5), (0.5, 0)]])
MIXED = rc.Mesh([(-1, -1), (1, -1), (1, 1), (-1, 1), (0, 0), (99, 99)], [[0, 1, 2, 4], [0, 4, 2, 3]])
# The image of the reference triangle under (s, t) → (2s − 1, 2t − 1 + 2s(1 − s)).
BENT = np.array([(-1, -1), (1, -1), (-1, 1), (0, -0.5), (0, 0.5), (-1, 0)])


def in_bent(u, v):
    s = (u + 1) / 2
    t = (v + 1) / 2 - s * (1 - s)
    return (s > 0) & (t > 0) & (s + t < 1)


CELLS = {
    "triangles": (square(3)[:, ::-1], in_box),
    "one triangle": ([(-1, -1), (1, -1), (1, 1)], lambda u, v: in_box(u, v) & (v < u)),
    "a dart": ([(-1, -1), (0, 0), (1, -1), (0, 1)], lambda u, v: (-abs(u) < v) & (v < 1 - 2 * abs(u))),
    "a grid": (rc.Grid(EDGES, EDGES[::-1]), in_box),
    "a grid of fractions": (rc.Grid([1, Fraction(1, 3), -1], [-1, Fraction(1, 7), 1]), in_box),
    "a hole": ([FRAME, shapely.Polygon()], lambda u, v: in_box(u, v) & ~in_box(4 * u - 1, 4 * v - 1)),
    "a mesh": (MIXED, in_box),
    "a curved triangle": (rc.CurvedTriangles(BENT[[0, 2, 1, 5, 4, 3]]), in_bent),
    "a curved mesh": (
        rc.Mesh([*BENT, (-2, -1), (-2, 1)], [[6, 0, 2, 7], [0, 1, 2]], midpoints=[[-1] * 3, [3, 4, 5]]),
        lambda u, v: in_bent(u, v) | in_box(2 * u + 3, v),
    ),
}
REGIONS = {
    "slotted": (
        rc.circle((0, 0), 0.9) & ~rc.rectangle((0, -1), 0.5, 2),
        lambda u, v: (u**2 + v**2 < 0.81) & ~in_box(4 * u, v + 1),
    ),
    "unbounded": ((x * y >= 0.1) | (y < x**2 - 0.5), lambda u, v: (u * v > 0.1) | (v < u**2 - 0.5)),
}


@pytest.mark.parametrize("cells", CELLS)
@pytest.mark.parametrize("region", REGIONS)
def test_a_region_is_shaded_on_every_kind_of_cell(region, cells):
    (region, in_region), (cells, in_cells) = REGIONS[region], CELLS[cells]
    check_shading(draw(region, cells), lambda points: in_region(*points.T) & in_cells(*points.T))


def test_only_the_boundary_of_a_region_is_drawn_even_along_the_sides_of_cells():
    ax = draw("1 <= x^2 + y^2 <= 4 and y >= 0", rc.Grid(range(-3, 4), range(-1, 4)))
    assert sum(np.hypot(*np.diff(curve, axis=0).T).sum() for curve in curves(ax)) == pytest.approx(3 * pi + 2, 1e-4)
    assert ax.get_title() == "8 of 24 cells cut"


def test_equal_bounds_give_a_level_curve():
    ax = draw("x^2 + y^2", rc.Grid(EDGES, EDGES), between=(0.64, 0.64))
    np.testing.assert_allclose(np.hypot(*np.vstack(curves(ax)).T), 0.8)
    assert (shaded_area(ax), ax.get_title()) == (0, "12 of 16 cells cut")


def test_each_cell_of_a_grid_may_have_its_own_region():
    ax = draw(rc.circle((0, 0), [0.5, 1.5]) & (y >= 0), rc.Grid([0, 1, 2], [-1, 2]))
    check_shading(ax, lambda p: (p > 0).all(axis=1) & (np.hypot(*p.T) < np.where(p[:, 0] < 1, 0.5, 1.5)))


def test_a_field_of_a_mesh_may_be_one_of_the_curves():
    mesh = rc.Mesh(MIXED.points, MIXED.connectivity, {"u": MIXED.points[:, 0]})
    ax = draw((mesh.field("u") >= 0.25) & rc.circle((0, 0), 0.9), mesh)
    check_shading(ax, lambda points: (points[:, 0] > 0.25) & (np.hypot(*points.T) < 0.9))


def test_nodal_values_on_a_curved_triangle_are_in_reference_coordinates():
    above = rc.Nodal([-1, -1, 3]) & rc.circle((0, 0), 1.5)  # t ≥ 1/4
    ax = draw(above, rc.CurvedTriangles(BENT))
    check_shading(ax, lambda points: in_bent(*points.T) & in_bent(*(points - (0, 0.5)).T))


def test_each_curved_triangle_may_have_its_own_region():
    ax = draw(rc.circle([(-1, 0), (1, 0)], 0.8), rc.CurvedTriangles([BENT, -BENT + (0.5, 0.5)]))

    def is_in_region(p):
        first = in_bent(*p.T) & (np.hypot(*(p - (-1, 0)).T) < 0.8)
        return first | in_bent(*(0.5 - p).T) & (np.hypot(*(p - (1, 0)).T) < 0.8)

    check_shading(ax, is_in_region)


def test_bilinear_values_on_a_grid_and_on_a_trapezium():
    grid = rc.Grid(EDGES, EDGES[::-1])
    ax = draw(grid.nodal(EDGES * EDGES[::-1, None]) >= 0.1, grid)
    check_shading(ax, lambda points: in_box(*points.T) & (points.prod(axis=1) > 0.1))
    ax = draw(rc.Nodal([-1, -1, 3, -1]), [(0, 0), (2, 0), (1, 1), (0, 1)])  # st ≥ 1/4, with x = s(2 − t) and y = t
    check_shading(ax, lambda p: (4 * p.prod(axis=1) > 2 - p[:, 1]) & (p.sum(axis=1) < 2) & (abs(p[:, 1] - 0.5) < 0.5))


def test_the_whole_cells_of_a_large_grid_are_drawn_row_by_row():
    ax = draw("x^2 + y^2 <= 3600", rc.Grid(np.arange(-75, 76), np.arange(-75, 76)))
    assert len(artist(ax, "cells inside").get_paths()) == 118  # the rows with |y| ≤ 59
    check_shading(ax, lambda points: np.hypot(*points.T) < 60)


def test_triangles_is_another_name_for_cells():
    assert draw("x", triangles=square(1)).get_title() == "2 of 2 cells cut"
    with pytest.raises(TypeError, match="not both"):
        draw("x", square(1), triangles=square(1))
