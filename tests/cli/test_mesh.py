import itertools
import math

import numpy as np
import pytest

from tests.cli.support import DISC, HALVES, SQUARE, refusal, run, total, write_mesh

SIX_NODES = np.array([(0, 0), (2, 0), (0, 2), (1, 0), (1, 1), (0, 1)], float)
NINE_NODES = np.array([*SQUARE, (0.5, 0), (1, 0.5), (0.5, 1), (0, 0.5), (0.5, 0.5)])
TRIANGLE6 = [("triangle6", [range(6)])]
DART = [(0, 0), (4, 0), (1, 1), (0, 4)]


@pytest.fixture
def mesh(tmp_path):
    return lambda *arguments, **options: ["--mesh", write_mesh(tmp_path / "mesh.vtu", *arguments, **options)]


@pytest.mark.parametrize(
    "cells",
    [
        HALVES,
        [("vertex", [[0]]), ("line", [[0, 2]]), *HALVES, ("line3", [[0, 1, 8]])],
        [("quad", [[0, 1, 2, 3]])],
        [("polygon", [[0, 1, 2, 3]])],
        [("polygon", [[0, 1, 2, 6, 8]]), ("polygon", [[0, 8, 6, 3, 7]])],
        [("quad8", [range(8)])],
        [("quad9", [range(9)])],
        [("triangle", [[0, 4, 3]]), ("quad", [[4, 1, 2, 6]]), ("triangle", [[4, 3, 6]])],
    ],
)
def test_each_kind_of_cell_covers_the_square(mesh, cells):
    assert total(DISC, *mesh(NINE_NODES, cells)) == repr(math.pi / 4)


@pytest.mark.parametrize(("start", "sense"), list(itertools.product(range(4), (1, -1))))
def test_a_non_convex_quadrilateral_is_split_inside(mesh, start, sense):
    option = mesh(DART, [("quad", [np.roll(range(4), start)[::sense]])])
    # The triangle (0, 0), (4, 0), (0, 4) has area 8 and centroid x 4/3; its notch has area 4 and centroid x 5/3.
    assert (total("1", *option), total("1", *option, "--g", "x")) == ("4.0", "4.0")


@pytest.mark.parametrize("nodes", [[0, 1, 2, 2], [0, 0, 1, 2], [0, 4, 1, 2], [4, 1, 2, 0]])
def test_a_quadrilateral_may_be_a_triangle(mesh, nodes):
    assert total("1", *mesh(NINE_NODES, [("quad", [nodes])])) == "0.5"


def test_six_node_triangles_carry_quadratic_fields(mesh):
    x, y = SIX_NODES.T
    option = mesh(SIX_NODES, TRIANGLE6, {"level set": 1 - x**2 - y**2, "u": x * y})
    assert total("@level set", *option) == repr(math.pi / 4)
    assert total("@level set", "--g", "@u", *option) == "0.125"


def test_a_linear_field_stays_exact_beside_six_node_triangles(mesh):
    points = np.array([*SIX_NODES, (2, 2)])
    field = np.array([0, 1, 2.0**-80, 0, 0, 0, -1])
    # Only the midpoints of the first triangle count towards its integral, and the vertices of the second.
    option = mesh(points, [*TRIANGLE6, ("triangle", [[1, 6, 2]])], {"u": field})
    assert total("1", "--g", "@u", *option) == repr(2.0**-79 / 3)


def test_integer_fields_are_not_rounded(mesh):
    option = mesh(SIX_NODES[:3], [("triangle", [[0, 1, 2]])], {"n": np.array([2**60 + 3, -(2**60), 0])})
    assert total("1", "--g", "@n", *option) == "2.0"


def test_a_mesh_may_lie_at_any_height_and_have_stray_points(mesh):
    assert total("1", *mesh([*((x, y, 7) for x, y in SQUARE), (0, 0, math.nan)])) == "1.0"


def test_heights_may_differ_by_rounding(mesh):
    assert total("1", *mesh([(0, 0, 0), (1, 0, -1.2e-16), (1, 1, 1.2e-16), (0, 1, 0)])) == "1.0"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("@u>=80", 0.2),
        ("@u < 80", 0.8),
        ("80 ≤ @u", 0.2),
        ("-@u/10 + 2 >= 0", 0.2),
        ("20 <= @u <= 80 and y <= 1/2", 0.3),
        ("not (@u > 50 or @u-max > 1/4)", 0.125),
        ("@level set >= 0 and @u <= 50", 0.125),
        ("@level%20set", 0.5),
    ],
)
@pytest.mark.parametrize("cells", [HALVES, [("quad", [[0, 1, 2, 3]])]])
def test_fields_are_compared_in_text(mesh, cells, text, expected):
    x, y = np.transpose(SQUARE)
    assert total(text, *mesh(SQUARE, cells, {"u": 100 * x, "u-max": y, "level set": x - y})) == repr(expected)


def test_a_field_is_linear_on_the_halves_of_a_quadrilateral(mesh):
    for nodes, expected in (([0, 1, 2, 3], 1 / 3), ([1, 2, 3, 0], 1 / 6)):
        assert total("1", "--g", "@u", *mesh(SQUARE, [("quad", [nodes])], {"u": [0, 0, 1, 0]})) == repr(expected)


