import gzip
import math
import sys
from pathlib import Path

import numpy as np
import pytest

import robustconic as rc
from tests.cli.support import DISC, refusal, run, total, write_mesh
from tests.meshes.support import area, cells, read, save

QUARTER_PI = repr(math.pi / 4)
TEXT = {"binary": False}
FORMATS = {
    "text22.msh": {"file_format": "gmsh22", **TEXT},
    "text41.msh": {"file_format": "gmsh", **TEXT},
    "ansys.msh": {"file_format": "ansys", **TEXT},
    "text51.vtk": TEXT,
    "text42.vtk": {"file_format": "vtk42", **TEXT},
    "text.vtu": TEXT,
    "text.ply": TEXT,
    "text.off": {},
    "text.mesh": {},
    "text.dat": {},
    "text.bdf": {},
    "text.avs": {},
    "text.vol": {},
    "text.mdpa": {},
    "text.post": {},
    "text.wkt": {},
    "text.xml": {},
    "binary.meshb": {},
    "text.obj": {},
    "text.inp": {},
    "text.stl": TEXT,
    "binary22.msh": {"file_format": "gmsh22"},
    "binary41.msh": {"file_format": "gmsh"},
    "binary.vtk": {},
    "binary.vtu": {},
    "binary.ply": {},
    "binary.stl": {"binary": True},
}
# These say nowhere how many cells they have, so a file cut short is a valid smaller one.
UNCOUNTED = {"text.obj", "text.inp", "text.post"}
SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank last lines": lambda text: f"{text}\n  \n".encode(),
    "no last newline": lambda text: text.rstrip().encode(),
}

OBJ = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 9 9 0\n"
OFF = "OFF\n4 2 0\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n3 0 1 2\n3 0 2 3\n"
SU2 = """% a square
NDIME= 2
NELEM= 2
5 0 1 2 0
% its upper half
5 0 2 3 1
NPOIN= 4
0 0 0
1 0 1
1 1 2
0 1 3
NMARK= 1
MARKER_TAG= wall
MARKER_ELEMS= 1
3 0 1
"""
FREEFEM = "4 2 1\n0 0 1\n1 0 1\n1 1 0\n0 1 0\n1 2 3 0\n1 3 4 0\n1 2 1\n"
MEDIT = """MeshVersionFormatted 2
Dimension 2
Identifier
"A square"
Vertices 4  # with references
0 0 1  1 0 1  1 1 0  0 1 0
EdgesP2 1  1 2 3 0
Quadrilaterals 1  1 2 3 4 0
End
"""
KRATOS = """Begin Nodes
 30 1 1 0
 10 0 0 0  // out of order
 40 0 1 0
 20 1 0 0
End Nodes
Begin Elements Element2D4N
 1 0 10 20 30 40
End Elements
Begin Conditions WallCondition2D3N
 1 0 10 20 30
End Conditions
Begin SubModelPart wall
 Begin SubModelPartNodes
  10
 End SubModelPartNodes
End SubModelPart
"""


