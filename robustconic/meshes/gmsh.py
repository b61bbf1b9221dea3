"""Gmsh files of versions 1, 2 and 4, as text or binary, with their node data."""

import io
import re
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from robustconic.meshes import text
from robustconic.meshes.listing import Listing, joined, positions, refuse_unknown, refuse_volume, spans, starts_of
from robustconic.parsing.scanning import Array

_HEADING = re.compile(rb"^[ \t]*\$(\w+)[ \t\r]*\n", re.MULTILINE)
# The format has readers skip a section that they do not know. One that is named like these may be meant as cells.
_GEOMETRIC = re.compile(rb"(?i)no[de]|el[em]")
_KNOWN = re.compile(rb"(Parametric)?Nodes|(Ghost)?Elements|(Element|Node|ElementNode)Data|Periodic\w*|NOD|ELM")

# The order and the number of nodes, by Gmsh's number for the type.
_TYPES = {
    **{kind: (0, size) for size, kind in enumerate((15, 1, 8, 26, 27, 28, 62, 63, 64, 65, 66), 1)},
    **{kind: (p, (p + 1) * (p + 2) // 2) for p, kind in enumerate((2, 9, 21, 23, 25, 42, 43, 44, 45, 46), 1)},
    **{kind: (p, (p + 1) ** 2) for p, kind in enumerate((3, 10, 36, 37, 38, 47, 48, 49, 50, 51), 1)},
    **{kind: (p, 3 * p) for p, kind in enumerate((20, 22, 24), 3)},
    **{kind: (p, 4 * p) for p, kind in enumerate((16, 39, 40, 41), 2)},
}
# After this many like records, the rest of their run is searched for with arrays.
_STREAK = 32


class _Elements(NamedTuple):
    orders: Array
    sizes: Array
    labels: Array
    tags: dict[str, Array]


class _Stream:
    """The numbers of a section, in turn."""

    def __init__(self, body: bytes, is_binary: bool, text_type: type = float) -> None:
        self._is_binary = is_binary
        self._data = np.frombuffer(body, np.uint8) if is_binary else text.numbers(body, text_type)

    def take(self, count: int, dtype: Any) -> Array:
        length = count * np.dtype(dtype).itemsize if self._is_binary else count
        if not 0 <= length <= len(self._data):
            raise ValueError("a section lists fewer numbers than it announces")
        taken, self._data = self._data[:length], self._data[length:]
        return taken.view(dtype) if self._is_binary else taken

    def integers(self, count: int, dtype: Any) -> list[int]:
        return [int(number) for number in self.take(count, dtype)]

    def labelled(self, count: int, width: int) -> tuple[Array, Array]:
        """Rows that each hold a node's label and `width` numbers."""
        if self._is_binary:
            rows = self.take(count, [("label", "i4"), ("numbers", "f8", (width,))])
            return rows["label"].astype(int), rows["numbers"]
        rows = self.take(count * (1 + width), float).reshape(count, 1 + width)
        return text.whole(rows[:, 0]), rows[:, 1:]

    def finish(self, noun: str) -> None:
        if self._data.tobytes().strip() if self._is_binary else len(self._data):
            raise ValueError(f"it lists more {noun} than it announces")


def read(content: bytes) -> Listing:
    sections = _sections(content)
    if b"NOD" in sections:
        version, is_binary, size_type = "1", False, ""
        labels, points = _nodes_2(_only(sections, b"NOD"), is_binary)
        elements = _text_elements(_only(sections, b"ELM"), version)
    else:
        version, is_binary, size_type = _format(_only(sections, b"MeshFormat"))
        if version == "2":
            if b"ParametricNodes" in sections and b"Nodes" not in sections:
                labels, points = _parametric_nodes_2(_only(sections, b"ParametricNodes"), is_binary)
            else:
                labels, points = _nodes_2(_only(sections, b"Nodes"), is_binary)
            body = _only(sections, b"Elements")
            elements = _binary_elements(body) if is_binary else _text_elements(body, version)
        else:
            labels, points = _nodes_4(_Stream(_only(sections, b"Nodes"), is_binary), version, size_type)
            elements = _elements_4(_Stream(_only(sections, b"Elements"), is_binary, int), version, size_type)
    fields = _fields(sections[b"NodeData"], labels, is_binary)
    return Listing(points, elements.orders, elements.sizes, positions(labels, elements.labels), fields, elements.tags)


def _sections(content: bytes) -> dict[bytes, list[bytes]]:
    sections = defaultdict(list)
    position = 0
    while heading := _HEADING.search(content, position):
        name = heading[1]
        if _GEOMETRIC.match(name) and not _KNOWN.fullmatch(name):
            refuse_unknown(f"the section ${name.decode()}")
        end = content.find((b"$END" if name in (b"NOD", b"ELM") else b"$End") + name, heading.end())
        if end < 0:
            raise ValueError(f"its ${name.decode()} section has no end, so the file may be truncated")
        sections[name].append(content[heading.end() : end])
        position = end + 1
    return sections


def _only(sections: dict[bytes, list[bytes]], name: bytes) -> bytes:
    if len(sections[name]) != 1:
        raise ValueError(f"it needs one ${name.decode()} section, but has {len(sections[name])}")
    return sections[name][0].lstrip() if name == b"MeshFormat" else sections[name][0]


def _format(header: bytes) -> tuple[str, bool, str]:
    """The version (2, 4.0 or 4.1), whether the file is binary, and the type of its counts."""
    line, _, rest = header.partition(b"\n")
    if len(words := line.decode("latin-1").split()) < 3:
        raise ValueError("its $MeshFormat section needs a version, a mode and a size")
    version = {"4": "4.0", "2.0": "2", "2.1": "2", "2.2": "2"}.get(words[0], words[0])
    if version not in ("2", "4.0", "4.1"):
        raise ValueError(f"Gmsh's format {words[0]} is not read: convert it with `gmsh FILE -save -format msh41`")
    if words[1] == "1" and rest[:4] != np.int32(1).tobytes():
        raise ValueError("it has another machine's byte order: convert it with `gmsh FILE -save -format msh41`")
    return version, words[1] == "1", f"i{words[2]}"


def _counted(body: bytes) -> tuple[int, bytes]:
    count, _, rest = body.lstrip().partition(b"\n")
    return int(text.table(text.numbers(count, int), 1, 1, "count")[0, 0]), rest


def _nodes_2(body: bytes, is_binary: bool) -> tuple[Array, Array]:
    count, rest = _counted(body)
    stream = _Stream(rest, is_binary)
    nodes = stream.labelled(count, 3)
    stream.finish("nodes")
    return nodes


def _parametric_nodes_2(body: bytes, is_binary: bool) -> tuple[Array, Array]:
    count, rest = _counted(body)
    stream = _Stream(rest, is_binary)
    labels, points = np.empty(min(count, len(rest)), int), np.empty((min(count, len(rest)), 3))
    for node in range(count):
        labels[node : node + 1], points[node : node + 1] = stream.labelled(1, 3)
        dimension, _ = stream.integers(2, "i4")
        stream.take(dimension % 3, "f8")
    stream.finish("nodes")
    return labels, points


def _nodes_4(stream: _Stream, version: str, size_type: str) -> tuple[Array, Array]:
    labels, points = [], [np.empty((0, 3))]
    for _ in range(stream.integers(2 if version == "4.0" else 4, size_type)[0]):
        first, second, is_parametric = stream.integers(3, "i4")
        (count,) = stream.integers(1, size_type)
        width = 3 + is_parametric * (second if version == "4.0" else first)
        if version == "4.0":
            block_labels, block = stream.labelled(count, width)
        else:
            block_labels = text.whole(stream.take(count, size_type))
            block = stream.take(count * width, "f8").reshape(count, width)
        labels.append(block_labels)
        points.append(block[:, :3])
    stream.finish("nodes")
    return joined(labels), np.concatenate(points)


def _type(kind: int) -> tuple[int, int]:
    if kind not in _TYPES:
        from meshio.gmsh import gmsh_to_meshio_type

        if kind in gmsh_to_meshio_type:
            refuse_volume(gmsh_to_meshio_type[kind])
        raise ValueError(f"Gmsh's element type {kind} is not read")
    return _TYPES[kind]


def _types(kinds: Array) -> tuple[Array, Array]:
    """The orders and sizes of elements."""
    table = np.full((2, max(_TYPES) + 2), -1)
    table[:, list(_TYPES)] = np.transpose(list(_TYPES.values()))
    orders, sizes = table[:, np.clip(kinds, 0, max(_TYPES) + 1)]
    if (orders < 0).any():
        _type(int(kinds[orders.argmin()]))
    return orders, sizes


def _elements_4(stream: _Stream, version: str, size_type: str) -> _Elements:
    kinds, entities, counts, labels = [], [], [], []
    for _ in range(stream.integers(2 if version == "4.0" else 4, size_type)[0]):
        first, second, kind = stream.integers(3, "i4")
        (count,) = stream.integers(1, size_type)
        if count:
            rows = stream.take(count * (1 + _type(kind)[1]), "i4" if version == "4.0" else size_type)
            labels.append(rows.reshape(count, -1)[:, 1:].ravel())
            kinds.append(kind)
            entities.append(first if version == "4.0" else second)
            counts.append(count)
    stream.finish("elements")
    tags = {"gmsh:geometrical": np.repeat(np.array(entities, int), counts)}
    return _Elements(*_types(np.repeat(np.array(kinds, int), counts)), joined(labels), tags)


def _text_elements(body: bytes, version: str) -> _Elements:
    count, rest = _counted(body)
    values, starts, lengths = text.rows(rest, int)
    if len(starts) != count or (lengths < 4).any():
        raise ValueError("its $Elements section lists more or fewer elements than it announces")
    orders, sizes = _types(values[starts + 1])
    # Version 1 has two tags and the number of nodes, where version 2 has the number of tags and the tags.
    tag_counts = np.full(count, 2) if version == "1" else values[starts + 2]
    if (is_bad := (lengths != 3 + tag_counts + sizes) | (tag_counts < 0)).any():
        raise ValueError(f"element {values[starts[is_bad.argmax()]]} has too many or too few numbers for its type")
    tags = _tags(values, starts + (2 if version == "1" else 3), tag_counts)
    return _Elements(orders, sizes, values[spans(starts + lengths - sizes, sizes)], tags)


def _binary_elements(body: bytes) -> _Elements:
    """Records of a heading (type, number of elements, number of tags) and elements. Gmsh puts one element in each."""
    count, rest = _counted(body)
    values = np.frombuffer(rest, "i4", len(rest) // 4)
    records = _records(values)
    kinds, counts, tag_counts = (values[records + column] for column in range(3))
    if counts.sum() != count:
        raise ValueError("its $Elements section lists more or fewer elements than it announces")
    orders, sizes = _types(np.repeat(kinds, counts))
    tag_counts = np.repeat(tag_counts, counts)
    lengths = 1 + tag_counts + sizes
    first_tags = starts_of(lengths) + 3 * np.repeat(np.arange(len(records)) + 1, counts) + 1
    labels = values[spans(first_tags + tag_counts, sizes)].astype(int)
    return _Elements(orders, sizes, labels, _tags(values, first_tags, tag_counts))


def _records(values: Array) -> Array:
    """Where each record starts."""
    view = values.data
    strides, repeats = [], []
    position, streak, previous = 0, 0, None
    while position + 3 <= len(view):
        kind, count, tag_count = heading = view[position], view[position + 1], view[position + 2]
        if count < 0 or tag_count < 0:
            raise ValueError("its $Elements section is damaged")
        stride = 3 + count * (1 + tag_count + _type(kind)[1])
        streak, previous, run = streak if heading == previous else 0, heading, 1
        if streak >= _STREAK and (ahead := min(streak, (len(view) - position) // stride)):
            headings = values[position : position + ahead * stride].reshape(ahead, stride)[:, :3]
            run = int(np.append((headings == heading).all(axis=1), False).argmin())
        strides.append(stride)
        repeats.append(run)
        position += run * stride
        streak += run
    if position != len(view):
        raise ValueError("its $Elements section lists more or fewer elements than it announces")
    return starts_of(np.repeat(np.array(strides, int), repeats))


def _tags(values: Array, first_tags: Array, tag_counts: Array) -> dict[str, Array]:
    names = ("gmsh:physical", "gmsh:geometrical")
    return {name: values[first_tags + k] for k, name in enumerate(names) if (tag_counts > k).all()}


def _fields(bodies: list[bytes], labels: Array, is_binary: bool) -> dict[str, Array]:
    """The last time step of each $NodeData, which may come in parts, with NaN at the nodes that it does not list."""
    fields: dict[str, Array] = {}
    steps: dict[str, tuple[Any, ...]] = {}
    for section in map(io.BytesIO, bodies):
        strings, times, integers = (
            [section.readline().strip() for _ in range(min(int(section.readline()), 100))] for _ in range(3)
        )
        name = strings[0].strip(b'"').decode(errors="replace")
        step, width, count = map(int, integers[:3])
        stream = _Stream(section.read(), is_binary)
        listed, values = stream.labelled(count, width)
        stream.finish("values")
        is_part = len(integers) > 3 and steps.get(name) == (step, times, width)
        if not is_part:
            fields[name], steps[name] = np.full((len(labels), width), np.nan), (step, times, width)
        nodes = positions(labels, listed)
        fields[name][nodes[nodes >= 0]] = values[nodes >= 0]
    return {name: values[:, 0] if values.shape[1] == 1 else values for name, values in fields.items()}
