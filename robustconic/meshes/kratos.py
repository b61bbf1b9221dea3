"""Kratos model part files."""

import re

import numpy as np

from robustconic.meshes import text
from robustconic.meshes.listing import LINEAR, NO_AREA, QUADRATIC, Listing, positions, refuse_unknown, refuse_volume

# These hold values, or the numbers of nodes and cells that are defined elsewhere.
_HARMLESS = re.compile(
    r"(ModelPart|Nodal|Elemental|Conditional|Communicator)Data|Properties|Table|Constraints|(SubModelPart|Mesh)\w*"
    r"|(Local|Ghost)Nodes"
)
_CELL_BLOCKS = ("Elements", "Conditions", "Geometries")


def read(content: bytes) -> Listing:
    labels, points, orders, rows = [], [], [], []
    blocks: list[list[str]] = []
    with text.lines(content, b"//") as lines:
        for words in lines:
            if words[0] == "Begin":
                name = "".join(words[1:2])
                if name not in ("Nodes", *_CELL_BLOCKS) and not _HARMLESS.fullmatch(name):
                    refuse_unknown(f"the block {text.shown(name)}")
                blocks.append(words[1:])
            elif not blocks:
                refuse_unknown(text.shown(" ".join(words)))
            elif words[0] == "End":
                if words[1:2] != blocks.pop()[:1]:
                    raise ValueError(f"{text.shown(' '.join(words))} does not end the block that is open")
            elif blocks[-1][0] == "Nodes":
                if len(words) != 4:
                    raise ValueError("a node needs a number and three coordinates")
                labels.append(int(words[0]))
                points.append([float(word) for word in words[1:]])
            elif blocks[-1][0] in _CELL_BLOCKS:
                # An element or a condition has the number of its properties after its own.
                row = [int(word) for word in words[1 if blocks[-1][0] == "Geometries" else 2 :]]
                orders.append(_order(blocks[-1][0], "".join(blocks[-1][1:2]), len(row)))
                rows.append(row)
    if blocks:
        raise ValueError(text.CUT_SHORT)
    listing = Listing.of_rows(np.array(points).reshape(-1, 3), orders, rows)
    listing.nodes = positions(np.array(labels, int), listing.nodes)
    return listing


def _order(block: str, name: str, size: int) -> int:
    """Applications name their own elements, as in SmallDisplacementElement2D3N, so the shape is told from words."""
    if (announced := re.search(r"[23]D(\d+)N?$", name)) and int(announced[1]) != size:
        raise ValueError(f"a {name} needs {announced[1]} nodes, not {size}")
    is_flat = re.search("Triangle|Quadrilateral|Surface|Shell|Membrane", name) is not None
    is_line = re.search("Line(?!ar)|Beam|Truss|Cable", name) or (block == "Conditions" and "2D" in name)
    if size < 3 or (is_line and not is_flat):
        return NO_AREA
    if size in (3, 4, 6, 8, 9) and (is_flat or "2D" in name or block == "Conditions" or name == "Element3D3N"):
        return QUADRATIC if size > 4 else LINEAR
    if size > 3 and "3D" in name:
        refuse_volume(name)
    refuse_unknown(f"the element {text.shown(name)}")
