"""OBJ and OFF files. meshio refuses everyday forms of them, such as shared normals, relative indices and colours."""

import itertools
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

_TYPES = {1: "vertex", 2: "line", 3: "triangle", 4: "quad"}


def read_obj(content: bytes) -> Any:
    points: list[list[float]] = []
    faces = []
    with _lines(content.replace(b"\\\r\n", b" ").replace(b"\\\n", b" ")) as lines:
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
            elif not (keyword.isidentifier() and keyword.isascii()) or keyword in ("V", "F", "fo", "call"):
                raise ValueError(f"the statement {keyword[:20]!r} cannot be read")
    return _mesh(points, faces)


def read_off(content: bytes) -> Any:
    with _lines(content) as lines:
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
    return _mesh(points, faces)


@contextmanager
def _lines(content: bytes) -> Iterator[Iterator[list[str]]]:
    """The words of each line that has any, less comments. An error in the block is given its line's number."""
    number = 0

    def split() -> Iterator[list[str]]:
        nonlocal number
        for line in content.splitlines():
            number += 1
            if words := line.partition(b"#")[0].decode(errors="replace").split():
                yield words

    try:
        yield split()
    except ValueError as error:
        raise ValueError(f"line {number}: {error}") from None


def _point(words: list[str]) -> list[float]:
    if len(words) < 2:
        raise ValueError("a vertex needs at least two coordinates")
    return [float(word) for word in [*words, "0"][:3]]


def _counted_face(words: list[str]) -> list[int]:
    count = int(words[0])
    if not 0 < count < len(words):
        raise ValueError(f"a face announces {count} vertices, but lists {len(words) - 1}")
    return [int(word) for word in words[1 : 1 + count]]


def _mesh(points: list[list[float]], faces: list[list[int]]) -> Any:
    import meshio

    cells = [(_TYPES.get(size, "polygon"), np.array(list(run))) for size, run in itertools.groupby(faces, len)]
    return meshio.Mesh(np.array(points).reshape(-1, 3), cells)
