"""Cells of every kind. The engines take each as the triangles that tile it, or as an image of a reference cell."""

from robustconic.cells.grid import Grid
from robustconic.cells.mapped import Chart, CurvedTiling, CurvedTriangles, Mapped, Quadrilaterals, Segments
from robustconic.cells.mesh import Mesh
from robustconic.cells.polygons import Fault, Polygons
from robustconic.cells.reading import read_cells
from robustconic.cells.tiles import Tiles, Tiling, Triangle, Triangles

__all__ = [
    "Chart",
    "CurvedTiling",
    "CurvedTriangles",
    "Fault",
    "Grid",
    "Mapped",
    "Mesh",
    "Polygons",
    "Quadrilaterals",
    "Segments",
    "Tiles",
    "Tiling",
    "Triangle",
    "Triangles",
    "read_cells",
]
