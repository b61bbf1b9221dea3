"""Hard cases, larger batches, more threads and other functions, beside our own plain case."""

import numpy as np

import robustconic as rc
from robustconic import families
from tests.benchmarks import released
from tests.benchmarks.timing import Row, compare
from tests.benchmarks.workloads import ELLIPSE, QUARTIC
from tests.sample_meshes import grid, ring

FAMILIES = "generic", "tiny_element", "far_from_origin", "sliver", "grazing_side", "clipped_corner", "near_parabola"


def batch_of(name, count):
    """f, triangles, g padded to a quartic, and the bounds."""
    cases = families.sample(name, count)
    g = np.array([np.pad(case.g, (0, 15 - len(case.g))) for case in cases])
    between = tuple(np.array([case.between for case in cases], float).T)
    return np.array([case.f for case in cases]), np.array([case.triangle for case in cases]), g, between


def hard_families():
    cells, count = ring(ELLIPSE, 10_000), 2000
    for name in FAMILIES:
        batch = batch_of(name, count)[:3]
        ours, plain = compare(
            lambda batch=batch: rc.integrate(*batch, workers=1),
            lambda: rc.integrate(ELLIPSE, cells, QUARTIC, workers=1),
            rounds=7,
        )
        escalated = f"({rc.explain(*batch).escalated.sum()} of {count} escalate)"
        yield Row(f"a case of {name}", ours / count, plain / len(cells), "a ring's cell", 1 / 20, escalated)


def mapped_cells():
    """The ring's triangles, which are all cut, as other kinds of cell."""
    cells = ring(ELLIPSE, 10_000)
    sides = np.roll(cells, -1, axis=1) - cells
    nodes = np.hstack([cells, cells + sides / 2 + sides[..., ::-1] * (0.02, -0.02)])
    corners = np.stack([cells[:, 0], cells[:, 1], cells[:, 2] + 0.7 * sides[:, 0], cells[:, 2]], axis=1)
    curved = rc.CurvedTriangles(nodes)

    def nodal(points):
        x, y = np.moveaxis(points, -1, 0)
        return rc.Nodal(np.stack([1 + 0 * x, x, y, x * x, x * y, y * y], axis=-1) @ ELLIPSE)

    problems = {
        "a segment": (ELLIPSE, rc.Segments(cells[:, 0], cells[:, 1])),
        "a bilinear quadrilateral": (nodal(corners), corners),
        "a curved triangle, nodal f": (nodal(nodes), curved),
        "a curved triangle, f in x and y": (ELLIPSE, curved),
    }
    for name, given in problems.items():
        ours, plain = compare(
            lambda given=given: rc.integrate(*given, workers=1),
            lambda: rc.integrate(ELLIPSE, cells, workers=1),
            rounds=3,
        )
        escalated = f"({rc.explain(*given).escalated.sum()} of {len(cells)} escalate)"
        tiles = 4 if name.endswith("x and y") else 1  # its straight triangle and three parabolic segments
        yield Row(name, ours / len(cells), plain / len(cells), "a ring's cell", 1 / (20 * tiles), escalated)


def scale():
    small, large = grid(256), grid(810)
    few, many, shared = compare(
        lambda: rc.integrate(ELLIPSE, small, QUARTIC, workers=1),
        lambda: rc.integrate(ELLIPSE, large, QUARTIC, workers=1),
        lambda: rc.integrate(ELLIPSE, large, QUARTIC, workers=2),
        rounds=30,
    )
    yield Row("a cell of ten times as many", many / len(large), few / len(small), "one of 131,072", 1 / 1.3)
    yield Row("two threads, 1,312,200 cells", shared, many, "one thread", 1.6)


def rules():
    for name, (f, cells, g) in {
        "ring": (ELLIPSE, ring(ELLIPSE, 10_000), QUARTIC),
        "generic": batch_of("generic", 2000)[:3],
    }.items():
        times = compare(
            lambda f=f, cells=cells: rc.quadrature(f, cells, 4, workers=1),
            lambda f=f, cells=cells, g=g: rc.integrate(f, cells, g, workers=1),
            rounds=7,
        )
        yield Row(f"quadrature of degree 4, {name}", *np.divide(times, len(cells)), "integrate", 1 / 50)


def crossing_rules():
    generator, count = np.random.default_rng(1), 2000
    points, first = generator.uniform(0, 0.01, (count, 2)), generator.uniform(0, 2 * np.pi, count)
    one, other = (
        rc.circle(points + np.column_stack([np.cos(angle), np.sin(angle)]), 1)
        for angle in (first, first + generator.uniform(0.3, 2.8, count))
    )
    square, lens = [(0, 0), (0.01, 0), (0.01, 0.01), (0, 0.01)], one & other
    *times, plain = compare(
        lambda: rc.quadrature(lens, square, 4, workers=1),
        lambda: rc.interface_quadrature(lens, square, 4, workers=1),
        lambda: rc.integrate(lens, square, QUARTIC, workers=1),
        rounds=7,
    )
    for name, seconds in zip(("rule", "interface rule"), times, strict=True):
        yield Row(f"{name} where circles cross", seconds / count, plain / count, "integrate", 1 / 50)


def long_rules():
    if released.interpreter is None:
        yield released.MISSING
        return
    cells = ring(ELLIPSE, 10_000)
    with released.statements() as statement:
        for degree, step, least in (4, 1, 3), (8, 5, 15), (12, 25, 30):
            fewer = cells[::step]  # the released rule's cost is the same for each cell, and so a sample will do
            ours, theirs = compare(
                lambda degree=degree: rc.quadrature(ELLIPSE, cells, degree, compact=False, workers=1),
                statement("rc.quadrature(f, cells, degree, workers=1)", f=ELLIPSE, cells=fewer, degree=degree),
                rounds=7,
            )
            yield Row(f"compact=False, degree {degree}", ours / len(cells), theirs / len(fewer), released.NAME, least)


def exact_engine():
    cells = ring(ELLIPSE, 50)
    (seconds,) = compare(lambda: rc.integrate(ELLIPSE, cells, QUARTIC, engine="exact"), rounds=7)
    yield f"the exact engine takes {seconds / len(cells) * 1e3:.2f} ms a cut cell"
    yield f"{rc.explain(ELLIPSE, grid(256), QUARTIC).escalated.sum()} of the mesh's 131,072 cells escalate"
