"""The argument `cells`."""

import os

from robustconic.cells.features import read_features
from robustconic.cells.mesh import Mesh
from robustconic.cells.polygons import Polygons
from robustconic.cells.tiles import Tiles, Triangles
from robustconic.parsing.arrays import Numbers, real_array
from robustconic.regions import Region, Regional


def read_cells(value: object, name: str = "cells") -> Tiles | Polygons:
    """Cells in any form. Polygons have yet to be cut into triangles, which takes an engine."""
    if isinstance(value, (Tiles, Polygons)):
        return value
    if isinstance(value, Mesh):
        return value._cells
    if value is None:
        raise TypeError(f"{name} must be given here: polygons, a Grid or a Mesh")
    if isinstance(value, (Regional, str, os.PathLike)):
        hint = (
            "use read_mesh for a file, and g= for an integrand"
            if not isinstance(value, Region)
            else "join it to f by &"
        )
        raise TypeError(f"{name} must be polygons, a Grid or a Mesh, not {type(value).__name__}: {hint}")
    if (polygons := read_features(value, name)) is not None:
        return polygons
    name = "triangles" if _has_three_corners(value) else name
    array = real_array(value, name, empty=(0, 3, 2))
    if array.ndim < 2 or array.shape[-1] != 2 or array.shape[-2] < 3:
        raise ValueError(f"{name} must have shape (..., 3, 2), or (..., k, 2) for polygons, not {array.shape}")
    return Triangles(Numbers(array, 2)) if array.shape[-2] == 3 else Polygons.of_array(array)


def _has_three_corners(value: object) -> bool:
    """Whether it looks like triangles, which errors then call it."""
    lengths: list[int] = []
    while isinstance(value, (list, tuple)) and value and len(lengths) < 64:
        lengths.append(len(value))
        value = value[0]
    return [*lengths, *getattr(value, "shape", ())][-2:-1] == [3]
