"""The arguments that every integral shares."""

import copy
import functools
import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Self

import numpy as np
from gmpy2 import mpq

from robustconic.arguments.expansion import exact_curve, expand
from robustconic.arguments.fitting import check_integrand, fitted
from robustconic.cells import (
    Grid,
    Polygons,
    Quadrilaterals,
    Segments,
    Tiles,
    Triangle,
    Triangles,
    read_cells,
)
from robustconic.cells.tiles import Indices
from robustconic.parsing import arrays, rows, terms
from robustconic.parsing.arrays import Numbers
from robustconic.parsing.factors import Factor, common_batch, expanded, from_exact
from robustconic.parsing.forms import Form
from robustconic.parsing.interval import NOT_NEGATIVE, bounds
from robustconic.parsing.scanning import Array, unravel
from robustconic.polynomial.comparisons import curve as curve_of
from robustconic.polynomial.fields import check_degree, read_factors
from robustconic.polynomial.inequalities import band_curves, read_region
from robustconic.polynomial.weights import finite_factors
from robustconic.regions import ONE_CURVE, TRUE, Curve, Formula
from robustconic.regions.region import compiled
from robustconic.regions.sharing import shared_once

_ONE = read_factors("1", "g")
_BAND_FORMULAS = Formula(0, (), TRUE), ONE_CURVE, Formula(2, ((0, 2),), 4)
NO_CELL = Triangles(Numbers(np.zeros((3, 2)), 2))
_NO_BOUND = {sign: Numbers(np.broadcast_to(sign * math.inf, ()), 0) for sign in (-1, 1)}


def polynomial(value: object, name: str) -> tuple[Factor, ...]:
    """An integrand, as the factors whose product it is."""
    return _ONE if type(value) is int and value == 1 else tuple(map(expanded, read_factors(value, name)))


def conic(value: object, name: str = "f") -> tuple[Factor, ...]:
    """A polynomial of degree two at most, or an inequality, as the factors whose product it is."""
    return read_factors(value, name, 2, inequality=True)


def is_float_mesh(value: object) -> bool:
    return type(value) is np.ndarray and value.dtype == np.float64 and value.shape[-2:] == (3, 2)


class Band(NamedTuple):
    """The region lower ≤ f ≤ upper."""

    f: tuple[Factor, ...]
    lower: Numbers
    upper: Numbers


class Case(NamedTuple):
    """A band on a triangle, in rationals. `f` has six coefficients, and a bound of None is infinite."""

    f: tuple[mpq, ...]
    triangle: tuple[tuple[mpq, mpq], ...]
    g: tuple[mpq, ...]
    lower: mpq | None
    upper: mpq | None


class Part(NamedTuple):
    """One triangle of a cell, in rationals, with six coefficients for each curve of the problem's formula."""

    triangle: Triangle
    curves: list[tuple[mpq, ...]]
    g: tuple[mpq, ...]
    tile: int


