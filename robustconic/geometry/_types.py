"""The types that tell one case from a batch. An array's type does not show its shape, so it may be either."""

from collections.abc import Sequence
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from robustconic.polynomial import Nodal, Polynomial, Product
from robustconic.typing import ArrayLike, Number


class _Symbolic(Protocol):
    @property
    def free_symbols(self) -> Any: ...


PolynomialLike: TypeAlias = str | Polynomial | Nodal | Product | ArrayLike | _Symbolic
OnePoint: TypeAlias = Sequence[Number]
OnePolygon: TypeAlias = Sequence[OnePoint]
OneConic: TypeAlias = str | Polynomial | Sequence[Number]
Answers: TypeAlias = NDArray[np.int8] | Any
