"""The file of each cell's integral."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from robustconic._files import atomic_path, check_destination
from robustconic.cli.mesh import Mesh
from robustconic.meshes.reading import meshio_errors
from robustconic.parsing.scanning import Array

# The formats that keep a float64 for each cell and need no further package, with meshio's names for them.
_FORMATS = {".vtu": "vtu", ".vtk": "vtk", ".msh": "gmsh"}
SUFFIXES = (".csv", *_FORMATS)

_FIELD = "integral"


def is_csv(name: str) -> bool:
    return Path(name).suffix.lower() == ".csv"


def check(name: str) -> None:
    if Path(name).suffix.lower() not in SUFFIXES:
        raise ValueError(f"cannot write {name}: the formats that keep each cell's value are {', '.join(SUFFIXES)}")
    check_destination(name)


def write(name: str, mesh: Mesh, values: Iterable[float | str]) -> None:
    """Write a value for each cell of the mesh, in full or not at all."""
    with atomic_path(name) as temporary:
        if is_csv(name):
            _write_csv(temporary, mesh, values)
        else:
            floats = np.fromiter(values, float)
            with meshio_errors(f"cannot write {name}"):
                _write_mesh(temporary, mesh, floats)


def _write_csv(path: Path, mesh: Mesh, values: Iterable[float | str]) -> None:
    numbers = np.concatenate([block.numbers for block in mesh.blocks])
    with path.open("w", encoding="ascii", newline="") as file:
        file.write(f"cell,{_FIELD}\n")
        file.writelines(f"{number},{value}\n" for number, value in zip(numbers, values, strict=True))


def _write_mesh(path: Path, mesh: Mesh, values: Array) -> None:
    import meshio

    suffix = path.suffix.lower()
    points = np.pad(mesh.points.astype(float), ((0, 0), (0, 3 - mesh.points.shape[1])))
    point_data = dict(mesh.point_data)
    cell_data = {name: [block.data[name] for block in mesh.blocks] for name in mesh.blocks[0].data}
    # A field of the input that has this name already is kept under another.
    if _FIELD in cell_data:
        cell_data[_unused(_FIELD, cell_data)] = cell_data[_FIELD]
    cell_data[_FIELD] = np.split(values, np.cumsum([len(block.nodes) for block in mesh.blocks])[:-1])
    if suffix == ".vtk":
        point_data, cell_data = _without_spaces(point_data), _without_spaces(cell_data)
    if suffix == ".msh":
        _add_gmsh_entities(point_data, cell_data, mesh)
    cells = [(block.type, block.nodes) for block in mesh.blocks]
    meshio.write(path, meshio.Mesh(points, cells, point_data, cell_data), _FORMATS[suffix])


def _unused(name: str, fields: dict[str, Any]) -> str:
    while name in fields:
        name = f"input_{name}"
    return name


def _without_spaces(fields: dict[str, Any]) -> dict[str, Any]:
    """Legacy VTK ends a name at a space."""
    renamed = {name: data for name, data in fields.items() if " " not in name}
    for name in fields.keys() - renamed.keys():
        renamed[_unused(name.replace(" ", "_"), renamed)] = fields[name]
    return renamed


def _add_gmsh_entities(point_data: dict[str, Array], cell_data: dict[str, list[Array]], mesh: Mesh) -> None:
    """Make each block a surface of its own. The input's tags, which may vary within a block, become plain cell data.

    meshio wants a node on every surface and sorts the nodes by surface, so node i goes to surface i to keep its place.
    """
    surfaces = np.minimum(np.arange(len(mesh.points)) + 1, len(mesh.blocks))
    point_data["gmsh:dim_tags"] = np.column_stack([np.full_like(surfaces, 2), surfaces])
    for tag in ("physical", "geometrical"):
        if f"gmsh:{tag}" in cell_data:
            cell_data[_unused(tag, cell_data)] = cell_data[f"gmsh:{tag}"]
        cell_data[f"gmsh:{tag}"] = [np.full(len(block.nodes), surface) for surface, block in enumerate(mesh.blocks, 1)]
