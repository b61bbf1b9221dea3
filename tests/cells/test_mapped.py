import math
import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy

import robustconic as rc
from robustconic import x, y
from tests.closed_forms import shape_functions

pytestmark = pytest.mark.usefixtures("sixty_digits")
ENGINES = pytest.mark.parametrize("engine", ["auto", "exact"])
NODES = np.array([(0, 0), (1, 0), (0, 1), (0.5, 0), (0.5, 0.5), (0, 0.5)])
CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
KITE = np.array([(0, 0), (2, 0.25), (3, 2), (-0.5, 1)])
CAP = [(0, 0), (1, 1), (-1, 1), (0.5, 0.5), (0, 2), (-0.5, 0.5)]  # |x| ≤ y ≤ 2 − x²
DENT = [(0, 0), (1, 1), (-1, 1), (0.5, 0.5), (0, 0.75), (-0.5, 0.5)]  # |x| ≤ y ≤ (3 + x²)/4
BENT = np.array([(0, 0), (2, 0.25), (0.5, 2), (1.125, -0.125), (1.125, 1), (0, 1.125)])
s, t = sympy.symbols("s t")


def field(values):
    shapes = shape_functions(len(values), s, t)
    return sum(sympy.Rational(float(v)) * shape for v, shape in zip(values, shapes, strict=True))


def pulled(nodes, g):
    """The terms of g times the Jacobian, in s and t."""
    u, v = (sympy.Poly(field(values), s, t) for values in np.transpose(nodes))
    terms = (g(u, v) * (u.diff(s) * v.diff(t) - u.diff(t) * v.diff(s))).terms()
    return [(i, j, mpmath.mpf(c.p) / c.q) for (i, j), c in terms]


def over_quarter_disc(terms):
    """Of radius 1/2."""
    return sum(c * mpmath.beta((i + 1) / 2, (j + 1) / 2) / (2 * (i + j + 2) * 2 ** (i + j + 2)) for i, j, c in terms)


def over_triangle(terms):
    return sum(c * mpmath.factorial(i) * mpmath.factorial(j) / mpmath.factorial(i + j + 2) for i, j, c in terms)


def under_hyperbola(terms):
    """Over the part of the unit square with st ≤ 1/4."""
    quarter = mpmath.mpf(1) / 4

    def beyond(n):
        return (1 - quarter**n) / n if n else mpmath.log(4)

    return sum(c * (quarter ** (i + 1) / (i + 1) + quarter ** (j + 1) * beyond(i - j)) / (j + 1) for i, j, c in terms)


QUARTER_DISC = rc.Nodal(0.25 - (NODES**2).sum(axis=1))
HYPERBOLA = rc.Nodal(0.25 - CORNERS.prod(axis=1))
INTEGRANDS = pytest.mark.parametrize(
    "g", [lambda u, v: 0 * u + 1, lambda u, v: u - 3 * v, lambda u, v: u**3 * v + v * v - 2, lambda u, v: u**4 * v**13]
)


@ENGINES
@INTEGRANDS
def test_a_nodal_region_on_a_curved_triangle(g, engine):
    inside, whole = over_quarter_disc(terms := pulled(BENT, g)), over_triangle(terms)
    mirrored = [0, 2, 1, 5, 4, 3]
    cells = rc.CurvedTriangles([BENT, BENT[mirrored]])
    for region, expected in (QUARTER_DISC, inside), (~QUARTER_DISC, whole - inside), (1, whole):
        assert rc.integrate(region, cells, g(x, y), engine=engine).tolist() == [float(expected)] * 2


@ENGINES
@INTEGRANDS
def test_a_bilinear_region_on_a_quadrilateral(g, engine):
    expected = float(under_hyperbola(pulled(KITE, g)))
    assert rc.integrate(HYPERBOLA, [KITE, KITE[[0, 3, 2, 1]]], g(x, y), engine=engine).tolist() == [expected] * 2


@ENGINES
def test_nodal_integrands_are_in_reference_coordinates(engine):
    six, four = [1, -2, 3, 0.5, 7, 0.25], [1, -2, 3, 0.5]
    expected = over_quarter_disc(pulled(BENT, lambda u, v: v * field(six)))
    found = rc.integrate(QUARTER_DISC, rc.CurvedTriangles(BENT), rc.product(y, rc.Nodal(six)), engine=engine)
    assert found == float(expected)
    expected = under_hyperbola(pulled(KITE, lambda u, v: v * field(four)))
    assert rc.integrate(HYPERBOLA, KITE, rc.product(y, rc.Nodal(four)), engine=engine) == float(expected)


def test_moments_about_a_point():
    monomials = [lambda u, v, i=n - j, j=j: (u - 1) ** i * (v - 2) ** j for n in range(4) for j in range(n + 1)]
    found = rc.moments(QUARTER_DISC, rc.CurvedTriangles(BENT), 3, origin=(1, 2))
    assert found.tolist() == [float(over_quarter_disc(pulled(BENT, g))) for g in monomials]
    found = rc.moments(HYPERBOLA, KITE, 3, origin=(1, 2))
    assert found.tolist() == [float(under_hyperbola(pulled(KITE, g))) for g in monomials]


