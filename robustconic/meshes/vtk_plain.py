"""Plain .vtu and .vtk files, which need no vtk package.

meshio only decodes their arrays here. It would go on to skip the kinds of cell that it does not know, and to make a
block of each run of like cells, which is slow where they alternate.
"""

from pathlib import Path
from urllib.parse import unquote
from xml.etree import ElementTree

import numpy as np

from robustconic.meshes import through_meshio, vtk_cells
from robustconic.meshes.listing import Listing, spans, starts_of
from robustconic.meshes.meshio_errors import MeshioError, meshio_errors
from robustconic.parsing.scanning import Array


def read_vtu(content: bytes, path: Path) -> Listing:
    from meshio.vtu._vtu import VtuReader

    if content.count(b"<Piece") > 1:
        raise MeshioError("it has several pieces, of which meshio would keep one")
    if any(content.count(b'Name="%b"' % name) > 1 for name in (b"types", b"offsets", b"connectivity")):
        return through_meshio.read(content, path)
    arrays = {}

    class Reader(VtuReader):  # type: ignore[misc]
        def read_data(self, element: ElementTree.Element) -> Array:
            """To meshio, all cells are one block of points."""
            array: Array = super().read_data(element)
            arrays[element.get("Name")] = array.ravel()
            return np.ones_like(array) if element.get("Name") == "types" else array

    with meshio_errors():
        reader = Reader(path)
        sizes = np.diff(arrays["offsets"].astype(int), prepend=0)
        types, nodes = arrays["types"], arrays["connectivity"].astype(int)[: sizes.sum()]
    cell_fields = {name: blocks[0] for name, blocks in reader.cell_data.items()}
    return vtk_cells.listing(reader.points, types, sizes, nodes, reader.point_data or {}, cell_fields)


def read_legacy(content: bytes, path: Path) -> Listing:
    from meshio._vtk_common import Info
    from meshio.vtk import _vtk_42, _vtk_51

    # Gmsh leaves out the line feed after binary data, and meshio insists on it.
    content = content if content.endswith(b"\n") else content + b"\n"
    found = Info()
    with through_meshio.stored(content, path) as copy, copy.open("rb") as file, meshio_errors():
        version, _, encoding = (file.readline().strip().upper() for _ in range(3))
        if not version.startswith(b"# VTK DATAFILE VERSION") or encoding not in (b"ASCII", b"BINARY"):
            raise ValueError("it lacks the header of a legacy VTK file")
        reader = _vtk_51 if version.endswith(b"5.1") else _vtk_42
        found.is_ascii = encoding == b"ASCII"
        for line in iter(file.readline, b""):
            if words := line.decode().split():
                found.split, found.section = words, words[0].upper()
                if {"POINTS": found.points, "CELLS": found.connectivity}.get(found.section) is not None:
                    raise ValueError(f"it has {found.section} twice")
                (reader._read_section if found.section in reader.vtk_sections else reader._read_subsection)(file, found)
        reader._check_mesh(found)
        nodes = found.connectivity.astype(int)
        sizes, nodes = (
            _counted(nodes) if found.offsets is None else (np.diff(found.offsets.astype(int), prepend=0), nodes)
        )
        point_fields, cell_fields = (
            {unquote(name): values for name, values in fields.items()}
            for fields in (found.point_data, found.cell_data_raw)
        )
        if any(len(values) != len(found.points) for values in point_fields.values()):
            raise ValueError("a point field has more or fewer values than there are points")
        if b"COLOR_SCALARS vtkGhost" in content:
            raise ValueError("it marks ghost cells in a way that meshio skips")
    return vtk_cells.listing(found.points, found.types, sizes, nodes, point_fields, cell_fields)


def _counted(numbers: Array) -> tuple[Array, Array]:
    """The sizes and nodes of cells that each begin with their size."""
    first = int(numbers[0])
    if first >= 0 and len(numbers) % (first + 1) == 0 and (numbers[:: first + 1] == first).all():
        sizes = numbers[:: first + 1]
    else:
        view, position, found = numbers.data, 0, []
        while position < len(view):
            found.append(view[position])
            position += 1 + abs(view[position])
        sizes = np.array(found)
    return sizes, numbers[spans(starts_of(sizes + 1) + 1, sizes)]
