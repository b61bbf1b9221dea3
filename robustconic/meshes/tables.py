"""Files that are counted tables of numbers: Triangle's, FreeFEM's and Medit's text."""

import re
from pathlib import Path

import numpy as np

from robustconic.meshes import text
from robustconic.meshes.listing import LINEAR, QUADRATIC, Listing, joined, positions, refuse_unknown, refuse_volume
from robustconic.parsing.scanning import Array

_MEDIT_KEYWORD = re.compile(rb"(?<!\S)(?!(?i:nan|inf)\b)([A-Za-z]\w*)")
# The numbers of nodes. Gmsh writes its second-order quadrilaterals under the name of the first.
_MEDIT_CELLS = {"Triangles": (3,), "TrianglesP2": (6,), "Quadrilaterals": (4, 8, 9), "QuadrilateralsQ2": (9,)}
MEDIT_VOLUME = re.compile(r"(Tetrahedra|Prisms|Pyramids|Hexah?edra|Pentahedra)\w*")
MEDIT_HARMLESS = re.compile(
    r"Edges(P\d)?|Corners|Ridges|Required\w+|Normals|NormalAt\w+|Tangents|TangentAt\w+|SubDomainFrom(Mesh|Geom)"
    r"|(Vertex|Vertices|Edges?)OnGeometric\w+|AngleOfCornerBound|BoundingBox|SolAt\w+|Time|Iterations"
)


def read_triangle(path: Path) -> Listing:
    """A .node and an .ele file. The nodes' attributes become the fields attribute1, attribute2, … and marker."""
    (count, dimension, attributes, markers), values = _triangle_file(path, ".node", [0, 2, 0, 0])
    if dimension == 3:
        refuse_volume("tetra")
    if not count:
        raise ValueError("its .node file lists no nodes: run Triangle without -N")
    nodes = text.table(values, count, 3 + attributes + markers, "nodes")
    (count, size, cell_attributes), values = _triangle_file(path, ".ele", [0, 3, 0])
    if size not in (3, 6):
        raise ValueError(f"Triangle's elements have 3 or 6 nodes, not {size}")
    elements = text.table(values, count, 1 + size + cell_attributes, "triangles")
    # The fourth, fifth and sixth nodes lie opposite the first, second and third.
    labels = text.whole(elements[:, [1, 2, 3, 6, 4, 5][:size]])
    listing = Listing.of_blocks(nodes[:, 1:3], [(size // 3, positions(text.whole(nodes[:, 0]), labels))])
    names = [*(f"attribute{k + 1}" for k in range(attributes)), *["marker"] * markers]
    listing.point_fields = dict(zip(names, nodes[:, 3:].T, strict=True))
    listing.cell_fields = {f"attribute{k + 1}": column for k, column in enumerate(elements[:, 1 + size :].T)}
    return listing


def _triangle_file(path: Path, suffix: str, defaults: list[int]) -> tuple[list[int], Array]:
    """The numbers of the first line, and all others."""
    path = path.with_suffix(suffix.upper() if path.suffix.isupper() else suffix)
    if not path.is_file():
        raise ValueError(f"Triangle's meshes are a .node and an .ele file, but {path.name} is missing")
    content = text.without_comments(text.load(path), b"#").replace(b",", b" ")
    first, _, rest = content.lstrip().partition(b"\n")
    counts = text.numbers(first, int).tolist()
    return (counts + defaults[len(counts) :])[: len(defaults)], text.numbers(rest)


def read_freefem(content: bytes) -> Listing:
    """Three counts, and then vertices, triangles and boundary edges, each with a label."""
    values = text.numbers(content)
    vertex_count, triangle_count, edge_count = text.whole(values[:3]).tolist()
    ends = np.cumsum([3, 3 * vertex_count, 4 * triangle_count, 3 * edge_count])
    if len(values) != ends[-1]:
        raise ValueError(
            f"a flat FreeFEM mesh of {vertex_count} vertices, {triangle_count} triangles and {edge_count} edges "
            f"has {ends[-1]} numbers, but it has {len(values)}"
        )
    vertices = values[ends[0] : ends[1]].reshape(-1, 3)
    triangles = text.whole(values[ends[1] : ends[2]]).reshape(-1, 4)
    listing = Listing.of_blocks(vertices[:, :2], [(LINEAR, triangles[:, :3] - 1)])
    listing.point_fields, listing.cell_fields = {"label": vertices[:, 2]}, {"region": triangles[:, 3]}
    return listing


def read_medit(content: bytes) -> Listing:
    content = re.sub(rb"\b(Identifier|Geometry)\s+.*", b"", text.without_comments(content, b"#"))
    pieces = _MEDIT_KEYWORD.split(content)
    keywords = [keyword.decode() for keyword in pieces[1::2]]
    for name in ("MeshVersionFormatted", "Dimension", "Vertices"):
        if keywords.count(name) != 1:
            raise ValueError(f"a Medit file needs one {name}, but it has {keywords.count(name)}")
    sections = list(zip(keywords, pieces[2::2], strict=True))
    blocks = []
    for name, body in sections:
        if name in _MEDIT_CELLS:
            blocks.append(_medit_table(text.numbers(body, int), _MEDIT_CELLS[name], name))
        elif MEDIT_VOLUME.fullmatch(name):
            if text.numbers(body)[:1].any():
                refuse_volume(name)
        elif name not in ("MeshVersionFormatted", "Dimension", "Vertices", "End") and not MEDIT_HARMLESS.fullmatch(
            name
        ):
            refuse_unknown(f"the keyword {name}")

    bodies = dict(sections)
    vertices = _medit_table(text.numbers(bodies["Vertices"]), (int(bodies["Dimension"]),), "Vertices")
    is_single = int(bodies["MeshVersionFormatted"]) < 2
    cells = [(QUADRATIC if block.shape[1] > 5 else LINEAR, block[:, :-1] - 1) for block in blocks]
    listing = Listing.of_blocks(vertices[:, :-1].astype(np.float32 if is_single else float), cells)
    listing.point_fields["medit:ref"] = vertices[:, -1].astype(int)
    listing.cell_fields["medit:ref"] = joined(block[:, -1] for block in blocks)
    if "End" not in keywords:
        listing.notes.append("the Medit file has no End, so it may be truncated")
    return listing


def _medit_table(values: Array, widths: tuple[int, ...], name: str) -> Array:
    """A count, and rows that each end in a reference."""
    if not len(values):
        raise ValueError(text.CUT_SHORT)
    count = int(values[0])
    width = next((width for width in widths if count * (width + 1) == len(values) - 1), widths[0])
    return text.table(values[1:], count, width + 1, name)
