"""VTK's own files. Plain unstructured grids need only meshio, and all others are read by the vtk package."""

import html
import os
import pickle
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from robustconic._extras import require
from robustconic.meshes import text, through_meshio, vtk_cells, vtk_plain
from robustconic.meshes.listing import Listing, joined
from robustconic.meshes.meshio_errors import MeshioError
from robustconic.parsing.scanning import Array

# The module and the class that read each suffix.
_READERS = {
    ".vtk": ("vtkIOLegacy", "vtkGenericDataObjectReader"),
    **dict.fromkeys((".vtu", ".vtp", ".vts", ".vtr", ".vti"), ("vtkIOXML", "vtkXMLGenericDataObjectReader")),
    **dict.fromkeys((".pvtu", ".pvtp", ".pvts", ".pvtr", ".pvti"), ("vtkIOXML", "vtkXMLGenericDataObjectReader")),
    ".vtm": ("vtkIOXML", "vtkXMLMultiBlockDataReader"),
    ".vtpd": ("vtkIOXML", "vtkXMLPartitionedDataSetReader"),
    ".vtpc": ("vtkIOXML", "vtkXMLPartitionedDataSetCollectionReader"),
    ".vthb": ("vtkIOXML", "vtkXMLUniformGridAMRReader"),
    ".htg": ("vtkIOXML", "vtkXMLHyperTreeGridReader"),
    ".vtkhdf": ("vtkIOHDF", "vtkHDFReader"),
}
SUFFIXES = (*_READERS, ".pvd")
_PROGRAM = Path(__file__).with_name("vtk_process.py")


def read(content: bytes, path: Path) -> Listing:
    suffix = path.suffix.lower()
    if suffix == ".pvd":
        return _together([read(text.load(part), part) for part in _last_step(path)])
    if suffix not in (".vtk", ".vtu"):
        return _through_vtk(content, path)
    try:
        return (vtk_plain.read_vtu if suffix == ".vtu" else vtk_plain.read_legacy)(content, path)
    except MeshioError as failure:
        try:
            return _through_vtk(content, path)
        except ImportError as missing:
            raise ImportError(f"{failure}. If the file is sound, {missing}", name=missing.name) from None


def _last_step(path: Path) -> list[Path]:
    """The files of a ParaView collection at its last time."""
    entries = ElementTree.parse(path).findall("Collection/DataSet")
    times = [float(entry.get("timestep") or 0) for entry in entries]
    last = max(times, default=0)
    parts = [text.beside(entry.get("file", ""), path) for entry, t in zip(entries, times, strict=True) if t == last]
    if any(part.suffix.lower() not in _READERS for part in parts):
        raise ValueError("a collection may list only VTK's datasets")
    return parts


def _through_vtk(content: bytes, path: Path) -> Listing:
    require("vtkmodules", "vtk")
    module, name = _READERS[path.suffix.lower()]
    if module == "vtkIOXML":
        _check_ends(path)
    with tempfile.TemporaryDirectory() as folder, through_meshio.stored(content, path) as copy:
        result = Path(folder, "arrays")
        command = [sys.executable, "-P", str(_PROGRAM), module, name, str(copy), str(result)]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        process = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, env=environment)
        if process.returncode:
            said = process.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            raise ValueError(said if process.returncode == 1 else "VTK crashes on it, so it may be damaged")
        pieces = pickle.loads(result.read_bytes())
    return _together([vtk_cells.listing(*arrays) for arrays in pieces])


def _check_ends(*chain: Path) -> None:
    """VTK does not notice that an XML file, or one of its pieces, ends within the appended arrays."""
    path = chain[-1]
    content = text.load(path)
    if b"</VTKFile>" not in content[-1000:]:
        raise ValueError(f"{path.name} does not end in </VTKFile>, so it may be truncated")
    header = text.decoded(content.partition(b"<AppendedData")[0])
    for name in re.findall(r'<(?:Piece|DataSet)\b[^>]*\b(?:Source|file)="([^"]+)"', header):
        piece = text.beside(html.unescape(name), path)
        if any(map(piece.samefile, chain)):
            raise ValueError(f"{name} is a piece of itself")
        _check_ends(*chain, piece)


def _together(pieces: list[Listing]) -> Listing:
    """The pieces that have area, with the fields that all of them have."""
    pieces = [piece for piece in pieces if piece.orders.any()] or pieces[:1]
    if len(pieces) <= 1:
        return pieces[0] if pieces else Listing.of_blocks(np.empty((0, 3)), [])
    offsets = np.cumsum([0, *(len(piece.points) for piece in pieces)])
    nodes = (
        np.where((piece.nodes >= 0) & (piece.nodes < len(piece.points)), piece.nodes + offset, -1)
        for piece, offset in zip(pieces, offsets, strict=False)
    )
    return Listing(
        np.concatenate([piece.points for piece in pieces]),
        joined(piece.orders for piece in pieces),
        joined(piece.sizes for piece in pieces),
        joined(nodes),
        _common([piece.point_fields for piece in pieces]),
        _common([piece.cell_fields for piece in pieces]),
    )


def _common(fields: list[dict[str, Array]]) -> dict[str, Array]:
    return {
        name: np.concatenate([other[name] for other in fields])
        for name, values in fields[0].items()
        if all(name in other and other[name].shape[1:] == values.shape[1:] for other in fields)
    }