@pytest.fixture
def saved(tmp_path):
    def save(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return ["--mesh", tmp_path / name]

    return save


@pytest.mark.parametrize("name", FORMATS)
def test_formats_give_the_same_total(tmp_path, name):
    assert total(DISC, "--mesh", write_mesh(tmp_path / name, **FORMATS[name])) == QUARTER_PI


@pytest.mark.parametrize("form", SAVED_AS)
@pytest.mark.parametrize("name", [name for name in FORMATS if name.startswith("text")])
def test_text_may_be_saved_as_any_editor_saves_it(tmp_path, saved, name, form):
    text = write_mesh(tmp_path / name, **FORMATS[name]).read_text()
    assert total(DISC, *saved(name, SAVED_AS[form](text))) == QUARTER_PI


@pytest.mark.parametrize("name", sorted(FORMATS.keys() - UNCOUNTED))
def test_a_truncated_file_never_gives_a_smaller_area(tmp_path, saved, monkeypatch, name):
    monkeypatch.setitem(sys.modules, "vtkmodules", None)  # test_vtk.py has the slower way through that package
    content = write_mesh(tmp_path / name, **FORMATS[name]).read_bytes()
    for length in {*range(0, len(content), len(content) // 8), *range(len(content) - 16, len(content))}:
        outcome = run("integrate", "1", *saved(name, content[:length]))
        assert outcome[:2] in ((2, ""), (0, "1.0\n")), content[:length]


def test_binary_vtk_needs_no_last_newline(tmp_path, saved):
    content = write_mesh(tmp_path / "a.vtk", cell_data={"tag": [[1, 2]]}, file_format="vtk42").read_bytes()
    assert total("1", *saved("a.vtk", content.removesuffix(b"\n"))) == "1.0"


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.obj", "\ufeff" + OBJ + "f 1 2 3 4\n"),
        ("a.obj", OBJ + "vn 0 0 1\nvt 0 0\nusemtl steel\nl 1 5\nf 1/1/1 2/1/1 3/1/1\nf 1//1 3//1 4//1\n"),
        ("a.obj", OBJ + "f -5 -4 \\\n -3 -2  # the square\nv 7 7 0\n"),
        ("a.obj", f"# Träger\no Träger\n{OBJ}f 1 2 3 4".encode("cp1252")),
        ("a.off", "OFF 4 1 0\n# the square\n0 0 0\n1 0 0\n\n1 1 0\n0 1 0\n4\t0 1 2 3 255 0 0\n"),
        ("a.obj", "# Gmsh OBJ export\n" + OBJ + "v .5 0 0\nv 1 .5 0\nv .5 1 0\nv 0 .5 0\nf 1 2 3 4 6 7 8 9\n"),
        ("a.su2", SU2),
        ("a.su2", SU2.replace("5 0 2 3 1", "5\t0\t2\t3").replace("NPOIN= 4", "NPOIN = 4 4") + "FFD_NBOX= 0\n"),
        ("a.msh", FREEFEM),
        ("a.mesh", MEDIT),
        ("a.mdpa", KRATOS),
        ("a.inp", "# AVS\n4 1 0 0 0\n10 0 0 0\n20 1 0 0\n30 1 1 0\n40 0 1 0\n1 1 quad 10 20 30 40\n"),
        (
            "a.ply",
            "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n"
            "element face 1\nproperty list uchar int vertex_index\nend_header\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n4 0 1 2 3\n",
        ),
        ("a.wkt", "SRID=4326;Polygon((0 0,1e0 0,1 1,.5 1,0 1,0 0))"),
        ("a.wkt", "MULTIPOLYGON M (((0 0 1, 1 0 2, 1 1 3, 0 0 1)), EMPTY)\nTRIANGLE Z ((0 0 0, 1 1 0, 0 1 0, 0 0 0))"),
        ("a.wkt", "GEOMETRYCOLLECTION (POINT (5 5), POLYGON ((0 0, 1 0, 1 1, 0 1, 0 0)), LINESTRING (0 0, 5 5, 0 5))"),
        ("a.inp", "** Träger\n*NODE\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n*ELEMENT, TYPE=S4\n1,1,2,3,4\n".encode("cp1252")),
    ],
)
def test_everyday_forms_of_simple_formats(saved, name, content):
    assert total(DISC, *saved(name, content)) == QUARTER_PI


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.msh", "", "the file is empty"),
        ("a.obj", OBJ + "f 1 2 x\n", "line 6"),
        ("a.obj", OBJ + "f 1 2\n", "line 6: a face needs three vertices"),
        ("a.obj", OBJ + "f 0 1 2\n", "a node that the file lacks"),
        ("a.obj", OBJ + "f 1 2 3\nf1,3,4\n", "line 7"),
        ("a.obj", OBJ + "f 1 2 3\nsurf 0 1 0 1 1 2 3 4\n", "line 7: a free-form surface"),
        ("a.off", OFF.replace("4 2 0", "4 1 0"), "announces 1 faces, but lists 2"),
        ("a.off", OFF.replace("3 0 2 3", "4 0 2 3"), "line 8: a face announces 4 vertices, but lists 3"),
        ("a.obj", OBJ + "f 1 2 3\nbzp 1 2 3 4\n", "line 7: the statement 'bzp' is not understood"),
        ("a.su2", SU2.replace("NELEM= 2", "NELEM= 1"), "announces 1 elements, but lists 2"),
        ("a.su2", SU2.replace("5 0 2 3 1", "5 0 2"), "element 1 has too many or too few numbers"),
        ("a.su2", SU2.replace("0 0 0\n1 0 1", "0 0 1\n1 0 0"), "numbered out of order"),
        ("a.su2", "NZONE= 2\n" + SU2, "several zones"),
        ("a.su2", SU2 + "SCALE= 2\n", "the keyword SCALE= is not understood"),
        ("a.node", "1 3 0 0\n", "volume cells (tetra)"),
        ("a.node", "1 2 0 0\n1 0 0\n", "a.ele is missing"),
        ("a.msh", FREEFEM.replace("4 2 1", "4 1 1"), "has 22 numbers, but it has 26"),
        ("a.mesh", MEDIT.replace("End", "TrianglesP3 0\nEnd"), "the keyword TrianglesP3 is not understood"),
        ("a.mesh", MEDIT.replace("End", "Vertices 0\nEnd"), "needs one Vertices, but it has 2"),
        ("a.mdpa", KRATOS.replace("2D4N", "3D4N"), "volume cells (Element3D4N)"),
        ("a.mdpa", KRATOS + "Begin Shifts\nEnd Shifts\n", "the block 'Shifts' is not understood"),
        ("a.wkt", "POLYGON ((0 0, 4 0, 0 4, 0 0), (1 1, 2 1, 1 2, 1 1))", "polygon 0 has a hole"),
        ("a.wkt", "POLYGON ((0 0, 4 0, 4 4, 0 4))", "and then its first again"),
        ("a.wkt", "CURVEPOLYGON ((0 0, 4 0, 0 4, 0 0))", "'CURVEPOLYGON' is not understood"),
        ("a.mesh", "MFEM mesh v1.0\n", "the MFEM format is not read: write it as .vtk"),
        ("a.unv", "    -1\n", "the I-DEAS universal format is not read: convert it with `gmsh"),
        ("a.dat", "VARIABLES=X,Y\nZONE I=1, J=1, F=POINT\n0 0\n", "If the file is sound, export it"),
        ("a.unknown", "hello\n", "those read are .avs .bdf"),
    ],
)
def test_a_file_that_would_be_misread_is_refused(saved, name, content, cause):
    assert cause in refusal("1", *saved(name, content))


