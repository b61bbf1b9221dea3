import sys
from pathlib import Path

import numpy as np
import pytest

import robustconic as rc
from tests.meshes.support import area, cells, read, refusal, save

SAMPLES = Path(__file__).parent / "samples"
# A lattice of 4 × 4 points, on which the point 4y + x is (x, y), then the middles of its sides and its centre.
POINTS = [*((x, y) for y in range(4) for x in range(4)), (1.5, 0), (3, 1.5), (1.5, 3), (0, 1.5), (1.5, 1.5)]


def piece(*rows, points=POINTS, ghosts=None):
    """Each row is VTK's number for a type, and the nodes."""

    def array(name, values, kind="Int64", width=1):
        text = " ".join(map(str, values))
        return f'<DataArray Name="{name}" type="{kind}" NumberOfComponents="{width}" format="ascii">{text}</DataArray>'

    return f"""<Piece NumberOfPoints="{len(points)}" NumberOfCells="{len(rows)}">
<PointData>{array("u", [x for x, _ in points], "Float64")}</PointData>
<CellData>{array("vtkGhostType", ghosts, "UInt8") if ghosts else ""}</CellData>
<Points>{array("Points", [f"{x} {y} 0" for x, y in points], "Float64", 3)}</Points>
<Cells>{array("connectivity", [node for row in rows for node in row[1:]])}
{array("offsets", np.cumsum([len(row) - 1 for row in rows]))}{array("types", [row[0] for row in rows], "UInt8")}</Cells>
</Piece>"""


def vtu(*pieces):
    grid = f"<UnstructuredGrid>{''.join(pieces)}</UnstructuredGrid>"
    return f'<VTKFile type="UnstructuredGrid" version="1.0">{grid}</VTKFile>'


@pytest.fixture
def without_vtk(monkeypatch):
    monkeypatch.setitem(sys.modules, "vtkmodules", None)


@pytest.fixture
def with_vtk():
    pytest.importorskip("vtkmodules")


def test_every_flat_cell_in_the_file_s_order(tmp_path, without_vtk):
    square, half = (0, 3, 15, 12), (0, 3, 12)
    shapes = [
        ((8, 0, 3, 12, 15), 9),
        ((7, 0, 3, 15, 14, 5), 5.5),
        ((22, *half, 16, 20, 19), 4.5),
        ((23, *square, 16, 17, 18, 19), 9),
        ((28, *square, 16, 17, 18, 19, 20), 9),
        ((30, *square, 16, 18), 9),
        ((34, *half, 16, 20, 19, 5), 4.5),
        ((36, 0, 2, 10, 14, 8, 1, 6, 14, 14, 4), 5),
        ((69, *half, 1, 2, 6, 9, 8, 4, 5), 4.5),
        ((70, *square, 1, 2, 7, 11, 13, 14, 4, 8, 5, 6, 9, 10), 9),
        ((76, *half, 1, 20, 19), 4.5),
        ((77, *square, 16, 17, 18, 19, 20), 9),
    ]
    rows = [(row[0], *(node + k * len(POINTS) for node in row[1:])) for k, (row, _) in enumerate(shapes)]
    path = save(tmp_path, "a.vtu", vtu(piece((2, 0, 1, 5), *rows, (4, 0, 1, 5), points=POINTS * len(rows))))
    assert rc.integrate(1, read(path)).tolist() == [expected for _, expected in shapes]


def test_a_legacy_file_of_mixed_cells_with_ghosts(tmp_path, without_vtk):
    points = " ".join(f"{x} {y} 0" for x, y in POINTS[:16])
    text = f"""# vtk DataFile Version 3.0\nA title\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 16 double\n{points}
CELLS 4 19\n4 0 1 4 5\n5 1 3 7 6 5\n3 0 3 12\n3 4 7 12\nCELL_TYPES 4\n8 7 5 5
CELL_DATA 4\nFIELD FieldData 1\nvtkGhostType 1 4 unsigned_char\n0 0 1 0
POINT_DATA 16\nSCALARS level%20set int\nLOOKUP_TABLE default\n{"1 " * 16}"""
    mesh = read(save(tmp_path, "a.vtk", text))
    assert (rc.integrate(1, mesh).tolist(), list(mesh.fields)) == ([1, 2, 3], ["level set"])


