"""The kernel's work on the cells themselves."""

from robustconic.cells import Fault, Polygons
from robustconic.cells.tiles import Indices


def triangulate(polygons: Polygons) -> tuple[Indices, Indices] | Fault | None:
    """The corners and the starts of a `Tiling`, or the first fault, or None if floats cannot tell."""
    return None
