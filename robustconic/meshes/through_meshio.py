"""The formats that meshio reads, guarded against its habits of printing, exiting, hanging and skipping cells.

A file is first held against what meshio is known to understand, and then its cells are counted against meshio's.
"""

import contextlib
import io
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from robustconic.meshes import guards, text, vtk_cells
from robustconic.meshes.listing import Listing, joined, refuse_volume
from robustconic.meshes.meshio_errors import MeshioError, meshio_errors

# meshio's name for the format of each suffix.
FORMATS = {
    ".ply": "ply",
    ".stl": "stl",
    ".meshb": "medit",
    ".avs": "avsucd",
    ".xml": "dolfin-xml",
    ".f3grid": "flac3d",
    ".ugrid": "ugrid",
    ".vol": "netgen",
    ".med": "med",
    ".h5m": "h5m",
    ".hmf": "hmf",
    **dict.fromkeys((".xdmf", ".xmf"), "xdmf"),
    **dict.fromkeys((".e", ".exo", ".ex2"), "exodus"),
    **dict.fromkeys((".dat", ".tec"), "tecplot"),
    **dict.fromkeys((".post", ".dato"), "permas"),
}
_SHARED_SUFFIXES = {".inp": "avsucd", ".msh": "ansys", ".vtu": "vtu"}

# Readers that are handed a stream, because they wait for ever at the end of a truncated file, or stop early in a longer
# one; and whether they take text.
_STREAMED = {"ply": False, "ansys": False, "tecplot": True, "avsucd": True, "permas": True}
_READS_AT_THE_END = 100

_VTK_TYPES = {
    **{"triangle": 5, "polygon": 7, "quad": 9, "triangle6": 22, "quad8": 23, "quad9": 28},
    **{"VTK_LAGRANGE_TRIANGLE": 69, "VTK_LAGRANGE_QUADRILATERAL": 70},
}


def read(content: bytes, path: Path) -> Listing:
    name = (FORMATS | _SHARED_SUFFIXES)[path.suffix.lower()]
    if name == "ply":  # meshio knows only the other of its two usual names
        content = re.sub(rb"(?m)^(property list \w+ \w+ vertex_)index\b", rb"\1indices", content, count=1)
    count = guards.CHECKS[name](content, path) if name in guards.CHECKS else None
    if name == "stl" and count is not None:  # meshio stumbles on blank lines and capitals
        content = re.sub(rb"\n\s*\n", b"\n", content.strip().lower())
    with stored(content, path) as copy, meshio_errors():
        mesh = _through_meshio(copy, name)
    blocks = [block for block in mesh.cells if len(block)]
    # Ansys lists the sides of cells too, and does not count them among its cells.
    found = sum(len(block) for block in blocks if name != "ansys" or block.dim > 1)
    for block in blocks:
        if block.dim == 3:
            refuse_volume(block.type)
        if name == "permas" and block.type == "triangle6":  # its nodes go round the border, and meshio leaves them so
            block.data = block.data[:, [0, 2, 4, 1, 3, 5]]
        if block.dim == 2 and block.type not in _VTK_TYPES:
            raise MeshioError(f"its {block.type} cells are not read")
    if count is not None and count != found:
        raise MeshioError(f"it has or announces {count} cells, but meshio reads {found}")
    counts = [len(block) for block in blocks]
    types = np.repeat([_VTK_TYPES.get(block.type, 0) for block in blocks], counts)
    sizes = np.repeat(np.array([block.data.shape[1] for block in blocks], int), counts)
    nodes = joined(block.data.ravel() for block in blocks)
    fields = {key: np.concatenate(parts) for key, parts in mesh.cell_data.items() if _is_one_array(parts)}
    if name == "ply":  # meshio takes a binary uchar for signed
        for key in re.findall(r"property uchar (\S+)", guards.ply_header(content)):
            if key in mesh.point_data:
                mesh.point_data[key] = mesh.point_data[key].astype(np.uint8)
    return vtk_cells.listing(np.asarray(mesh.points), types, sizes, nodes, mesh.point_data, fields)


def _is_one_array(parts: list[Any]) -> bool:
    return len({np.shape(part)[1:] for part in parts}) == 1


@contextlib.contextmanager
def stored(content: bytes, path: Path) -> Iterator[Path]:
    """A file with this content, which is `path` itself if it can be. An XML parser sees to the encoding itself."""
    if content.lstrip()[:1] == b"<" or content == path.read_bytes():
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, path.name)
        copy.write_bytes(content)
        yield copy


def _through_meshio(path: Path, name: str) -> Any:
    import meshio
    from meshio.med import _med
    from meshio.ugrid import _ugrid

    if name == "ugrid" and (form := _ugrid.determine_file_type(path))["type"] == "ascii":
        with path.open() as file:  # meshio would round the text to float32
            return _ugrid.read_buffer(file, form | {"float_type": "d"})
    if name == "med":  # meshio lacks only the name of the nine-node quadrilateral
        _med.med_to_meshio_type.setdefault("QU9", "quad9")
    if name not in _STREAMED:
        return meshio.read(path, name)
    with io.BufferedReader(_EndingFile(path)) as binary:
        stream: Any = io.TextIOWrapper(binary, "utf-8", "replace") if _STREAMED[name] else binary
        mesh = meshio.read(stream, name)
        rest = stream.read()
    rest = rest if isinstance(rest, bytes) else rest.encode()
    if re.match(rb"\s*[-+.\d]", text.without_comments(rest, b"#")):
        raise ValueError("it lists more than it announces")
    return mesh


class _EndingFile(io.FileIO):
    """A file that raises an error when it is read again and again at its end."""

    _empty_reads = 0

    def readinto(self, buffer: Any, /) -> int | None:
        count = super().readinto(buffer)
        self._empty_reads = 0 if count else self._empty_reads + 1
        if self._empty_reads > _READS_AT_THE_END:
            raise EOFError(text.CUT_SHORT)
        return count
