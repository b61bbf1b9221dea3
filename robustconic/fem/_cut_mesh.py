"""A region on the cells of a scikit-fem mesh."""

import itertools
from functools import cached_property
from typing import Any

import numpy as np

from robustconic.fem._cells import Indices, Mask, are_curved, control_points, corners
from robustconic.geometry.containment import classify_cells
from robustconic.regions import Region
from robustconic.regions.region import compiled, of_curve


class CutMesh:
    """The region's batch runs over `cells`, of which `wanted` are asked for. A row is a position in `cells`.

    Each cell stands for the straight one with its corners. A nodal curve is the same on both in reference coordinates,
    and any other must leave a curved cell uncut. No curve may cut a curved quadrilateral.
    """

    def __init__(self, mesh: Any, region: Region, own: Indices | None = None) -> None:
        everything = np.arange(mesh.nelements)
        own = cells = everything if own is None else everything[own]
        if region.shape == everything.shape != own.shape:
            cells = everything
        elif region.shape not in ((), (1,), own.shape):
            raise ValueError(
                f"f and its bounds have the batch shape {region.shape}, but the basis has {len(own)} cells of the "
                f"mesh's {mesh.nelements}"
            )
        self.mesh, self.cells, self.wanted = mesh, cells, np.isin(cells, own)
        self.region = region[0] if region.shape == (1,) else region
        self.curves, self.formula = compiled(self.region)
        self.polygons, self.curved = corners(mesh, cells), are_curved(mesh, cells)
        self.refuse(self._hulls_cut())
        if len(mesh.t) == 4 and self.curved.any():
            self.refuse(self.curved & (self.coverage == 0))

    def on(self, rows: Indices, region: Region | None = None) -> Region:
        """The region, or one of its curves, on some rows."""
        region = self.region if region is None else region
        return region[rows] if region.shape == self.cells.shape else region

    @cached_property
    def coverage(self) -> Indices:
        """For each row, +1 where the region has all of the cell, −1 where it has none, and 0 where it cuts it."""
        return np.asarray(classify_cells(self.region, self.polygons), np.intp)

    @cached_property
    def facet_rows(self) -> Indices:
        """Shape (2, facets): the rows on the two sides of each facet, with −1 where there is none."""
        rows = np.full(self.mesh.nelements + 1, -1)
        rows[self.cells] = np.arange(len(self.cells))
        return np.asarray(rows[self.mesh.f2t])

    def may_jump(self) -> bool:
        """Whether two neighbours may see different curves. Across a periodic mesh's seam they always do."""
        is_connected = np.array_equal(self.mesh.dofs.element_dofs[: len(self.mesh.t)], self.mesh.t)
        return bool(self.region.shape) or self.has_nodal_curves() or not is_connected

    def has_nodal_curves(self) -> bool:
        return any(curve.is_nodal for curve in self.curves)

    def refuse(self, rows: Mask) -> None:
        if (refused := rows & self.wanted).any():
            raise ValueError(
                f"the conic cuts curved cells or their hulls ({refused.sum()} of them, the first is cell "
                f"{self.cells[refused][0]}): only a nodal f, such as fem.nodal gives, can cut a curved cell, and "
                "only a triangle"
            )

    def _hulls_cut(self) -> Mask:
        """The curved cells whose hulls are cut in x and y. Triangles from corner 0 to two other points cover one."""
        rows, cut = np.flatnonzero(self.curved & self.wanted), np.zeros(len(self.cells), bool)
        if not len(rows):
            return cut
        fixed = [of_curve(curve) for curve in self.curves if curve.in_plane]
        net = control_points(self.mesh, self.cells[rows])
        pieces = net[:, [(0, *pair) for pair in itertools.combinations(range(1, net.shape[1]), 2)]].swapaxes(0, 1)
        has_area = classify_cells(0, pieces) > 0
        for region in [self.region] if len(fixed) == len(self.curves) else fixed:
            found = classify_cells(self.on(rows, region), pieces)
            cut[rows] |= (has_area & (found >= 0)).any(axis=0) & (has_area & (found <= 0)).any(axis=0)
        return cut
