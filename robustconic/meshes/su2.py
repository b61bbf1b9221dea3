"""SU2 files of one zone."""

import re

import numpy as np

from robustconic.meshes import text, vtk_cells
from robustconic.meshes.listing import Listing, joined, refuse_unknown, spans
from robustconic.parsing.scanning import Array

_KEYWORD = re.compile(rb"^[ \t]*([A-Za-z]\w*)[ \t]*=(.*)", re.MULTILINE)
# Boxes for later deformation, and periodic boundaries, leave the listed cells as they are.
_HARMLESS = re.compile(r"IZONE|MARKER_TAG|SEND_TO|AO[AS]_OFFSET|NPERIODIC|PERIODIC_INDEX|FFD_\w+|BSPLINE_ORDER_[IJK]")


def read(content: bytes) -> Listing:
    before, *pieces = _KEYWORD.split(text.without_comments(content, b"%"))
    if before.strip():
        refuse_unknown(f"the line {text.shown(before.strip().splitlines()[0])}")
    sections: dict[str, list[tuple[int, bytes]]] = {
        name: [] for name in ("NZONE", "NDIME", "NPOIN", "NELEM", "NMARK", "MARKER_ELEMS")
    }
    for keyword, value, body in zip(map(bytes.decode, pieces[::3]), pieces[1::3], pieces[2::3], strict=True):
        if keyword in sections and value.strip():
            sections[keyword].append((int(text.numbers(value, int)[0]), body))
        elif not _HARMLESS.fullmatch(keyword):
            refuse_unknown(f"the keyword {keyword}=")
    if any(count != 1 for count, _ in sections["NZONE"]):
        raise ValueError("it has several zones (NZONE): save each in a file of its own")
    for name in ("NDIME", "NPOIN", "NELEM"):
        if len(sections[name]) != 1:
            raise ValueError(f"it needs one {name}= section, but has {len(sections[name])}")
    if sum(count for count, _ in sections["NMARK"]) != len(sections["MARKER_ELEMS"]):
        raise ValueError("it has more or fewer markers than NMARK= announces")

    blocks = [_elements(*section) for section in sections["NELEM"] + sections["MARKER_ELEMS"]]
    types, sizes, nodes = (joined(column) for column in zip(*blocks, strict=True))
    tags = np.repeat(np.arange(len(blocks)), [len(block[0]) for block in blocks])
    points = _points(*sections["NPOIN"][0], dimension=sections["NDIME"][0][0])
    return vtk_cells.listing(points, types, sizes, nodes, {}, {"su2:tag": tags})


def _points(count: int, body: bytes, dimension: int) -> Array:
    values, starts, lengths = text.rows(body)
    if dimension not in (2, 3) or len(starts) != count or (lengths < dimension).any():
        raise ValueError(f"it announces {count} points of {dimension} coordinates, but does not list just those")
    if count and (lengths == dimension + 1).all():
        labels = values[starts + dimension]
        if (np.diff(labels) < 0).any() and (np.sort(labels) == np.arange(count)).all():
            raise ValueError("its points are numbered out of order, and SU2 goes by their order: sort them")
    points: Array = values[starts[:, None] + np.arange(dimension)]
    return points


def _elements(count: int, body: bytes) -> tuple[Array, Array, Array]:
    """Each line has VTK's number for the type, the nodes, and perhaps the element's own numbers."""
    values, starts, lengths = text.rows(body, int)
    if len(starts) != count:
        raise ValueError(f"it announces {count} elements, but lists {len(starts)}")
    sizes = vtk_cells.fixed_sizes(values[starts])
    if (is_bad := (lengths <= sizes) | (lengths > sizes + 3)).any():
        raise ValueError(f"element {is_bad.argmax()} has too many or too few numbers for its type")
    return values[starts], sizes, values[spans(starts + 1, sizes)]
