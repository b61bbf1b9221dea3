"""Which reader a file goes to, and what to tell of one that none of them takes."""

import gzip
import re
import tempfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn
from xml.etree import ElementTree

from robustconic.meshes import abaqus, faces, gmsh, kratos, nastran, su2, tables, text, through_meshio, vtk_files, wkt
from robustconic.meshes.listing import Listing
from robustconic.meshes.meshio_errors import MeshioError

_GMSH = "convert it with `gmsh FILE -save -o mesh.msh`"
_PARAVIEW = "open it in ParaView and save it as .vtu"
_EXPORT = "export it from its program as .msh, .inp, .bdf or .vtu"
_SHAPELY = "read it with GeoPandas and pass its Shapely polygons to the library, or save them as .wkt"
_MESH_IT = "it is a drawing: mesh it, as with `gmsh FILE -2 -o mesh.msh`"

# Formats that are not read: the name and the way out, by suffix and by a pattern for the content.
_OTHER_SUFFIXES = {
    suffix: (name, remedy)
    for suffixes, name, remedy in (
        (".unv", "I-DEAS universal", _GMSH),
        (".cgns", "CGNS", _GMSH),
        (".neu", "Gambit neutral", _EXPORT),
        (".ply2", "PLY2", _GMSH),
        (".wrl .vrml", "VRML", _GMSH),
        (".diff", "Diffpack", _EXPORT),
        (".p3d", "Plot3D", _PARAVIEW),
        (".geo", "Gmsh geometry", _MESH_IT),
        (".step .stp .iges .igs .brep", "CAD", _MESH_IT),
        (".poly", "Triangle outline", "mesh it with `triangle -p FILE`, and give the .ele file"),
        (".k .key .dyn", "LS-DYNA", _EXPORT),
        (".rad", "Radioss", _EXPORT),
        (".cdb", "Ansys archive", _EXPORT),
        (".mphtxt .mphbin", "COMSOL", _EXPORT),
        (".odb .cae", "Abaqus database", "write an .inp file from Abaqus/CAE"),
        (".cas", "Ansys Fluent", _PARAVIEW),
        (".case", "EnSight", _PARAVIEW),
        (".foam", "OpenFOAM", _PARAVIEW),
        (".plt .szplt", "binary Tecplot", _PARAVIEW),
        (".x3d .gltf .glb", "X3D or glTF", "export it as .obj or .ply"),
        (".shp .geojson .gpkg", "GIS", _SHAPELY),
        (".bz2 .xz .zip", "compressed", "unpack the file"),
    )
    for suffix in suffixes.split()
}
_OTHER_CONTENTS = {
    rb"\s*MFEM ": ("MFEM", "write it as .vtk with MFEM's Mesh::PrintVTK"),
    rb"\(-+Tochnog": ("Tochnog", _EXPORT),
    rb"(?:#.*\s+)*MESH +(?i:dimension)": ("GiD", _EXPORT),
}


def _inp(content: bytes, path: Path) -> Listing:
    """AVS, which begins with five counts, shares this suffix with Abaqus."""
    if re.match(rb"(?:#.*\n)*[ \t]*\d+(?:[ \t]+\d+){4}[ \t\r]*\n", content):
        return through_meshio.read(content, path)
    return abaqus.read(content, path)


def _msh(content: bytes, path: Path) -> Listing:
    """Three programs use this suffix."""
    if re.match(rb"\s*\(", content):
        return through_meshio.read(content, path)
    if re.match(rb"\s*\d+\s+\d+\s+\d+\s", content) and b"$" not in content:
        return tables.read_freefem(content)
    return gmsh.read(content)


_READERS: dict[str, Callable[[bytes, Path], Listing]] = {
    ".msh": _msh,
    **dict.fromkeys((".msh1", ".msh2", ".msh22", ".msh4", ".msh40", ".msh41"), lambda content, _: gmsh.read(content)),
    ".inp": _inp,
    **dict.fromkeys((".bdf", ".nas", ".fem"), nastran.read),
    ".su2": lambda content, _: su2.read(content),
    **dict.fromkeys((".node", ".ele"), lambda _, path: tables.read_triangle(path)),
    ".mesh": lambda content, _: tables.read_medit(content),
    ".mdpa": lambda content, _: kratos.read(content),
    ".obj": lambda content, _: faces.read_obj(content),
    ".off": lambda content, _: faces.read_off(content),
    ".wkt": lambda content, _: wkt.read(content),
    **dict.fromkeys(vtk_files.SUFFIXES, vtk_files.read),
    **dict.fromkeys(through_meshio.FORMATS, through_meshio.read),
}


def read(path: Path) -> Listing:
    """The whole of a mesh file, or an error."""
    suffix = path.suffix.lower()
    if suffix == ".gz":
        return _unpacked(path)
    if suffix not in _READERS:
        if suffix in _OTHER_SUFFIXES:
            _refuse(*_OTHER_SUFFIXES[suffix])
        raise ValueError(
            f"the format goes by the suffix, and those read are {' '.join(sorted(_READERS))}: "
            f"rename it, or {_GMSH}, or {_PARAVIEW}"
        )
    content = text.load(path)
    if not content or content.isspace():
        raise ValueError("the file is empty")
    for pattern, (name, remedy) in _OTHER_CONTENTS.items():
        if re.match(pattern, content[:1000]):
            _refuse(name, remedy)
    try:
        return _READERS[suffix](content, path)
    except MeshioError as error:
        raise ValueError(f"{str(error).rstrip('.')}. If the file is sound, {_EXPORT}") from None
    except (IndexError, OverflowError, ElementTree.ParseError) as error:
        raise ValueError(f"it is damaged, or not in the format that its name suggests ({error})") from None


def _unpacked(path: Path) -> Listing:
    content = path.read_bytes()
    try:
        # meshio writes some files with this suffix as plain text.
        content = gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(f"it cannot be unpacked ({error})") from None
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, path.stem)
        copy.write_bytes(content)
        return read(copy)


def _refuse(name: str, remedy: str) -> NoReturn:
    raise ValueError(f"the {name} format is not read: {remedy}")
