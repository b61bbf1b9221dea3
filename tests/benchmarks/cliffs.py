"""Awkward inputs and single calls beside the like call on ordinary floats, and large regions beside smaller ones."""

from fractions import Fraction

import numpy as np

import robustconic as rc
from tests.benchmarks import released
from tests.benchmarks.ourselves import batch_of
from tests.benchmarks.timing import Row, compare
from tests.benchmarks.workloads import ELLIPSE, QUARTIC
from tests.sample_meshes import grid, ring


def _beside(work, ours, plain, count, beside, most):
    return Row(work, *compare(ours, plain, rounds=7) / count, beside, 1 / most)


def _quartic(cells, f=ELLIPSE, **options):
    return lambda: rc.integrate(f, cells, QUARTIC, workers=1, **options)


def beside_released():
    if released.interpreter is None:
        yield released.MISSING
        return
    cells, one = ring(ELLIPSE, 40_000), np.array([[0, 0], [2.0, 0], [0, 2]])
    works = [("the ring's areas", ELLIPSE, cells, 1, 3), ("a quartic on the ring", ELLIPSE, cells, QUARTIC, 1.7)]
    works += [("a quartic on the mesh", ELLIPSE, grid(256), QUARTIC, 1), ("its areas", ELLIPSE, grid(256), 1, 1)]
    works += [(name, *batch_of(name, 2000)[:3], 1) for name in ("generic", "tiny_element", "far_from_origin", "sliver")]
    with released.statements() as statement:
        for work, f, cells, g, least in works:
            theirs = statement("rc.integrate(f, cells, g, workers=1)", f=f, cells=cells, g=g)
            times = compare(lambda f=f, cells=cells, g=g: rc.integrate(f, cells, g, workers=1), theirs)
            yield Row(work, *times / len(cells), released.NAME, least)
        times = compare(lambda: rc.integrate(ELLIPSE, one), statement("rc.integrate(f, one)", f=ELLIPSE, one=one))
        yield Row("one call on float arrays", *times, released.NAME, 1)


def crossing_square():
    cells, side = ring(ELLIPSE, 10_000), 1e-3
    corners = np.array([0.5, 0.75**0.5]) - side * np.random.default_rng(0).uniform(0.1, 0.9, (len(cells), 1, 2))
    squares = corners + side * np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    lens = _quartic(squares, rc.circle((0, 0), 1) & rc.circle((1, 0), 1))
    yield _beside("a square where two circles cross", lens, _quartic(cells), len(cells), "a ring's cell", 15)


def single_calls():
    f, triangle = np.array([1.0, 0, 0, -1, 0, -1]), np.array([[0, 0], [2.0, 0], [0, 2]])
    polynomial, lists = rc.Polynomial(f), (f.tolist(), triangle.tolist())
    for work, call, most in (
        ("one call with a Polynomial", lambda: rc.integrate(polynomial, triangle), 2),
        ("one call with text", lambda: rc.integrate("x^2 + y^2 <= 1", triangle), 2),
        ("one call with lists", lambda: rc.integrate(*lists), 2),
        ("rc.circle and one call", lambda: rc.integrate(rc.circle((0.0, 0.0), 1.0), triangle), 5),
    ):
        yield _beside(work, call, lambda: rc.integrate(f, triangle), 1, "float arrays", most)


def awkward_numbers():
    cells = ring(ELLIPSE, 10_000)
    count, plain = len(cells), rc.moments(ELLIPSE, cells, 1)
    central, at_vertex = (
        lambda origin=origin: rc.moments(ELLIPSE, cells, 2, origin=origin, workers=1)
        for origin in (plain[:, 1:] / plain[:, :1], cells[:, 0])
    )
    yield _beside("moments about centroids", central, at_vertex, count, "about a vertex", 20)
    longer = cells * (1 + np.longdouble(2) ** -60)
    yield _beside("long-double vertices", _quartic(longer), _quartic(cells), count, "floats", 20)
    bounds = np.array([Fraction(1, 30_000_000 + k) for k in range(count)])
    exact, rounded = (_quartic(cells, between=(lower, np.inf)) for lower in (bounds, bounds.astype(float)))
    yield _beside("an array of Fraction bounds", exact, rounded, count, "floats", 20)
    mesh = np.frompyfunc(lambda number: Fraction(round(50 * number), 51), 1, 1)(grid(100))
    yield _beside("a mesh of Fractions", _quartic(mesh), lambda: mesh.astype(float), len(mesh), "its astype(float)", 10)
    mesh = grid(256)
    zero, ordinary = (
        lambda values=values: rc.integrate(1, mesh, rc.Nodal(values), workers=1)
        for values in ([1.0, 0, 0, 0, 0, 0], [1.0, 0.3, 0.2, 0.7, 0.1, 0.9])
    )
    yield _beside("a vertex shape function", zero, ordinary, len(mesh), "ordinary values", 10)
    for name in "thin_ellipse", "band":
        hard, generic = (
            lambda batch=batch: rc.integrate(*batch[:3], between=batch[3], workers=1)
            for batch in (batch_of(name, 2000), batch_of("generic", 2000))
        )
        yield _beside(f"the family {name}", hard, generic, 2000, "generic", 20)


def large_regions():
    random = np.random.default_rng(0)

    def discs(count):
        centres, radii = random.random((count, 2)) * count**0.5, random.uniform(0.5, 1, count)
        return lambda: rc.integrate(rc.union(rc.circle(centres, radii)))

    def polygon(count):
        angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
        vertices = (1 + 0.2 * np.sin(37 * angles))[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
        return lambda: rc.integrate(rc.circle((0.3, 0.2), 1.1), vertices)

    yield Row("a union of 10,000 discs", *compare(discs(10_000), discs(1000), rounds=3), "1,000", 1 / 15)
    yield Row("a polygon of 200,000 vertices", *compare(polygon(200_000), polygon(20_000), rounds=3), "20,000", 1 / 15)
