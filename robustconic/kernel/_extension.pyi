"""What each build of binding/*.cpp offers. Output arrays are contiguous, and start as zeros."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

_T = TypeVar("_T")
_Floats: TypeAlias = NDArray[np.float64]
_Table: TypeAlias = NDArray[np.int64]
_Status: TypeAlias = NDArray[np.uint8]
_Shape: TypeAlias = tuple[int, ...]
_Operand: TypeAlias = tuple[_Floats, int, int] | tuple[_Floats, int, int, int]
_Product: TypeAlias = Sequence[_Operand]
_Regions: TypeAlias = tuple[_Product, _Operand, _Operand, _Operand]
_Scene: TypeAlias = tuple[Any, ...]
_Form: TypeAlias = tuple[int, _Table, _Table, _Table, _Table]
# A predicate on the arguments as the user gave them, or None if they must take the general path.
_OneCase: TypeAlias = Callable[..., int | None]

class Measures(Protocol):
    """What is there for balls of either length."""

    def values(
        self,
        shape: _Shape,
        workers: int,
        regions: _Regions,
        status: _Status,
        measure: _Product,
        degree: int,
        rtol: float,
        atol: float,
        out: _Floats,
        balls: _Floats | None,
        /,
    ) -> None: ...
    def mosaic(
        self,
        shape: _Shape,
        workers: int,
        scene: _Scene,
        status: _Status,
        measure: _Product,
        degree: int,
        rtol: float,
        atol: float,
        what: str,
        out: NDArray[Any],
        /,
    ) -> None: ...
    def operate(self, name: str, a: _Floats, b: _Floats, c: _Floats, out: _Floats, /) -> None: ...

class Extension(Measures, Protocol):
    deep: Measures
    BLOCK: int
    MOMENT_TOLERANCE: float
    WORDS: int
    orientation: _OneCase
    incircle: _OneCase
    segments_meet: _OneCase
    point_in_triangle: _OneCase
    side_of_conic: _OneCase
    closed_segment_count: _OneCase
    open_segment_count: _OneCase
    side_of_triangle: _OneCase
    kind_of_conic: _OneCase
    one_in_region: _OneCase
    one_in_polygon: _OneCase
    one_cell_covered: _OneCase

    def supported(self) -> list[str]: ...
    def standard_call(self, function: Callable[..., _T], args: tuple[Any, ...], kwargs: dict[str, Any], /) -> _T: ...
    def integrate_one(self, f: object, triangle: object, g: object, between: object, /) -> float | None: ...
    def ball_sums(
        self, shape: _Shape, workers: int, regions: _Regions, status: _Status, g: _Product, out: _Floats, /
    ) -> None: ...
    def sweep_totals(
        self,
        count: int,
        workers: int,
        sweep: tuple[Any, ...],
        rtol: float,
        atol: float,
        out: _Floats,
        proven: NDArray[np.bool_],
        balls: _Floats | None,
        /,
    ) -> None: ...
    def sweep_counts(self, count: int, workers: int, sweep: tuple[Any, ...], out: _Table, /) -> None: ...
    def sweep_values(
        self,
        count: int,
        workers: int,
        sweep: tuple[Any, ...],
        band: int,
        rtol: float,
        atol: float,
        starts: _Table,
        out: _Floats,
        cells: _Table | None,
        placed: NDArray[np.bool_],
        /,
    ) -> bytes: ...
    def segments(
        self,
        shape: _Shape,
        workers: int,
        scene: _Scene,
        status: _Status,
        g: _Product,
        room: int,
        rtol: float,
        atol: float,
        what: str,
        out: NDArray[Any],
        /,
    ) -> None: ...
    def round_sums(self, balls: _Floats, starts: _Table, out: _Floats, /) -> None: ...
    def sum_balls(self, balls: _Floats, out: _Floats, /) -> None: ...
    def triangulate(
        self, points: _Floats, vertices: _Table, rings: _Table, holes: NDArray[np.bool_], starts: _Table, out: _Table, /
    ) -> bytes | tuple[int, int, int] | None: ...
    def build_tree(self, shape: _Shape, scene: _Scene, order: _Table, boxes: _Floats, /) -> None: ...
    def near_pairs(
        self,
        shape: _Shape,
        scene: _Scene,
        order: _Table | None,
        boxes: _Floats | None,
        count: int,
        first: int,
        enough: int,
        /,
    ) -> tuple[bytes, int]: ...
    def contains(self, shape: _Shape, workers: int, scene: _Scene, unknown: int, out: NDArray[np.int8], /) -> None: ...
    def element_matrices(
        self, shape: _Shape, workers: int, regions: _Regions, status: _Status, form: _Form, out: _Floats, /
    ) -> None: ...
    def mosaic_matrices(
        self, shape: _Shape, workers: int, scene: _Scene, status: _Status, form: _Form, out: _Floats, /
    ) -> None: ...
    def band_rules(
        self,
        shape: _Shape,
        workers: int,
        regions: _Regions,
        status: _Status,
        degree: int,
        gauss: _Floats,
        counts: _Table,
        whole: NDArray[np.bool_] | None,
        compact: bool,
        /,
    ) -> object: ...
    def region_rules(
        self,
        shape: _Shape,
        workers: int,
        scene: _Scene,
        status: _Status,
        degree: int,
        gauss: _Floats,
        counts: _Table,
        whole: NDArray[np.bool_] | None,
        compact: bool,
        interface: bool,
        charts: _Floats | None,
        /,
    ) -> object: ...
    def lay_out_sheet(self, sheet: object, columns: Sequence[_Floats], /) -> None: ...
    def shorten_rules(
        self,
        shape: _Shape,
        workers: int,
        offsets: _Table,
        points: _Floats,
        weights: _Floats,
        degree: int,
        on_triangles: bool,
        /,
    ) -> None: ...
    def rule_of_arcs(
        self, arcs: _Floats, degree: int, gauss: _Floats, chart: _Floats | None, vertices: _Floats | None, /
    ) -> bytes | None: ...
    def predicate(
        self,
        shape: _Shape,
        workers: int,
        name: str,
        f: _Product,
        operands: Sequence[_Operand],
        stages: int,
        out: NDArray[np.int8],
        /,
    ) -> None: ...
    def locate_in_rings(
        self,
        shape: _Shape,
        workers: int,
        points: _Operand,
        cells: _Operand,
        polygons: tuple[_Floats, _Table, _Table, _Table],
        stages: int,
        out: NDArray[np.int8],
        /,
    ) -> None: ...
    def segment_crossings(
        self,
        shape: _Shape,
        workers: int,
        f: _Product,
        ends: Sequence[_Operand],
        counts: NDArray[np.int8],
        out: _Floats,
        /,
    ) -> None: ...
    def conic_crossings(
        self, shape: _Shape, workers: int, f: _Product, h: _Product, counts: NDArray[np.int8], out: _Floats, /
    ) -> None: ...
    def incircle_estimates(self, points: _Floats, out: _Floats, /) -> None: ...
    def filter_estimates(self, regions: _Regions, out: _Floats, /) -> None: ...
