"""scikit-fem bases with a rule of their own on each cell or facet. The overrides are where it assumes one rule."""

from typing import Any, Self

import numpy as np
import skfem
from skfem.assembly.basis import AbstractBasis

from robustconic.fem._cells import Indices, side_points
from robustconic.fem._facets import side_of
from robustconic.typing import Floats


class _OwnRules:
    """`X` has shape (dimension, cells or facets, nodes) and `W` the same without the first axis."""

    W: Floats
    elem: Any

    def with_element(self, elem: Any) -> Self:
        raise NotImplementedError

    def zero_w(self, dtype: Any = None) -> Any:
        return np.zeros(self.W.shape, dtype)

    def split_bases(self) -> list[Self]:
        if isinstance(self.elem, skfem.ElementComposite):
            return [self.with_element(part) for part in self.elem.elems]
        if isinstance(self.elem, skfem.ElementVector):
            return [self.with_element(self.elem.elem)] * int(self.elem.dim)
        return [self]


class CutBasis(_OwnRules, skfem.CellBasis):  # type: ignore[misc]
    """On the cells' parts in a region, or with normals along its boundary."""

    _curves: Indices | None = None

    def __init__(
        self,
        mesh: Any,
        elem: Any,
        cells: Indices,
        rule: tuple[Floats, Floats],
        normals: Floats | None,
        dofs: Any = None,
        curves: Indices | None = None,
    ) -> None:
        super().__init__(mesh, elem, elements=cells, quadrature=rule, dofs=dofs)
        self._normals, self._curves = normals, curves

    def default_parameters(self) -> dict[str, Any]:
        own = {"n": self._normals, "curve": self._curves}
        fields = {name: skfem.DiscreteField(values) for name, values in own.items() if values is not None}
        return {**super().default_parameters(), **fields}

    def with_element(self, elem: Any) -> Self:
        return type(self)(self.mesh, elem, self.tind, self.quadrature, self._normals, None, self._curves)

    def with_elements(self, elements: Any = None) -> Self:
        chosen = self.tind if elements is None else self.mesh.normalize_elements(elements)
        kept = np.isin(self.tind, np.arange(self.mesh.nelements)[chosen])
        normals = None if self._normals is None else self._normals[:, kept]
        curves = None if self._curves is None else self._curves[kept]
        rule = self.X[:, kept], self.W[kept]
        return type(self)(self.mesh, self.elem, self.tind[kept], rule, normals, self.dofs, curves)


class CutFacetBasis(_OwnRules, skfem.FacetBasis):  # type: ignore[misc]
    """On parts of facets. The functions are those of `cells`, and the normals point out of `normal_cells`."""

    def __init__(
        self,
        mesh: Any,
        elem: Any,
        facets: Indices,
        cells: Indices,
        normal_cells: Indices,
        rule: tuple[Floats, Floats],
        dofs: Any = None,
    ) -> None:
        AbstractBasis.__init__(self, mesh, elem, quadrature=rule, refdom=mesh.brefdom, dofs=dofs)
        self.find, self.tind, self.tind_normals, self.nelems = facets, cells, normal_cells, len(facets)
        points, vectors = self._in_cells(cells)
        normals = self.mapping.normals(self._in_cells(normal_cells)[0], normal_cells, facets, mesh.t2f)
        self.normals = skfem.DiscreteField(normals)
        self.basis = [elem.gbasis(self.mapping, points, k, tind=cells) for k in range(self.Nbfun)]
        self._x = self.mapping.F(points, cells)
        self._lengths = np.hypot(*(self.mapping.DF(points, cells) * vectors).sum(axis=1))
        self.dx = self._lengths * self.W

    def _in_cells(self, cells: Indices) -> tuple[Floats, Floats]:
        sides, against = side_of(self.mesh, self.find, cells)
        return side_points(self.mesh, sides[:, None], np.where(against[:, None], 1 - self.X[0], self.X[0]))

    def global_coordinates(self) -> Any:
        return skfem.DiscreteField(self._x)

    def mesh_parameters(self) -> Any:
        return skfem.DiscreteField(self._lengths)

    def with_element(self, elem: Any) -> Self:
        return type(self)(self.mesh, elem, self.find, self.tind, self.tind_normals, self.quadrature)