@pytest.mark.parametrize("name", ["g_flipped.msh", "g_part22b.msh", "g_t1.bdf", "g_t1.su2", "g_t2.inp"])
def test_what_gmsh_saves(name):
    mesh = read(Path(__file__).parent / "samples" / name)
    assert (mesh.shape, rc.integrate(1, mesh, total=True)) == ((132,), 2)


def test_wkt_with_an_exponent():
    assert area(Path(__file__).parent / "samples" / "small.wkt") == 2


def test_su2_keeps_the_order_of_mixed_cells(tmp_path):
    content = SU2.replace("5 0 1 2 0", "9 0 1 2 3 0")
    assert [cell[0] for cell in cells(save(tmp_path, "a.su2", content))] == [1, 0.5]


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("name", ["a.1.node", "a.1.ele"])
def test_triangle_s_second_order_nodes_lie_opposite_its_corners(tmp_path, name, first):
    points = [(0, 0), (2, 0), (0, 2), (1, 1), (0, 1), (1, 0)]
    rows = "".join(f"{first + k} {x} {y} {x * x} 1\n" for k, (x, y) in enumerate(points))
    save(tmp_path, "a.1.node", f"# by hand\n6 2 1 1\n{rows}")
    save(tmp_path, "a.1.ele", f"1 6 0\n{first} {' '.join(str(first + k) for k in range(6))}\n# by hand\n")
    mesh = read(tmp_path / name)
    assert rc.integrate(1, mesh, mesh.field("attribute1"), total=True) == 4 / 3


