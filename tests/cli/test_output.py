import math
import os

import meshio
import numpy as np
import pytest

import robustconic as rc
from tests.cli.support import DISC, QUARTER, refusal, run, total, write_mesh

POINTS = [(0, 0), (1, 0), (1, 1), (0, 1), (-1, 0), (0, -1), (-1, -1), (2, 0)]
CELLS = [
    ("line", [[0, 1]]),
    ("triangle", [[0, 3, 4], [1, 7, 2]]),
    ("quad", [[0, 1, 2, 3], [0, 4, 6, 5]]),
    ("triangle", [[0, 5, 1]]),
]
VALUES = [0.5, 0.0, math.pi / 4, math.pi / 4, 0.5]


@pytest.fixture
def mesh(tmp_path):
    tags = [np.arange(len(nodes)) + 10.0 for _, nodes in CELLS]
    return write_mesh(tmp_path / "in.vtu", POINTS, CELLS, {"u": np.arange(8.0)}, {"integral": tags})


def test_csv_has_a_row_for_each_cell_with_area(mesh, tmp_path):
    assert total(DISC, "--mesh", mesh, "--output", tmp_path / "out.csv") == repr(1 + math.pi / 2)
    rows = [f"{cell},{value!r}" for cell, value in enumerate(VALUES)]
    assert (tmp_path / "out.csv").read_text().splitlines() == ["cell,integral", *rows]


def test_csv_follows_digits(mesh, tmp_path):
    total(DISC, "--mesh", mesh, "--digits", 20, "--output", tmp_path / "out.csv")
    rows = (tmp_path / "out.csv").read_text().splitlines()
    assert rows[1:4] == ["0,0.50000000000000000000", "1,0", "2,0.78539816339744830962"]


@pytest.mark.parametrize("suffix", [".vtu", ".vtk", ".msh"])
def test_a_mesh_file_keeps_every_bit_and_the_input_s_fields(mesh, tmp_path, suffix):
    path = tmp_path / f"out{suffix}"
    total(DISC, "--mesh", mesh, "--output", path)
    written = meshio.read(path, "gmsh" if suffix == ".msh" else None)
    assert np.concatenate(written.cell_data["integral"]).tolist() == VALUES
    assert np.concatenate(written.cell_data["input_integral"]).tolist() == [10, 11, 10, 11, 10]
    assert [(block.type, block.data.tolist()) for block in written.cells] == CELLS[1:]
    assert total("1", "--g", "@u", "--mesh", path) == total("1", "--g", "@u", "--mesh", mesh)


@pytest.mark.parametrize("suffix", [".vtu", ".vtk", ".msh"])
def test_one_triangle_can_be_written_as_a_mesh(tmp_path, suffix):
    total(DISC, *QUARTER, "--output", tmp_path / f"out{suffix}")
    assert total(DISC, "--mesh", tmp_path / f"out{suffix}") == repr(math.pi / 4)


def test_a_grid_s_array_has_a_row_for_each_y(tmp_path):
    words = ["x + y <= 2", "--grid", "0:3:3", "0:2:2", "--output"]
    assert total(*words, tmp_path / "out.NPY") == "2.0"
    assert np.load(tmp_path / "out.NPY").tolist() == [[1, 0.5, 0], [0.5, 0, 0]]
    total(*words, tmp_path / "out.csv")
    assert np.loadtxt(tmp_path / "out.csv", delimiter=",", skiprows=1).T.tolist() == [
        [*range(6)],
        [1, 0.5, 0, 0.5, 0, 0],
    ]
    total(*words, tmp_path / "out.vtu")
    written = meshio.read(tmp_path / "out.vtu")
    assert (
        written.cell_data["integral"][0].tolist() == rc.integrate(words[0], rc.read_mesh(tmp_path / "out.vtu")).tolist()
    )


def test_a_grid_s_edges_are_exact(tmp_path):
    total("1", "--grid", "0:1:10", "0:1:3", "--output", tmp_path / "out.npy")
    assert (np.load(tmp_path / "out.npy") == 1 / 30).all()


def test_a_polygon_goes_only_to_a_format_that_has_polygons(tmp_path):
    words = [DISC, "--polygon", "0,0", "2,0", "2,1", "1,2", "0,2", "--output"]
    for name in "out.vtu", "out.vtk":
        total(*words, tmp_path / name)
        assert total("1", "--mesh", tmp_path / name) == "3.5"
    assert "more than four corners" in refusal(*words, tmp_path / "out.msh")
    assert "the plane is no mesh" in refusal(DISC, "--output", tmp_path / "out.vtu")


def test_gmsh_output_of_more_runs_than_nodes_and_of_two_components(tmp_path):
    cells = [
        ("triangle", [[0, 1, 2]]),
        ("quad", [[0, 1, 2, 3]]),
        ("triangle", [[0, 2, 3]]),
        ("quad", [[0, 1, 2, 2]]),
        ("triangle", [[0, 1, 3]]),
    ]
    source = write_mesh(tmp_path / "in.vtu", cells=cells, point_data={"flow": np.ones((4, 2))})
    total("1", "--mesh", source, "--output", tmp_path / "out.msh")
    written = rc.read_mesh(tmp_path / "out.msh")
    assert rc.integrate(1, written).tolist() == [0.5, 1, 0.5, 0.5, 0.5]
    assert written.fields["flow"].tolist() == [[1, 1, 0]] * 4


def test_a_repeated_cell_keeps_its_number(tmp_path):
    source = write_mesh(tmp_path / "in.vtu", cells=[("triangle", [[0, 1, 2], [2, 1, 0], [0, 2, 3]])])
    assert run("integrate", "1", "--mesh", source, "--output", tmp_path / "out.csv").status == 0
    assert (tmp_path / "out.csv").read_text() == "cell,integral\n0,0.5\n2,0.5\n"


@pytest.mark.parametrize(
    ("name", "cause"),
    [("out.stl", "formats that keep"), ("no/out.csv", "folder does not exist"), ("in.vtu", "replace the mesh")],
)
def test_a_bad_destination_is_refused_before_any_work(mesh, tmp_path, name, cause):
    mesh.write_text("not even read")
    assert cause in refusal(DISC, "--mesh", mesh, "--output", tmp_path / name)
    assert (os.listdir(tmp_path), mesh.read_text()) == (["in.vtu"], "not even read")


@pytest.mark.parametrize("name", ["out.csv", "out.vtu"])
@pytest.mark.parametrize(("failure", "status"), [(KeyboardInterrupt, 130), (OSError("No space left"), 2)])
def test_a_run_that_stops_midway_keeps_the_old_file(mesh, tmp_path, monkeypatch, name, failure, status):
    def fail(_):
        raise failure

    monkeypatch.setattr(os, "fsync", fail)
    (tmp_path / name).write_text("old")
    assert run("integrate", DISC, "--mesh", mesh, "--output", tmp_path / name)[:2] == (status, "")
    assert (sorted(os.listdir(tmp_path)), (tmp_path / name).read_text()) == (["in.vtu", name], "old")
