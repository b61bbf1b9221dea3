"""What the rule functions return."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from robustconic.kernel import Floats
from robustconic.parsing.containers import is_array, to_array
from robustconic.parsing.scanning import entry_name

_PICKLE_VERSION = 2


def _unmasked(values: object, place: tuple[int, ...] = ()) -> NDArray[Any]:
    """NumPy's own conversion would take whatever lies under a mask, in a list of arrays too."""
    if isinstance(values, list | tuple) and not set(map(type, values)) <= {float, int, complex, np.float64}:
        return np.array([_unmasked(item, (*place, index)) for index, item in enumerate(values)])
    array = to_array(values) if is_array(values) else np.asarray(values)
    if np.ma.is_masked(array):
        index = np.argwhere(np.ma.getmaskarray(array))[0].tolist()
        raise ValueError(f"{entry_name('values', (*place, *index))} is masked: fill it with the number to integrate")
    return np.asarray(array)


@dataclass(frozen=True, eq=False)
class Rule:
    """Quadrature rules for a batch of cells, one after the other.

    Attributes
    ----------
    points : ndarray, shape (n, 2)
    reference_points : ndarray, shape (n, 2), or None
        On a triangle, (s, t) with point = v0 + s(v1 − v0) + t(v2 − v0). On a quadrilateral or a grid's cell they lie in
        the unit square, and on other polygons there are none. On a segment they have the shape (n, 1), and run from 0
        at a to 1 at b. They keep their digits on tiny elements.
    weights : ndarray, shape (n,)
        They include the area or the length.
    offsets : ndarray of int64
        The nodes of cell i of the flattened batch are rows ``offsets[i]:offsets[i + 1]``.
    shape : tuple of int
        The batch's shape.
    """

    points: Floats
    reference_points: Floats | Any  # or None
    weights: Floats
    offsets: NDArray[np.int64]
    shape: tuple[int, ...]

    @property
    def cells(self) -> NDArray[np.int64]:
        """The cell of each node, as an index into the flattened batch."""
        return np.repeat(np.arange(len(self.offsets) - 1), np.diff(self.offsets))

    def integrate(self, values: ArrayLike) -> Any:
        """Return each cell's weighted sum of values at the nodes. Axes of `values` after the first are kept."""
        values = _unmasked(values)
        if values.shape[:1] not in ((), self.weights.shape):
            raise ValueError(f"values must have {len(self.weights)} rows, one a node, not the shape {values.shape}")
        terms, filled = (self.weights * values.T).T, np.diff(self.offsets) > 0
        sums = np.zeros(filled.shape + terms.shape[1:], terms.dtype)
        sums[filled] = np.add.reduceat(terms, self.offsets[:-1][filled])
        sums = sums.reshape(self.shape + terms.shape[1:])
        return sums if sums.ndim else sums.item()

    def __getstate__(self) -> dict[str, Any]:
        return {"version": _PICKLE_VERSION, **vars(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Format 1 has no version and no curves."""
        if (version := state.get("version", 1)) > _PICKLE_VERSION:
            raise ValueError(f"this rule was stored in format {version}, which needs a later robustconic")
        type(self).__init__(self, **{name: value for name, value in state.items() if name != "version"})


@dataclass(frozen=True, eq=False)
class InterfaceRule(Rule):
    """A `Rule` along a curve.

    Attributes
    ----------
    normals : ndarray, shape (n, 2)
        Unit vectors out of a region, or along the gradient of a polynomial.
    curves : ndarray of int64, shape (n,)
        The position of each node's curve in the region's `curves`. For a polynomial it is 0.
    """

    normals: Floats
    curves: NDArray[np.int64] = None  # type: ignore[assignment]

    def __post_init__(self) -> None:
        if self.curves is None:
            object.__setattr__(self, "curves", np.zeros(len(self.weights), np.int64))