def test_a_repeated_cell_counts_once_and_is_reported(mesh):
    status, out, err = run("integrate", "1", *mesh(cells=[*HALVES, ("triangle", [[2, 1, 0]])]))
    assert (status, out) == (0, "1.0\n")
    assert "repeats left out: 1" in err


def test_rounded_mid_side_nodes_are_straight(mesh):
    points = np.round(SIX_NODES / 3, 13)
    assert float(total("1", *mesh(points, TRIANGLE6))) == pytest.approx(2 / 9, rel=1e-12)


def test_a_bulge_that_rounding_might_explain_is_reported(mesh):
    points = SIX_NODES + 5e6
    points[3, 1] -= 2.0**-13
    status, out, err = run("integrate", "1", *mesh(points, TRIANGLE6))
    assert (status, out) == (0, "2.0\n")
    assert "up to 0.00012 from their midpoints" in err


def bulging(points, node, by):
    return points + by * (np.arange(len(points)) == node)[:, None]


@pytest.mark.parametrize(
    ("points", "cells", "cause"),
    [
        (bulging(NINE_NODES, 5, 0.01) * 1e-12 + 1, [("quad8", [range(8)])], "is curved"),
        (bulging(NINE_NODES, 7, 0.1), [*HALVES, ("quad9", [range(9)])], "cell 2 of the mesh, with 9 nodes, is curved"),
        (NINE_NODES, [("VTK_LAGRANGE_TRIANGLE", [[*range(9), 0]])], "with 10 nodes, is curved"),
        (SQUARE, [("quad", [[0, 2, 1, 3]])], "crosses itself"),
        (SQUARE, [*HALVES, ("tetra", [[0, 1, 2, 3]])], "volume cells (tetra)"),
        ([(0, 0, 0), (1, 0, 0), (1, 1, 1e-11), (0, 1, 0)], HALVES, "not flat"),
        (SQUARE, [("line", [[0, 1]])], "only points and lines"),
        (SQUARE, [("triangle", [[0, 1, 4]])], "a node that the file lacks"),
        (SQUARE, [("triangle", [[0, 1, -1]])], "a node that the file lacks"),
        ([*SQUARE[:3], (math.inf, 0)], HALVES, "point 3 of the mesh has a NaN or infinite coordinate"),
    ],
)
def test_what_cannot_be_integrated_is_refused_by_name(mesh, points, cells, cause):
    assert cause in refusal("1", *mesh(points, cells))


def test_unusable_fields_are_refused_by_name(mesh):
    option = mesh(point_data={"flow": np.ones((4, 3)), "u": np.array([0, 1, math.nan, 0])})
    assert "no point field 'v' (it has 'flow', 'u')" in refusal("@v", *option)
    assert "'flow' has 3 components" in refusal("@flow", *option)
    assert "'u' is NaN, infinite or missing at point 2" in refusal("1", "--g", "@u", *option)
    assert "no point field 'v'" in refusal("@v>=1", *option)
    option = mesh(point_data={"u": np.ones(4)})
    for text in "@u >= x", "x*@u >= 1", "@u^2 <= 1", "@u >=":
        assert "be compared with numbers" in refusal(text, *option)
    assert "one field alone" in refusal("1", "--g", "x*@u", *option)
    assert "cells of 9 nodes" in refusal("@u", *mesh(NINE_NODES, [("quad9", [range(9)])], {"u": np.ones(9)}))


# Below its first side the curved triangle has a parabolic segment of base 2 and height 3/4, whose area is 1.
CURVED = np.array([(0, 0), (2, 0), (0, 2), (1, -0.75), (1, 1), (0, 1), (2, 2), (3, 0), (3, 2)])
BESIDE_IT = [("triangle", [[1, 6, 2]]), *TRIANGLE6, ("quad", [[1, 7, 8, 6]])]


def test_curved_triangles_mix_with_straight_cells(mesh, tmp_path):
    assert total("1", *mesh(CURVED, TRIANGLE6)) == "3.0"
    assert total("1", *mesh(CURVED, BESIDE_IT), "--output", tmp_path / "a.npy") == "7.0"
    assert np.load(tmp_path / "a.npy").tolist() == [2, 3, 2]
    assert total("y <= 0", *mesh(CURVED, BESIDE_IT), "--g", "y") == "-0.3"
    assert total("x >= 1", *mesh(CURVED, BESIDE_IT)) == "4.5"


def test_a_field_follows_the_map_of_a_curved_triangle(mesh):
    option = mesh(CURVED, BESIDE_IT, {"height": CURVED[:, 1]})
    assert total("@height <= 0", *option, "--g", "@height") == "-0.3"
    assert "polynomial in neither" in refusal("y <= 0", *option, "--g", "@height")


@pytest.mark.parametrize("suffix", [".vtu", ".vtk", ".msh"])
def test_the_output_keeps_curved_sides(mesh, tmp_path, suffix):
    total("1", *mesh(CURVED, BESIDE_IT), "--output", tmp_path / f"out{suffix}")
    assert total("1", "--mesh", tmp_path / f"out{suffix}") == "7.0"


def test_a_folded_triangle_is_refused_with_its_number(mesh):
    points = CURVED.copy()
    points[3] = 1, 3
    assert "index 1" in (message := refusal("1", *mesh(points, BESIDE_IT)))
    assert "fold" in message