@ENGINES
def test_regions_in_the_plane_on_curved_triangles(engine):
    cap, dent = rc.CurvedTriangles(CAP), rc.CurvedTriangles(DENT)
    assert rc.integrate(y >= 1.5, cap, engine=engine) == float(mpmath.sqrt(2) / 3)
    assert rc.integrate((y >= 1.5) & (x >= 0), cap, x, engine=engine) == 1 / 16
    assert rc.integrate(y <= 2 - x**2, cap, engine=engine) == 7 / 3
    assert rc.integrate(rc.circle((0, 1.25), 0.5), cap, engine=engine) == math.pi / 4
    assert rc.integrate(rc.circle((0, 0), 0.75), dent, engine=engine) == float(9 * mpmath.pi / 64)
    # The circle meets the parabola where x² = √128 − 11.
    meet = mpmath.sqrt(mpmath.sqrt(128) - 11)
    area = (meet * 3 + meet**3 / 3) / 2 + mpmath.pi / 4 - meet * mpmath.sqrt(1 - meet**2) - mpmath.asin(meet)
    assert rc.integrate(rc.circle((0, 0), 1), dent, engine=engine) == float(area)
    assert rc.moments(y >= 1.5, cap, 1, origin=(0, 1.5)).tolist() == [
        float(mpmath.sqrt(2) / d) * (d != 1) for d in (3, 1, 15)
    ]


def test_a_dent_is_no_part_of_the_cell():
    cells = rc.CurvedTriangles([CAP, DENT])
    in_dent, in_cap = rc.circle((0, 0.875), 0.125), rc.circle((0, 1.75), 0.25)  # each touches a parabola
    assert rc.enclose(in_dent, cells)[1].exact == 0
    assert [rc.classify_cells(r, cells).tolist() for r in (in_dent, ~in_dent, y <= 1)] == [[0, -1], [0, 1], [0, 1]]
    found = rc.overlaps([in_dent, in_cap], cells, rc.PerCell([64, math.nan]))
    assert [part.tolist() for part in found] == [[0, 1], [0, 0], [math.pi, 4 * math.pi]]


def test_many_curves_on_a_curved_triangle():
    discs = rc.union(rc.circle([(i / 8, 1 + j / 8) for i in range(-1, 2) for j in range(3)], 1 / 32))
    assert rc.integrate(discs, rc.CurvedTriangles(CAP), engine="exact") == float(9 * mpmath.pi / 1024)


def test_a_curved_triangle_whose_corners_lie_on_a_line():
    nodes = [(-1, 0), (1, 0), (0, 0), (0, -1), (0.5, -0.125), (-0.5, -0.125)]
    area = Fraction(4, 3) - Fraction(1, 6)
    mesh = rc.Mesh([*nodes, (0, 5)], [[0, 1, 2], [0, 1, 6]], midpoints=[[3, 4, 5], [-1] * 3])
    assert rc.integrate(1, mesh).tolist() == [float(area), 5]
    assert rc.integrate(x >= 0, mesh).tolist() == [float(area / 2), 2.5]


@ENGINES
def test_bilinear_values_on_a_grid(engine):
    grid = rc.Grid([0, 0.125, 0.5, 1], [1, 0.75, 0.125, 0])
    f = grid.nodal(0.25 - np.outer(grid.y_edges, grid.x_edges))
    assert rc.integrate(f, grid, total=True, engine=engine) == float((1 + mpmath.log(4)) / 4)
    disc, same = rc.circle((0.25, 0.5), 0.4), 0.25 - x * y
    for ours, theirs in ((f, x), (same, x)), ((disc, f), (disc, same)), ((f & disc, f), (same & disc, same)):
        found = rc.integrate(ours[0], grid, ours[1], engine=engine)
        assert found.tolist() == rc.integrate(theirs[0], grid, theirs[1]).tolist()
    assert rc.classify_cells(f, grid).tolist() == [[1, 0, -1], [1, 0, 0], [1, 1, 1]]
    assert rc.overlaps([disc], grid, f, total=True) == rc.integrate(disc, grid, same, total=True)


@ENGINES
def test_nodal_values_with_a_curve_in_the_plane_that_does_not_cut(engine):
    dent, g = rc.CurvedTriangles(DENT), rc.Nodal([1, 2, 3])
    whole = float(over_triangle(pulled(DENT, lambda u, v: 0 * u + (1 + s + 2 * t))))
    in_dent = rc.circle((0, 0.875), 0.125)
    for region, expected in (y <= 1, whole), (~in_dent, whole), (in_dent, 0), ((x >= 0) | (x <= 0.1), whole):
        assert rc.integrate(region, dent, g, engine=engine) == expected
    assert rc.integrate(QUARTER_DISC & ~in_dent, dent, engine=engine) == rc.integrate(QUARTER_DISC, dent)