class Problem:
    """A validated batch of integrals of g over the part of a cell that lies in a region.

    The region is `formula` over `curves`. The cells must be `Tiles` or triangles: `pose` sees to the others. Case i has
    cell ``cell_of(i)``. Where the region is one `band` and the cells are triangles, the problem `is_simple`: then `f`,
    `lower`, `upper`, `triangles` and `case` give it in the form in which the kernel reads it in place.

    Searching a mesh for NaN takes a good share of a call, and on one thread. With `late_scan` the search waits for the
    first `case`: that is for callers that go on to the kernel, which hands over every triangle that is not finite.
    """

    band: Band | None
    cells: Tiles
    cell_numbers: Numbers | None = None  # each case's cell, where the cells do not simply broadcast

    def __init__(
        self, f: object, cells: object, g: object, between: object, *, late_scan: bool = False, name: str = "cells"
    ) -> None:
        if (region := read_region(f, "f", between)) is None:
            self.band = Band(conic(f), *bounds(between))
            batch, levels = common_batch(self.f), {"between[0]": self.lower.batch, "between[1]": self.upper.batch}
        else:
            self._region = compiled(region)
            self.band, batch, levels = _band_of(*self._region), region.shape, {}
        # The kernel does not read a triangle that nodal values alone place outside the region.
        self._unscanned = late_scan and self.band is not None and not self.f[0].nodal and is_float_mesh(cells)
        found = Triangles(Numbers(np.asarray(cells), 2)) if self._unscanned else read_cells(cells, name)
        if isinstance(found, Polygons):
            raise ValueError(f"{name} must be triangles here, of shape (..., 3, 2)")
        self.cells = found
        batches = {"f": batch, "triangles" if isinstance(found, Triangles) else name: found.shape}
        self.given_g = check_integrand(polynomial, g, found, batches | levels)
        self.shape = arrays.broadcast(**batches, g=common_batch(self.given_g), **levels)
        forms = {factor.form for factor in self._factors()}
        if Form.BILINEAR in forms and not isinstance(found, (Grid, Quadrilaterals)):
            self.cells = Quadrilaterals(found)
        if not isinstance(found, Triangles) or Form.POINTS in forms:
            self._change_factors(functools.partial(fitted, cells=self.cells))
        if Form.NODAL in forms and isinstance(found, Segments):  # on which three values are a quadratic
            for curve in self.curves:
                check_degree(sum(factor.degree for factor in curve.f), "f", 2)
            check_degree(sum(factor.degree for factor in self.given_g), "g", terms.MAX_DEGREE)
        if not self.size:
            self._scan()

    @classmethod
    def without_cells(cls, region: object) -> Self:
        """A batch of regions alone, with g = 1 and a triangle of no area in the cells' place."""
        return cls(region, NO_CELL, 1, NOT_NEGATIVE)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def is_simple(self) -> bool:
        return self.band is not None and isinstance(self.cells, Triangles)

    @property
    def f(self) -> tuple[Factor, ...]:
        assert self.band is not None
        return self.band.f

    @property
    def lower(self) -> Numbers:
        assert self.band is not None
        return self.band.lower

    @property
    def upper(self) -> Numbers:
        assert self.band is not None
        return self.band.upper

    @property
    def triangles(self) -> Numbers:
        assert isinstance(self.cells, Triangles)
        return self.cells.numbers

    @functools.cached_property
    def _region(self) -> tuple[tuple[Curve, ...], Formula]:
        assert self.band is not None
        curves = band_curves(*self.band)
        return tuple(curves), _BAND_FORMULAS[len(curves)]

    @property
    def curves(self) -> tuple[Curve, ...]:
        return self._region[0]

    @property
    def formula(self) -> Formula:
        return self._region[1]

    @functools.cached_property
    def _weighted(self) -> tuple[tuple[Factor, ...], Array | None]:
        return finite_factors(self.given_g) if self.has_images() else (self.given_g, None)

    @property
    def g(self) -> tuple[Factor, ...]:
        """The integrand, with 0 for each entry of a `PerCell` that is masked, NaN or infinite."""
        return self._weighted[0]

    @property
    def spoilers(self) -> Array | None:
        """NaN or ±inf for each case whose `PerCell` is so, and otherwise 0. It broadcasts to the batch."""
        return self._weighted[1]

    def operands(self) -> list[Numbers]:
        """All numbers that are given case by case, but for the cells."""
        levels = [curve.level for curve in self.curves] if self.band is None else [self.lower, self.upper]
        return [*levels, *(factor.numbers for factor in self._factors())]

    def shaped(self, flat: Array) -> Any:
        """A result for each case in the batch's shape, or the one result where there is no batch."""
        return flat.reshape(self.shape) if self.shape else flat.item()

    def is_nodal(self) -> bool:
        """Whether the region or the integrand is given by values on the cells."""
        return any(factor.nodal for factor in self._factors())

    def cell_of(self, index: int) -> int:
        """The flat position in `cells` of the case at a flat position in the batch."""
        if self.cell_numbers is not None:
            return int(self.cell_numbers.exact(self.shape, index)[0])
        cell, own = 0, self.cells.shape
        for at, length in zip(unravel(index, self.shape)[len(self.shape) - len(own) :], own, strict=True):
            cell = cell * length + at % length
        return cell

    def cells_of(self, indices: Indices) -> Indices:
        """The same for many cases."""
        if self.cell_numbers is None and self.shape == self.cells.shape:
            return indices
        shape, own = self.shape or (1,), self.cells.shape or (1,)
        if self.cell_numbers is not None:
            return np.broadcast_to(self.cell_numbers.array, shape).reshape(-1)[indices]
        return np.ravel_multi_index(np.unravel_index(indices, shape)[-len(own) :], own, mode="wrap")

    def parts(self, index: int) -> Iterator[Part]:
        """The case at a flat position in the batch, triangle by triangle."""
        self._scan()
        part, is_nodal = None, self.is_nodal()
        for tile, triangle in self.cells._triangles(self.cell_of(index)):
            if part is None or is_nodal:
                curves = self.exact_curves(index, triangle, tile)
                part = Part(triangle, curves, expand(self.g, self.shape, index, triangle, tile), tile)
            yield part._replace(triangle=triangle, tile=tile)

    def exact_curves(self, index: int, triangle: Triangle | None = None, tile: int = 0) -> list[tuple[mpq, ...]]:
        """Six coefficients for each curve, which is true where they are not negative."""
        return [exact_curve(curve, self.shape, index, triangle, tile) for curve in self.curves]

    def case(self, index: int) -> Case:
        """The case at a flat position in the batch of a simple problem."""
        self._scan()
        triangle = self.triangles.exact_points(self.shape, index)
        f = expand(self.f, self.shape, index, triangle)
        (lower,), (upper,) = self.lower.exact(self.shape, index), self.upper.exact(self.shape, index)
        return Case(
            f + (mpq(0),) * (6 - len(f)),
            triangle,
            expand(self.g, self.shape, index, triangle),
            None if isinstance(lower, float) else lower,
            None if isinstance(upper, float) else upper,
        )

    def take(self, indices: Indices) -> Self:
        """The cases at some flat positions, as a batch of their own."""
        self._scan()
        shape, taken = self.shape or (1,), copy.copy(self)
        key = np.unravel_index(indices, shape)
        taken._change_numbers(functools.partial(rows.picked, shape=shape, key=key))
        if isinstance(self.cells, Triangles):
            taken.cells = Triangles(rows.picked(self.triangles, shape, key))
        else:
            taken.cell_numbers = Numbers(self.cells_of(indices), 0)
        taken.shape = indices.shape
        return taken

    def on(self, cells: Tiles, shape: tuple[int, ...]) -> Self:
        """The same region and integrand on other cells, in a batch to which all of them broadcast."""
        moved = copy.copy(self)
        moved.cells, moved.shape, moved._unscanned = cells, shape, False
        return moved

    def onto(self, cells: Tiles, numbers: Indices | None = None) -> Self:
        """The same cases on other cells: those with these numbers, or else as they broadcast."""
        moved = self.on(cells, self.shape)
        moved.cell_numbers = None if numbers is None else Numbers(numbers, 0)
        return moved

    def within(self, curves: tuple[Curve, ...], formula: Formula) -> Self:
        """The same with another region."""
        other = copy.copy(self)
        other.band, other._region = _band_of(curves, formula), (curves, formula)
        return other

    def untangled(self) -> Self | None:
        """The same areas with each line or conic that curves share written once, or None if they share none.

        Only curves that are the same in all cases are compared.
        """
        if self.band is not None or not self.size:
            return None
        fixed = [exact_curve(curve, self.shape, 0) if curve.is_fixed else None for curve in self.curves]
        if (shared := shared_once(fixed, self.formula)) is None:
            return None
        kept, factors, formula = shared
        new = (curve_of((from_exact(f if any(f[3:]) else f[:3]),)) for f in factors)
        return self.within((*(self.curves[number] for number in kept), *new), formula)

    def changed(self, change: Callable[[Factor], Factor]) -> Self:
        """The same with a change made to each factor of the region and the integrand."""
        other = copy.copy(self)
        other._change_factors(change)
        return other

    def with_axes(self, count: int) -> Self:
        """The same, with so many axes of length one after those of the region's and the integrand's batches."""
        longer = copy.copy(self)
        longer._change_numbers(lambda numbers: rows.picked(numbers, numbers.batch, (..., *[None] * count)))
        return longer

    def has_images(self) -> bool:
        return any(factor.form == Form.PER_CELL for factor in self.given_g)

    def without_images(self) -> Self:
        """The same, with 1 for each `PerCell`."""
        return self.of(tuple(f for f in self.given_g if f.form not in (Form.PER_CELL, Form.MASK)) or _ONE)

    def of(self, g: tuple[Factor, ...] = _ONE) -> Self:
        """The same with another integrand, which is by default 1."""
        other = copy.copy(self)
        other.given_g = g
        vars(other).pop("_weighted", None)
        return other

    def _factors(self) -> list[Factor]:
        f = [factor for curve in self.curves for factor in curve.f] if self.band is None else self.f
        return [*f, *self.given_g]

    def _change_factors(self, change: Callable[[Factor], Factor]) -> None:
        self.given_g = tuple(map(change, self.given_g))
        vars(self).pop("_weighted", None)
        if self.band is not None:
            self.band = self.band._replace(f=tuple(map(change, self.f)))
            vars(self).pop("_region", None)
        else:
            self._region = tuple(curve._replace(f=tuple(map(change, curve.f))) for curve in self.curves), self.formula

    def _change_numbers(self, change: Callable[[Numbers], Numbers]) -> None:
        self._change_factors(lambda factor: factor._replace(numbers=change(factor.numbers)))
        if self.band is not None:
            self.band = Band(self.f, change(self.lower), change(self.upper))
        else:
            self._region = tuple(curve._replace(level=change(curve.level)) for curve in self.curves), self.formula

    def _scan(self) -> None:
        if self._unscanned:
            self.cells, self._unscanned = Triangles(arrays.triangles(self.triangles.array)), False


def _band_of(curves: tuple[Curve, ...], formula: Formula) -> Band | None:
    if formula != ONE_CURVE:
        return None
    ((f, level, sign, _),) = curves
    return Band(f, level, _NO_BOUND[1]) if sign > 0 else Band(f, _NO_BOUND[-1], level)
