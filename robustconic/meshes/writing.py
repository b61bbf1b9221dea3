"""Mesh files with a value for each cell."""

from pathlib import Path
from typing import Any

import numpy as np

from robustconic._warnings import warn
from robustconic.cells import Grid
from robustconic.meshes.listing import LINEAR, QUADRATIC, Listing
from robustconic.meshes.meshio_errors import meshio_errors
from robustconic.parsing.scanning import Array

# The formats that keep a float64 for each cell and need no further package, with meshio's names for them.
FORMATS = {".vtu": "vtu", ".vtk": "vtk", ".msh": "gmsh"}

_LINEAR_TYPES = {3: "triangle", 4: "quad"}
_QUADRATIC_TYPES = {6: "triangle6", 8: "quad8", 9: "quad9"}


def listing_of(cells: Grid | Array) -> Listing:
    """A grid or one polygon as a file would list it, in the nearest floats."""
    if not isinstance(cells, Grid):
        return Listing.of_blocks(cells.astype(float), [(LINEAR, np.arange(len(cells))[None])])
    points = np.dstack(np.meshgrid(cells.x_edges.astype(float), cells.y_edges.astype(float)))
    index = np.arange(points.size // 2).reshape(points.shape[:2])
    quads = np.dstack([index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]])
    return Listing.of_blocks(points.reshape(-1, 2), [(LINEAR, quads.reshape(-1, 4))])


def check(suffix: str, listing: Listing) -> None:
    if suffix == ".msh" and listing.corners.max() > 4:
        raise ValueError("Gmsh's format has no cells of more than four corners: write .vtu or .vtk")


def write(path: Path, listing: Listing, name: str, values: Array) -> None:
    """Write the cells with their fields, and the values as one more cell field."""
    import meshio

    suffix = path.suffix.lower()
    points = np.pad(listing.points[:, :3].astype(float), ((0, 0), (0, max(3 - listing.points.shape[1], 0))))
    point_data, fields = dict(listing.point_fields), dict(listing.cell_fields)
    # A field of the input that has this name already is kept under another.
    if name in fields:
        fields[_unused(name, fields)] = fields[name]
    fields[name] = values
    if suffix == ".vtk":
        point_data, fields = _without_spaces(point_data), _without_spaces(fields)
    if suffix == ".msh":
        point_data, fields = _for_gmsh(point_data), _for_gmsh(fields)

    blocks = _blocks(listing)
    ends = np.cumsum([len(nodes) for _, nodes in blocks])[:-1]
    cell_data = {key: np.split(field, ends) for key, field in fields.items()}
    file_format = (
        _add_gmsh_entities(point_data, cell_data, len(points), blocks) if suffix == ".msh" else FORMATS[suffix]
    )
    with meshio_errors(is_reading=False):
        meshio.write(path, meshio.Mesh(points, blocks, point_data, cell_data), file_format)


def _blocks(listing: Listing) -> list[tuple[str, Array]]:
    """Runs of like cells. A cell of a kind that meshio does not write is straight, and is given by its corners."""
    is_quadratic = (listing.orders == QUADRATIC) & np.isin(listing.sizes, list(_QUADRATIC_TYPES))
    sizes, starts = np.where(is_quadratic, listing.sizes, listing.corners), listing.starts
    firsts = np.flatnonzero(np.diff(2 * sizes + is_quadratic, prepend=0)).tolist()
    blocks = []
    for first, end in zip(firsts, [*firsts[1:], len(sizes)], strict=True):
        name = (_QUADRATIC_TYPES if is_quadratic[first] else _LINEAR_TYPES).get(sizes[first], "polygon")
        blocks.append((name, listing.nodes[starts[first:end, None] + np.arange(sizes[first])]))
    return blocks


def _unused(name: str, fields: dict[str, Any]) -> str:
    while name in fields:
        name = f"input_{name}"
    return name


def _without_spaces(fields: dict[str, Array]) -> dict[str, Array]:
    """Legacy VTK ends a name at a space."""
    renamed = {name: data for name, data in fields.items() if " " not in name}
    for name in fields.keys() - renamed.keys():
        renamed[_unused(name.replace(" ", "_"), renamed)] = fields[name]
    return renamed


def _for_gmsh(fields: dict[str, Array]) -> dict[str, Array]:
    """Gmsh's fields have one, three or nine components."""
    kept = {}
    for name, field in fields.items():
        rows = field.reshape(len(field), -1)
        if rows.shape[1] in (1, 2, 3, 9):
            kept[name] = rows[:, 0] if rows.shape[1] == 1 else np.pad(rows, ((0, 0), (0, -rows.shape[1] % 3)))
        else:
            warn(f"the field {name!r} is left out, as Gmsh has none of {rows.shape[1]} components", UserWarning)
    return kept


def _add_gmsh_entities(
    point_data: dict[str, Array], cell_data: dict[str, list[Array]], points: int, blocks: list[tuple[str, Array]]
) -> str:
    """Make each block a surface of its own. The input's tags, which may vary within a block, become plain cell data.

    For format 4.1, meshio wants a node on every surface and sorts the nodes by surface, so node i goes to surface i to
    keep its place. Returns meshio's name for that format, or for 2.2 if the nodes are too few.
    """
    for tag in ("physical", "geometrical"):
        if f"gmsh:{tag}" in cell_data:
            cell_data[_unused(tag, cell_data)] = cell_data[f"gmsh:{tag}"]
        cell_data[f"gmsh:{tag}"] = [np.full(len(nodes), surface) for surface, (_, nodes) in enumerate(blocks, 1)]
    if points < len(blocks):
        return "gmsh22"
    surfaces = np.minimum(np.arange(points) + 1, len(blocks))
    point_data["gmsh:dim_tags"] = np.column_stack([np.full_like(surfaces, 2), surfaces])
    return "gmsh"