def test_a_mesh_of_curved_and_straight_cells():
    points = np.array([*CAP, (2, 0), (2, 1), (1, -1), (3, 0)])
    cells, midpoints = [[6, 9, 7], [0, 1, 2], [0, 8, 7, 1]], [[-1] * 3, [3, 4, 5], [-1] * 3]
    curved = rc.Mesh(points, cells, {"y": points[:, 1]}, midpoints=midpoints)
    for mesh in curved, pickle.loads(pickle.dumps(curved)):
        assert rc.integrate(1, mesh).tolist() == [0.5, 7 / 3, 2]
        for region in mesh.field("y") >= 0.5, y >= 0.5:
            assert rc.integrate(region, mesh).tolist() == [1 / 8, 25 / 12, 9 / 16]
        assert rc.integrate(1, mesh, mesh.field("y")).tolist() == rc.integrate(1, mesh, y).tolist()
    straight = pickle.loads(pickle.dumps(rc.Mesh(points, cells, midpoints=midpoints, curved=False)))
    assert rc.integrate(1, straight).tolist() == [0.5, 1, 2]


def moved(node, to):
    nodes = NODES.astype(object)
    nodes[node] = to
    return nodes


def image(u, v):
    return np.transpose([u(*NODES.T), v(*NODES.T)])


@pytest.mark.parametrize(
    "nodes",
    [
        moved(3, (math.nextafter(0.25, 0), 0)),
        moved(4, (Fraction(1, 4) - Fraction(1, 10**40), Fraction(1, 4))),
        image(lambda s, t: (s - 0.25) ** 2 - (t - 0.25) ** 2, lambda s, t: (s - 0.25) * (t - 0.25)),  # z², twice round
        NODES[[0, 3, 1, 4, 2, 5]],
        moved(3, (math.nextafter(0.25, 0), 0)) * 2.0**-600,
        moved(3, (math.nextafter(0.25, 0), 0)) * 2.0**600,
    ],
)
def test_a_triangle_that_folds_over_is_refused(nodes):
    with pytest.raises(ValueError, match="the curved triangle at index 1 folds over"):
        rc.CurvedTriangles([NODES, nodes])
    with pytest.raises(ValueError, match="the curved triangle at index 1 folds over"):
        rc.Mesh(nodes, [[0, 1, 2]] * 2, midpoints=[[-1] * 3, [3, 4, 5]])


def test_a_jacobian_may_vanish_on_the_border_or_throughout():
    cells = rc.CurvedTriangles([moved(3, (0.25, 0)), moved(4, (0.25, 0.25)), NODES * (1, 0), NODES * 0])
    assert rc.integrate(1, cells).tolist() == rc.integrate(x + y <= 1, cells).tolist() == [0.5, 1 / 6, 0, 0]
    assert rc.classify_cells(1, cells).tolist() == [1, 1, -1, -1]
    assert rc.integrate(rc.Nodal([1, -1, -1, 1]), [(0, 0), (2, 0), (0, 2), (0, 2)]) == 1


def test_explanations_name_the_cell():
    words = repr(rc.explain(QUARTER_DISC & (y >= -5), rc.CurvedTriangles(BENT)))
    assert "a curved triangle.\n  curve 0 is an ellipse on the reference cell\n  curve 1 is a line\n" in words


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: rc.CurvedTriangles(KITE), r"nodes must have shape \(..., 6, 2\), not \(4, 2\)"),
        (lambda: rc.integrate(x >= 0.5, [CORNERS, KITE], HYPERBOLA), "the cell at index 1 is not an affine image"),
        (lambda: rc.integrate(HYPERBOLA & (x >= 0.5), KITE), "a curve in x and y cuts it"),
        (lambda: rc.integrate(x >= 0.5, rc.CurvedTriangles(CAP), QUARTER_DISC), "a curve in x and y cuts it"),
        (lambda: rc.integrate(rc.product(rc.Nodal([1, 2, -1]), x), rc.CurvedTriangles(CAP)), "f is a product"),
        (lambda: rc.integrate(HYPERBOLA, [KITE, [(0, 0), (4, 2), (0, 4), (1, 2)]]), "at index 1 is not convex"),
        (lambda: rc.integrate(HYPERBOLA, KITE[:3]), "need cells that are quadrilaterals"),
        (lambda: rc.integrate(1, rc.CurvedTriangles(CAP), HYPERBOLA), "need cells that are quadrilaterals"),
        (lambda: rc.integrate(HYPERBOLA, KITE, QUARTER_DISC), "need cells that are triangles"),
        (lambda: rc.classify_triangles(HYPERBOLA, KITE[:3]), "as on a triangle"),
        (lambda: rc.Grid([0, 1], [0, 1, 2]).nodal(np.ones((2, 3))), r"shape \(3, 2\) of the grid's corners"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
