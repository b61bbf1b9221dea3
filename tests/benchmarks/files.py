"""Reading mesh files in their awkward forms, beside the same number of cells in the quick form."""

import tempfile
from pathlib import Path

import meshio
import numpy as np

import robustconic as rc
from tests.benchmarks.timing import Row, compare


def _squares(nx, ny):
    points = np.dstack([*np.meshgrid(np.arange(nx + 1.0), np.arange(ny + 1.0)), np.zeros((ny + 1, nx + 1))])
    index = np.arange(points.size // 3).reshape(ny + 1, nx + 1)
    return points.reshape(-1, 3), np.dstack([index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]]).reshape(
        -1, 4
    )


def _halves(squares):
    return squares[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)


def _gmsh_22(path, points, triangles):
    """As Gmsh writes it, with a heading before every element."""
    nodes = np.empty(len(points), [("label", "i4"), ("point", "f8", 3)])
    nodes["label"], nodes["point"] = np.arange(len(points)) + 1, points
    rows = np.hstack([np.tile([2, 1, 2, 0, 1, 1], (len(triangles), 1)), triangles + 1]).astype("i4")
    rows[:, 3] = np.arange(len(rows)) + 1
    path.write_bytes(
        b"$MeshFormat\n2.2 1 8\n%b\n$EndMeshFormat\n" % np.int32(1).tobytes()
        + b"$Nodes\n%d\n%b\n$EndNodes\n" % (len(nodes), nodes.tobytes())
        + b"$Elements\n%d\n%b\n$EndElements\n" % (len(rows), rows.tobytes())
    )


def _row(work, awkward, quick, beside):
    times = compare(
        *(lambda path=path: rc.integrate(1, rc.read_mesh(path), total=True) for path in (awkward, quick)), rounds=3
    )
    return Row(work, *times, beside, 1 / 3)


def mesh_files():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        points, squares = _squares(1000, 1000)
        _gmsh_22(folder / "22.msh", points, _halves(squares))
        meshio.write(folder / "41.msh", meshio.Mesh(points, [("triangle", _halves(squares))]), "gmsh")
        yield _row("2,000,000 triangles, Gmsh 2.2", folder / "22.msh", folder / "41.msh", "Gmsh 4.1")

        points, squares = _squares(300, 250)
        mixed = [block for square in squares[:, None] for block in (("triangle", square[:, :3]), ("quad", square))]
        meshio.write(folder / "mixed.vtu", meshio.Mesh(points, mixed))
        meshio.write(folder / "triangles.vtu", meshio.Mesh(points, [("triangle", _halves(squares))]))
        yield _row("150,000 alternating cells, .vtu", folder / "mixed.vtu", folder / "triangles.vtu", "triangles")
