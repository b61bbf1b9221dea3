"""A check for each format that meshio can misread. It returns the number of cells, if the file tells it."""

import re
from collections.abc import Callable
from pathlib import Path
from xml.etree import ElementTree

from robustconic.meshes import text
from robustconic.meshes.listing import refuse_unknown
from robustconic.meshes.meshio_errors import meshio_errors


def ply_header(content: bytes) -> str:
    return re.sub(r"(?m)^(comment|obj_info).*", "", text.decoded(content.partition(b"end_header")[0]))


def _ply(content: bytes, _: Path) -> int | None:
    header = ply_header(content)
    elements = re.findall(r"element (\S+) +(\d+)((?:\s+property .*)*)", header)
    if (names := [name for name, _, _ in elements]) != ["vertex", "face"]:
        raise ValueError(
            f"a PLY file needs the elements vertex and face in turn, but it has {', '.join(names) or 'none'}"
        )
    vertex, face = (re.findall(r"property .* (\S+)", properties) for _, _, properties in elements)
    if "format ascii" in header and ("z" in vertex[3:] or vertex[:2] != ["x", "y"]):
        raise ValueError("its vertices must begin with x, y and z")
    if face[:1] != ["vertex_indices"] or ("format binary" in header and face[1:]):
        raise ValueError(f"its faces have the properties {', '.join(face)}: save them with only vertex_indices")
    return int(elements[1][1])


def _stl(content: bytes, _: Path) -> int | None:
    if len(content) == 84 + 50 * int.from_bytes(content[80:84], "little"):
        return None
    if not re.search(rb"(?i)endsolid.*\s*$", content[-1000:]):
        raise ValueError(text.CUT_SHORT)
    return len(re.findall(rb"(?im)^[ \t]*facet\b", content))


def _ansys(content: bytes, _: Path) -> int | None:
    zones = re.findall(rb"\(\s*(?:[23]0)?12\s*\(\s*(\w+)\s+(\w+)\s+(\w+)[^()]*\)\s*(\(?)", content)
    if any(int(zone, 16) and not bracket for zone, _, _, bracket in zones):
        raise ValueError("it is an Ansys Fluent mesh that gives cells by their faces: save it as .vtu with ParaView")
    counts = [(int(zone, 16), int(last, 16) - int(first, 16) + 1) for zone, first, last, _ in zones]
    return max(sum(count for zone, count in counts if bool(zone) == is_listed) for is_listed in (False, True))


def _tecplot(content: bytes, _: Path) -> None:
    if content.startswith(b"#!TDV"):
        raise ValueError("it is a binary Tecplot file: save it as text")
    if (zones := len(re.findall(rb"(?im)^[ \t]*zone\b", content))) != 1:
        raise ValueError(f"a Tecplot file needs one ZONE, but it has {zones}")


def _permas(content: bytes, _: Path) -> None:
    understood = (
        rb"\$(?:COOR|ELEMENT TYPE=\w+|(?:ENTER|EXIT|END|STRUCTURE|FIN|NSET|ESET|SYSTEM|CONSTRAINTS|SUPPRESS|PRESCRIBE"
        rb"|PREVAL|LOADING|CONLOAD|DISLOAD|MATERIAL|ELASTIC|DENSITY|GEODAT|ELPROP|SITUATION|RESULTS)\b.*)\s*"
    )
    keywords = re.findall(rb"(?m)^[ \t]*\$.*", content.upper())
    for keyword in keywords:
        if not re.fullmatch(understood, keyword):
            refuse_unknown(text.shown(keyword))
    for name in (b"$COOR", b"$STRUCTURE"):
        if sum(keyword.startswith(name) for keyword in keywords) > 1:
            raise ValueError(f"it has several {name.decode()} sections, and meshio would mix them up")


def _flac3d(content: bytes, _: Path) -> None:
    if b"\0" not in content[:8] and (line := re.search(rb"(?m)^[ \t]*(?![GZF]\s|[ZF]GROUP\s)[^\s\d*;].*", content)):
        refuse_unknown(text.shown(line[0]))


def _dolfin(content: bytes, path: Path) -> None:
    root = ElementTree.parse(path).getroot()
    if len(root.findall("mesh")) != 1:
        raise ValueError("an .xml file must hold one DOLFIN mesh")
    for group in (*root.iter("vertices"), *root.iter("cells")):
        indices = sorted(int(entry.get("index", -1)) for entry in group)
        if len(indices) != int(group.get("size", -1)) or indices != list(range(len(indices))):
            raise ValueError(f"its {group.tag} must be as many as announced, and numbered from 0")


def _xdmf(content: bytes, path: Path) -> None:
    # The attributes that meshio heeds or can do without, and others at the one value that it assumes.
    free = {"Name", "Type", "TopologyType", "GeometryType", "Dimensions", "NumberOfElements", "NodesPerElement"}
    free |= {"DataType", "NumberType", "Precision", "Format", "Reference", "Units"}
    assumed = {"BaseOffset": "0", "Seek": "0", "ItemType": "Uniform", "Endian": "Native Little", "Compression": "Raw"}
    root = ElementTree.parse(path).getroot()
    if len(list(root.iter("Geometry"))) != 1 or len(list(root.iter("Topology"))) != 1:
        raise ValueError("it needs one Geometry and one Topology: save a single grid, or convert it with ParaView")
    for element in (*root.iter("Topology"), *root.iter("Geometry"), *root.iter("DataItem")):
        for name, value in element.attrib.items():
            if value and name not in free and value not in assumed.get(name, "").split():
                refuse_unknown(f'{name}="{value}" in a {element.tag}')


def _h5m(_: bytes, path: Path) -> None:
    with meshio_errors():
        import h5py

        with h5py.File(path) as file:
            if file["tstt/nodes/coordinates"].attrs.get("start_id", 1) != 1:
                raise ValueError("its nodes are not numbered from 1")


def _hmf(_: bytes, path: Path) -> int:
    with meshio_errors():
        import h5py

        with h5py.File(path) as file:
            return sum(len(cells) for name, cells in file["domain/grid"].items() if name.startswith("Topology"))


CHECKS: dict[str, Callable[[bytes, Path], int | None]] = {
    "ply": _ply,
    "stl": _stl,
    "ansys": _ansys,
    "tecplot": _tecplot,
    "permas": _permas,
    "flac3d": _flac3d,
    "dolfin-xml": _dolfin,
    "xdmf": _xdmf,
    "h5m": _h5m,
    "hmf": _hmf,
}