@pytest.mark.parametrize("name", ["a.post", "a.vol", "a.inp", "a.bdf", "a.mdpa"])
def test_the_order_of_mid_side_nodes(tmp_path, name):
    points = [(0, 0), (2, 0), (0, 2), (1, 0), (1, 1), (0, 1)]
    assert area(write_mesh(tmp_path / name, points, [("triangle6", [range(6)])])) == 2


def test_a_packed_file(tmp_path, saved):
    content = gzip.compress(write_mesh(tmp_path / "a.vol").read_bytes())
    assert total("1", *saved("a.vol.gz", content)) == "1.0"
    assert "cannot be unpacked" in refusal("1", *saved("a.vol.gz", content[:-9]))


def test_text_keeps_its_digits_in_a_ugrid_file(tmp_path):
    assert area(save(tmp_path, "a.ugrid", "4 0 1 0 0 0 0\n0 0 0\n0.1 0 0\n0.1 1 0\n0 1 0\n1 2 3 4\n1\n")) == 0.1


def test_a_byte_of_a_binary_ply_file_is_unsigned(tmp_path):
    path = write_mesh(tmp_path / "a.ply", point_data={"red": np.full(4, 200, np.uint8)})
    path.write_bytes(path.read_bytes().replace(b"uint8 red", b"uchar red"))
    assert total("1", "--g", "@red", "--mesh", path) == "200.0"


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("text.ply", "face 2", "face 1", "lists more than it announces"),
        ("text.dat", "ELEMENTS = 2", "ELEMENTS = 1", "lists more than it announces"),
        ("text.dat", "1 3 4", "1 3 4\n\nZONE", "needs one ZONE, but it has 2"),
        ("text.avs", "4 2 0", "4 1 0", "lists more than it announces"),
        ("text.post", "$COOR", "$COOR CYL", "'$COOR CYL' is not understood"),
        ("text.post", "$END", "$INCLUDE more\n$END", "'$INCLUDE MORE' is not understood"),
        ("text.xml", '<cells size="2"', '<cells size="3"', "as many as announced"),
        ("ansys.msh", "(12 (0 1 2 0))", "(12 (0 1 3 0))", "3 cells, but meshio reads 2"),
        ("ansys.msh", "(12 (0 1 2 0))", "(12 (2 3 3 1 1))", "Fluent mesh that gives cells by their faces"),
    ],
)
def test_what_meshio_would_skip_is_refused(tmp_path, saved, name, old, new, cause):
    text = write_mesh(tmp_path / name, **FORMATS[name]).read_text()
    assert cause in refusal("1", *saved(name, text.replace(old, new)))


def test_flac3d_and_xdmf_are_held_to_what_meshio_understands(saved):
    points = "G 1 0 0 0\nG 2 1 0 0\nG 3 0 1 0\nF T3 1 1 2 3\n"
    assert "'FACE T3 2 1 2 3' is not understood" in refusal("1", *saved("a.f3grid", f"{points}FACE T3 2 1 2 3\n"))
    xdmf = '<Xdmf Version="3"><Domain><Grid><Topology BaseOffset="1"/><Geometry/></Grid></Domain></Xdmf>'
    assert 'BaseOffset="1" in a Topology is not understood' in refusal("1", *saved("a.xdmf", xdmf))
