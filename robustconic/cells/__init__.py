"""Cells: triangles, polygons, grids and meshes. The engines take each cell as the triangles that tile it."""

from robustconic.cells.grid import Grid
from robustconic.cells.mesh import Mesh
from robustconic.cells.polygons import Fault, Polygons
from robustconic.cells.reading import read_cells
from robustconic.cells.tiles import Tiles, Tiling, Triangle, Triangles

__all__ = ["Fault", "Grid", "Mesh", "Polygons", "Tiles", "Tiling", "Triangle", "Triangles", "read_cells"]
