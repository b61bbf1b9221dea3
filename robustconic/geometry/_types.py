"""The types that tell one case from a batch. An array's type does not show its shape, so it may be either."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from robustconic.cells import Grid, Mesh
from robustconic.polynomial import Nodal, Polynomial, Product
from robustconic.polynomial.batches import PolynomialBatch
from robustconic.regions import Regional
from robustconic.typing import ArrayLike, Number


class _Symbolic(Protocol):
    @property
    def free_symbols(self) -> Any: ...


class _HasGeometry(Protocol):
    @property
    def __geo_interface__(self) -> Any: ...


PolynomialLike: TypeAlias = (
    str | Polynomial | PolynomialBatch | Sequence[str | Polynomial] | Nodal | Product | ArrayLike | _Symbolic
)
RegionLike: TypeAlias = PolynomialLike | Regional | Sequence["RegionLike"]
CellsLike: TypeAlias = ArrayLike | Grid | Mesh | _HasGeometry | Mapping[str, Any] | Sequence["CellsLike"]
OnePoint: TypeAlias = Sequence[Number]
OnePolygon: TypeAlias = Sequence[OnePoint]
OneConic: TypeAlias = str | Polynomial | Sequence[Number]
Answers: TypeAlias = NDArray[np.int8] | Any
