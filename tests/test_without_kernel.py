"""Without the kernel, every result has the same bits.

As a program this prints them, so that a pure install can be compared with a compiled one.
"""

import hashlib

import numpy as np
import pytest

import robustconic as rc
from robustconic import audit, fem, kernel, x, y

RANDOM = np.random.default_rng(0)
F = np.array([0.55, 0.05, -0.03, -1, 0.3, -1.4])
REGION = rc.circle((0.1, 0.2), 0.7) & ~rc.rectangle((0, 0), 0.3, 0.9, 0.4)
TRIANGLES = RANDOM.uniform(-1, 1, (12, 3, 2))
A, B, C, D = RANDOM.integers(-2, 3, (4, 40, 2)) / 3
POLYGON = np.array([(-1, -1), (1, -1), (0.1, 0), (1, 1), (-1, 0.7)])
GRID = rc.Grid(np.linspace(-1, 1, 5), np.linspace(-1, 1, 4))
MESH = rc.Mesh([(0, 0), (1, 0), (1, 1), (0, 1), (2, 0)], [[0, 1, 2, 3], [1, 4, 2]], {"T": [0, 2, 0.3, 0, 4]})
CURVED = rc.CurvedTriangles([(-1, -1), (1, -1), (0, 1), (0, -0.9), (0.6, 0.1), (-0.7, 0)])
DISCS = rc.circle(TRIANGLES[:4, 0], 0.4)

CALLS = {
    "one integral": lambda: rc.integrate(F, TRIANGLES[0]),
    "integrals": lambda: rc.integrate(F, TRIANGLES, x**3 - y, between=(0.1, 0.4)),
    "total": lambda: rc.integrate(F, TRIANGLES, "x^2 + 1/3", total=True),
    "chunks": lambda: rc.round_total(lambda digits: rc.partial_total(F, TRIANGLES, digits=digits)),
    "enclosure": lambda: float(rc.enclose(REGION, POLYGON)),
    "explanation": lambda: rc.explain(F, TRIANGLES[0]).value,
    "moments": lambda: rc.moments(REGION, TRIANGLES[:3], 2),
    "polygon": lambda: rc.integrate(REGION, POLYGON, x),
    "grid": lambda: rc.integrate(REGION, GRID, rc.PerCell(np.arange(12.0).reshape(3, 4))),
    "mesh": lambda: rc.integrate(MESH.field("T") >= 1, MESH, MESH.field("T")),
    "segments": lambda: rc.integrate(REGION, rc.Segments(A, B), x * y),
    "bilinear": lambda: rc.integrate(GRID.nodal(C[:10].reshape(4, 5)), GRID, x),
    "curved": lambda: rc.overlaps(DISCS, CURVED, y).values,
    "plane": lambda: rc.integrate(rc.union(DISCS)),
    "overlaps": lambda: rc.overlaps(DISCS, GRID).values,
    "overlaps' totals": lambda: rc.overlaps(DISCS, GRID, total=True),
    "mass": lambda: fem.mass_matrices(F, TRIANGLES),
    "mass on a region": lambda: fem.mass_matrices(rc.region(F) & (x <= y), TRIANGLES),
    "stiffness": lambda: fem.stiffness_matrices(F, TRIANGLES),
    "load": lambda: fem.load_vectors(F, TRIANGLES),
    "orientation": lambda: rc.orientation(A, B, C),
    "one orientation": lambda: rc.orientation(A[0], B[0], C[0]),
    "incircle": lambda: rc.incircle(A, B, C, D),
    "segments_meet": lambda: rc.segments_meet(A, B, C, D),
    "side_of_conic": lambda: rc.side_of_conic(F, A),
    "classify": lambda: rc.classify(np.hstack([A, B, C])),
    "classify_triangles": lambda: rc.classify_triangles(F, TRIANGLES),
    "classify_cells": lambda: rc.classify_cells(REGION, GRID),
    "point_in_triangle": lambda: rc.point_in_triangle(A, TRIANGLES[0]),
    "point_in_polygon": lambda: rc.point_in_polygon(A, POLYGON),
    "contains": lambda: rc.contains(REGION, A),
    "segment_intersection_count": lambda: rc.segment_intersection_count(F, A, B),
    "segment_crossings": lambda: rc.segment_crossings(F, A, A + 1),
    "crossings": lambda: rc.crossings(F, DISCS),
    "audit": lambda: audit.run(audit.plain_floats, families=["generic"], count=3).worst_digits,
}


def bits(name):
    result = np.asarray(CALLS[name]())
    return result.dtype.str, result.shape, hashlib.sha256(result.tobytes()).hexdigest()


@pytest.mark.parametrize("name", CALLS)
def test_the_bits_are_those_of_the_kernel(name):
    with kernel.using("none"):
        found = bits(name)
    assert found == bits(name)


@pytest.mark.parametrize("rule", [rc.quadrature, rc.interface_quadrature])
def test_what_needs_the_kernel_says_so(rule):
    with kernel.using("none"), pytest.raises(RuntimeError, match=f"^{rule.__name__} needs the compiled kernel"):
        rule(F, TRIANGLES, 2)


if __name__ == "__main__":
    for name in CALLS:
        print(name, *bits(name))