def test_a_strip_counts_as_its_triangles(tmp_path, without_vtk):
    path = save(tmp_path, "a.vtu", vtu(piece((6, 0, 3, 12, 12, 3, 15), (5, 0, 2, 8))))
    with pytest.warns(UserWarning, match="repeats left out: 1"):
        rc.read_mesh(save(tmp_path, "b.vtu", vtu(piece((6, 0, 3, 12, 15), (5, 0, 3, 12)))))
    assert cells(path) == [(4.5, 1, 1), (4.5, 2, 2), (2, 2 / 3, 2 / 3)]


def test_ghost_and_hidden_cells_are_left_out(tmp_path, without_vtk):
    path = save(tmp_path, "a.vtu", vtu(piece((8, 0, 1, 4, 5), (8, 1, 2, 5, 6), (8, 2, 3, 6, 7), ghosts=[1, 0, 32])))
    assert cells(path) == [(1, 1.5, 0.5)]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ((76, 0, 3, 12, 16, 15, 19), "is curved"),
        ((69, 0, 3, 12, 1, 2, 7, 9, 8, 4, 5), "is curved"),
        ((11, *range(8)), "volume cells (voxel)"),
        ((5, 0, 1, 5, 4), "type 5 with 4 nodes"),
        ((99, 0, 1, 5), "type 99"),
    ],
)
def test_other_cells_are_refused(tmp_path, without_vtk, row, cause):
    assert cause in refusal(save(tmp_path, "a.vtu", vtu(piece((5, 0, 1, 4), row))))


@pytest.mark.parametrize("name", ["v_lz4.vtu", "v_poly.vtp", "v_ug.vtk"])
def test_what_vtk_saves(with_vtk, name):
    assert area(SAMPLES / name) == 2


@pytest.mark.parametrize("name", ["v_lz4.vtu", "v_poly.vtp", "v_ug.vtk"])
def test_a_missing_package_is_named(without_vtk, name):
    with pytest.raises(ImportError, match=r"pip install .*\[vtk\]"):
        rc.read_mesh(SAMPLES / name)


def test_the_pieces_and_blocks_of_a_collection_s_last_step(tmp_path, with_vtk):
    save(tmp_path, "two.vtu", vtu(piece((5, 0, 3, 12)), piece((5, 3, 15, 12))))
    # Two pixels, turned a quarter about (5, 0).
    geometry = 'WholeExtent="0 2 0 1 0 0" Origin="5 0 0" Spacing="1 2 1" Direction="0 -1 0 1 0 0 0 0 1"'
    field = '<PointData><DataArray Name="u" type="Int32" format="ascii">5 5 5 3 3 3</DataArray></PointData>'
    image = f'<ImageData {geometry}><Piece Extent="0 2 0 1 0 0">{field}</Piece></ImageData>'
    save(tmp_path, "image.vti", f'<VTKFile type="ImageData" version="1.0">{image}</VTKFile>')
    blocks = '<DataSet index="0" file="two.vtu"/><DataSet index="1" file="image.vti"/>'
    blocks = f"<vtkMultiBlockDataSet>{blocks}</vtkMultiBlockDataSet>"
    save(tmp_path, "all.vtm", f'<VTKFile type="vtkMultiBlockDataSet" version="1.0">{blocks}</VTKFile>')
    steps = '<DataSet timestep="10" file="all.vtm"/><DataSet timestep="9" file="two.vtu"/>'
    mesh = read(save(tmp_path, "a.pvd", f'<VTKFile type="Collection"><Collection>{steps}</Collection></VTKFile>'))
    assert rc.integrate(1, mesh, mesh.field("u")).tolist() == [4.5, 9, 8, 8]
    assert rc.integrate(1, mesh, "y").tolist() == [4.5, 9, 1, 3]

    save(tmp_path, "two.vtu", (tmp_path / "two.vtu").read_text()[:-20])
    assert "two.vtu does not end in </VTKFile>" in refusal(tmp_path / "all.vtm")


@pytest.mark.parametrize(
    ("ending", "cause"), [("CELL_TYPES 16\n5\n5\n", "do not match"), ("POINT_DATA 15\nFIELD Fiel", "VTK")]
)
def test_a_truncated_legacy_file_is_refused_even_if_vtk_crashes(tmp_path, with_vtk, ending, cause):
    text = (SAMPLES / "v_ug.vtk").read_text()
    assert cause in refusal(save(tmp_path, "a.vtk", text[: text.index(ending[:13])] + ending))
