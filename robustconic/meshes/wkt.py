"""Well-known text: TINs, polygons and collections of them. Each polygon is a cell."""

import re

import numpy as np

from robustconic.meshes import text
from robustconic.meshes.listing import LINEAR, Listing, refuse_unknown

# A word, the innermost brackets with their coordinates, or any other sign.
_TOKEN = re.compile(r"SRID=\d+;|([A-Z]+)|\(\s*([-+.\d][^()]*)\)|(\S)")
# How many brackets stand around a list of coordinates, its own included, for what has area.
_DEPTHS = {"POLYGON": 2, "TRIANGLE": 2, "MULTIPOLYGON": 3, "TIN": 3, "POLYHEDRALSURFACE": 3}
_WORD = re.compile(rf"({'|'.join(_DEPTHS)}|(?:MULTI)?(?:POINT|LINESTRING)|GEOMETRYCOLLECTION|EMPTY)?(Z?M?)")


def read(content: bytes) -> Listing:
    points: dict[tuple[float, ...], int] = {}
    cells: list[list[int]] = []
    name, measures, depth, start, previous = "", "", 0, 0, ""
    for word, coordinates, sign in _TOKEN.findall(text.decoded(content).upper()):
        if word:
            if not (match := _WORD.fullmatch(word)):
                refuse_unknown(f"the word {text.shown(word)}")
            if match[1] and match[1] != "EMPTY":
                name, start = match[1], depth
            measures = measures if match[1] == "EMPTY" else match[2]
        elif coordinates and name in _DEPTHS:
            if depth + 1 - start != _DEPTHS[name]:
                raise ValueError(f"the coordinates of a {name} stand in {_DEPTHS[name]} pairs of brackets")
            if previous != "(":
                raise ValueError(
                    f"polygon {len(cells) - 1} has a hole: pass it as a Shapely polygon, or triangulate it"
                )
            ring = _ring(coordinates, has_height=measures != "M")
            cells.append([points.setdefault(point, len(points)) for point in ring])
        elif sign in ("(", ")"):
            depth += 1 if sign == "(" else -1
        elif sign not in ("", ",", ";") or (coordinates and not name):
            refuse_unknown(text.shown(sign or coordinates))
        previous = sign
    if depth:
        raise ValueError(text.CUT_SHORT if depth > 0 else "it closes more brackets than it opens")
    return Listing.of_rows(np.array(list(points)).reshape(-1, 3), [LINEAR] * len(cells), cells)


def _ring(coordinates: str, has_height: bool) -> list[tuple[float, ...]]:
    rows = [[float(word) for word in point.split()] for point in coordinates.split(",")]
    if {len(row) for row in rows} not in ({2}, {3}, {4}):
        raise ValueError(f"the points of {text.shown(coordinates)} need two to four numbers each, with commas between")
    ring = [(*row[: 2 + has_height], 0.0)[:3] for row in rows]
    if len(ring) < 4 or ring[0] != ring[-1]:
        raise ValueError(f"the ring {text.shown(coordinates)} needs three points, and then its first again")
    return ring[:-1]
