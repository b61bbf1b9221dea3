"""Gmsh files. meshio reads their nodes and elements, but it pairs values with nodes by position, not by tag."""

import io
import re
import tempfile
from collections import defaultdict
from typing import Any

import numpy as np

from robustconic.parsing.scanning import Array

_HEADING = re.compile(rb"^[ \t]*\$(\w+)[ \t\r]*\n", re.MULTILINE)
_LINE = re.compile(rb"\S.*")
# meshio sees only these, because it fails on valid forms of the others, such as entities without a physical group.
_GEOMETRY = (b"MeshFormat", b"Nodes", b"Elements")


def read(content: bytes) -> Any:
    """A meshio mesh with the file's nodes, elements and node data. Of several time steps, the last is kept."""
    import meshio

    sections = _sections(content)
    for name in _GEOMETRY:
        if len(sections[name]) != 1:
            raise ValueError(f"it needs one ${name.decode()} section, but has {len(sections[name])}")
    header, nodes, elements = (sections[name][0] for name in _GEOMETRY)
    version, mode, size = header.decode("latin-1").split()[:3]
    is_binary = mode == "1"
    if version == "4":  # how Gmsh writes 4.0, but meshio would read it as 4.1
        version, sections[b"MeshFormat"] = "4.0", [header.replace(b"4", b"4.0", 1)]

    with tempfile.TemporaryFile() as copy:
        for name in _GEOMETRY:
            body = sections[name][0] if is_binary else b"\n".join(_LINE.findall(sections[name][0])) + b"\n"
            copy.writelines((b"$", name, b"\n", body, b"$End", name, b"\n"))
        copy.seek(0)
        mesh = meshio.gmsh.main.read_buffer(copy)

    tags = _node_tags(io.BytesIO(nodes), version, is_binary, f"u{size}")
    # meshio takes the tag 0 for the greatest, and lets the last of two nodes with one tag win.
    if len(tags) != len(mesh.points) or tags.min() < 1 or len(np.unique(tags)) != len(tags):
        raise ValueError("its nodes must be as many as announced, with distinct numbers from 1 up")
    if not is_binary:
        _check_elements(_LINE.findall(elements), mesh.cells, version, int(tags.argmax()))
    for body in sections[b"NodeData"]:
        _add_field(mesh.point_data, tags, io.BytesIO(body), is_binary)
    return mesh


def _check_elements(lines: list[bytes], blocks: list[Any], version: str, greatest_node: int) -> None:
    headings = 0 if version.startswith("2") else 1
    if len(lines) != 1 + sum(headings + len(block) for block in blocks):
        raise ValueError("its $Elements section lists more or fewer elements than it announces")
    start = 1 + headings
    for block in blocks:
        for row in np.flatnonzero((block.data == greatest_node).any(axis=1)):
            if b"0" in lines[start + row].split()[-block.data.shape[1] :]:
                raise ValueError("an element has the node 0, but Gmsh numbers nodes from 1")
        start += len(block) + headings


def _sections(content: bytes) -> dict[bytes, list[bytes]]:
    sections = defaultdict(list)
    position = 0
    while heading := _HEADING.search(content, position):
        name = heading[1]
        end = content.find(b"$End" + name, heading.end())
        if end < 0:
            raise ValueError(f"its ${name.decode()} section has no end, so the file may be truncated")
        sections[name].append(content[heading.end() : end])
        position = end + 1
    return sections


def _node_tags(nodes: io.BytesIO, version: str, is_binary: bool, size_type: str) -> Array:
    if version.startswith("2"):
        return _tagged_rows(nodes, int(nodes.readline()), 3, is_binary)[0]
    rest = nodes.read()
    stream = io.BytesIO(rest if is_binary else np.array(rest.split(), float).tobytes())

    def take(count: int, dtype: Any) -> Array:
        """The next numbers. Text has been turned into a stream of float64."""
        stored = np.dtype(dtype if is_binary else float)
        return np.frombuffer(stream.read(count * stored.itemsize), stored)

    tags = []
    for _ in range(int(take(2 if version == "4.0" else 4, size_type)[0])):
        take(3, "i4")
        count = int(take(1, size_type)[0])
        if version != "4.0":
            tags.append(take(count, size_type))
            take(3 * count, "f8")
        else:
            tags.append(take(7 * count, "i4")[::7] if is_binary else take(4 * count, "f8")[::4])
    return np.concatenate(tags).astype(np.int64)


def _tagged_rows(stream: io.BytesIO, count: int, width: int, is_binary: bool) -> tuple[Array, Array]:
    """Rows that each hold a node's tag and `width` numbers."""
    if is_binary:
        rows = np.frombuffer(stream.read(), [("tag", "i4"), ("numbers", "f8", (width,))], count)
        return rows["tag"], rows["numbers"]
    table = np.array(stream.read().split(), float).reshape(count, 1 + width)
    return table[:, 0].astype(np.int64), table[:, 1:]


def _add_field(fields: dict[str, Array], tags: Array, section: io.BytesIO, is_binary: bool) -> None:
    """Store one $NodeData section, with NaN at the nodes that it does not list."""
    strings, _, integers = ([section.readline().strip() for _ in range(int(section.readline()))] for _ in range(3))
    width, count = int(integers[1]), int(integers[2])
    listed, values = _tagged_rows(section, count, width, is_binary)
    _, nodes, rows = np.intersect1d(tags, listed, return_indices=True)
    field = np.full((len(tags), width), np.nan)
    field[nodes] = values[rows]
    fields[strings[0].strip(b'"').decode(errors="replace")] = field[:, 0] if width == 1 else field
