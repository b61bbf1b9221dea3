"""OBJ and OFF files. meshio refuses everyday forms of them, such as shared normals, relative indices and colours."""

import itertools
import re

import numpy as np

from robustconic.meshes import text
from robustconic.meshes.listing import LINEAR, NO_AREA, QUADRATIC, Listing, refuse_unknown

# Statements about looks, groups, points and curves.
_HARMLESS = re.compile(
    "vt|vn|vp|vc|p|l|g|s|o|mg|usemtl|mtllib|usemap|maplib|bevel|c_interp|d_interp|lod|shadow_obj|trace_obj"
    "|ctech|stech|cstype|deg|bmat|step|curv|curv2|parm|end"
)


def read_obj(content: bytes) -> Listing:
    points: list[list[float]] = []
    faces = []
    with text.lines(content.replace(b"\\\r\n", b" ").replace(b"\\\n", b" ")) as lines:
        for keyword, *words in lines:
            if keyword == "v":
                points.append(_point(words))
            elif keyword == "f":
                indices = [int(word.partition("/")[0]) for word in words]
                if len(indices) < 3:
                    raise ValueError("a face needs three vertices")
                faces.append([index + len(points) if index < 0 else index - 1 for index in indices])
            elif keyword == "surf":
                raise ValueError("a free-form surface may be curved")
            elif not _HARMLESS.fullmatch(keyword):
                refuse_unknown(f"the statement {text.shown(keyword)}")
    listing = _listing(points, faces)
    if content.startswith(b"# Gmsh OBJ export"):  # Gmsh writes all nodes of an element as if they were corners
        listing.orders[np.isin(listing.sizes, (6, 8, 9))] = QUADRATIC
    return listing


def read_off(content: bytes) -> Listing:
    with text.lines(content) as lines:
        keyword, *counts = next(lines, [""])
        if keyword not in ("OFF", "COFF", "NOFF", "CNOFF"):
            raise ValueError("it must begin with OFF")
        counts = counts or next(lines, [])
        if len(counts) < 2:
            raise ValueError("the numbers of vertices and faces are missing")
        points = [_point(words) for words in itertools.islice(lines, int(counts[0]))]
        faces = [_counted_face(words) for words in lines]
    if len(faces) != int(counts[1]):
        raise ValueError(f"it announces {counts[1]} faces, but lists {len(faces)}")
    return _listing(points, faces)


def _point(words: list[str]) -> list[float]:
    if len(words) < 2:
        raise ValueError("a vertex needs at least two coordinates")
    return [float(word) for word in [*words, "0"][:3]]


def _counted_face(words: list[str]) -> list[int]:
    count = int(words[0])
    if not 0 < count < len(words):
        raise ValueError(f"a face announces {count} vertices, but lists {len(words) - 1}")
    return [int(word) for word in words[1 : 1 + count]]


def _listing(points: list[list[float]], faces: list[list[int]]) -> Listing:
    orders = [LINEAR if len(face) > 2 else NO_AREA for face in faces]
    return Listing.of_rows(np.array(points).reshape(-1, 3), orders, faces)
