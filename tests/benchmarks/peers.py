"""Ourselves beside other libraries, one thread each. A peer's error is measured against our result."""

import ngsolve
import numpy as np
import shapely
import xfem
from netgen import meshing
from photutils.geometry import elliptical_overlap_grid

import robustconic as rc
from tests.benchmarks.timing import Row, compare
from tests.benchmarks.workloads import ELLIPSE, QUARTIC
from tests.sample_meshes import grid, ring


def _expression(coefficients):
    """By Horner's rule, which NGSolve evaluates faster than powers."""
    degree, total = {6: 2, 15: 4}[len(coefficients)], 0
    for j in range(degree, -1, -1):
        row = 0
        for i in range(degree - j, -1, -1):
            row = row * ngsolve.x + float(coefficients[(i + j) * (i + j + 1) // 2 + j])
        total = total * ngsolve.y + row
    return total.Compile()


def _beside_ngsxfem(work, triangles, least):
    """The peer's mesh, its level set and its integrand are made before the clock starts."""
    points, cells = np.unique(triangles.reshape(-1, 2), axis=0, return_inverse=True)
    netgen = meshing.Mesh(dim=2)
    netgen.AddPoints(np.column_stack([points, np.zeros(len(points))]))
    netgen.AddElements(dim=2, index=netgen.AddRegion("all", dim=2), data=cells.reshape(-1, 3).astype(np.int32), base=0)
    mesh = ngsolve.Mesh(netgen)
    ngsolve.SetNumThreads(1)
    level_set = ngsolve.GridFunction(ngsolve.H1(mesh, order=1))
    xfem.InterpolateToP1(_expression(ELLIPSE), level_set)
    form = _expression(QUARTIC) * xfem.dCut(level_set, xfem.POS, order=4)
    error = abs(ngsolve.Integrate(form, mesh) / rc.integrate(ELLIPSE, triangles, QUARTIC, total=True) - 1)
    each, total, theirs = compare(
        lambda: rc.integrate(ELLIPSE, triangles, QUARTIC, workers=1),
        lambda: rc.integrate(ELLIPSE, triangles, QUARTIC, total=True, workers=1),
        lambda: ngsolve.Integrate(form, mesh),
    )
    yield Row(f"{work}, each cell", each, theirs, "ngsxfem", least, f"(its error {error:.0e})")
    yield Row(f"{work}, total", total, theirs, "ngsxfem", least)


def mesh():
    return _beside_ngsxfem("256×256×2 mesh", grid(256), 8)


def cut_cells():
    return _beside_ngsxfem("40,000 cut cells", ring(ELLIPSE, 40_000), 2)


def pixels():
    f, triangles = rc.ellipse((0, 0), 0.8, 0.6, 0.5), grid(256)

    def peer():
        return elliptical_overlap_grid(-1, 1, -1, 1, 256, 256, 0.8, 0.6, 0.5, 1, 1)

    error = abs(rc.integrate(f, triangles).reshape(256, 256, 2).sum(axis=2) * 128**2 - peer()).max()
    times = compare(lambda: rc.integrate(f, triangles, workers=1), peer)
    yield Row("an ellipse's area in each cell", *times, "photutils", 2, f"(its error {error:.0e} of a pixel)")


def points_in_triangle():
    """The peer's error is counted on points that are rounded from a side."""
    triangle, random = np.array([(-0.9, -0.7), (0.8, -0.4), (0.1, 0.9)]), np.random.default_rng(0)
    points, polygon = random.uniform(-1, 1, (10**6, 2)), shapely.Polygon(triangle)
    shapely.prepare(polygon)
    x, y = points.T.copy()
    near = triangle[0] + random.random((10**5, 1)) * (triangle[1] - triangle[0])
    wrong = np.mean(shapely.contains_xy(polygon, *near.T) != (rc.point_in_triangle(near, triangle) == 2))
    times = compare(lambda: rc.point_in_triangle(points, triangle), lambda: shapely.contains_xy(polygon, x, y))
    yield Row("point_in_triangle, 10⁶", *times, "Shapely", 8, f"(wrong at {wrong:.1%} of points on a side)")


def sides_of_conic():
    points, c = np.random.default_rng(0).uniform(-1, 1, (10**6, 2)), ELLIPSE
    x, y = points.T.copy()

    def peer(x, y):
        return np.sign(c[0] + x * (c[1] + c[3] * x + c[4] * y) + y * (c[2] + c[5] * y))

    near = rc.interface_quadrature(c, grid(256), 20).points
    wrong = np.mean(peer(*near.T) != rc.side_of_conic(c, near))
    times = compare(lambda: rc.side_of_conic(c, points), lambda: peer(x, y))
    yield Row("side_of_conic, 10⁶", *times, "NumPy", 1, f"(wrong at {wrong:.1%} of points on the curve)")


def one_call():
    matrix, calls = np.array([[1.0, 2.0], [3.0, 4.0]]), range(200)
    cases = {
        "mesh's cut cell": ring(ELLIPSE, 1000)[10],
        "large cut triangle": np.array([(0.0, 0.0), (1.0, 0.1), (0.2, 0.9)]),
    }
    for name, triangle in cases.items():
        times = compare(
            lambda triangle=triangle: [rc.integrate(ELLIPSE, triangle, QUARTIC) for _ in calls],
            lambda: [np.linalg.det(matrix) for _ in calls],
        )
        yield Row(f"one call, {name}", *np.divide(times, len(calls)), "numpy.linalg.det", 1 / 5)
