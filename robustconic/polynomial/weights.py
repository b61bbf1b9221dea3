"""Integrands that are constant on each cell."""

from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from gmpy2 import mpq

from robustconic.parsing.arrays import Numbers, real_array
from robustconic.parsing.containers import is_array, to_array
from robustconic.parsing.factors import Factor
from robustconic.parsing.forms import Form
from robustconic.parsing.scalars import extended
from robustconic.parsing.scanning import Array, is_zero
from robustconic.typing import ArrayLike


class PerCell:
    """A g, or a factor of one, that is constant on each cell: an image.

    Parameters
    ----------
    values : array_like
        It broadcasts with the cells, and a numeric array is not copied. A masked entry counts as 0. A NaN or an
        infinity spoils only the results of regions that share area with its cell. To weight the image by a
        polynomial, write ``product(PerCell(image), p)``.

    Examples
    --------
    >>> import robustconic as rc
    >>> rc.integrate(rc.x <= 1, rc.Grid.pixels((1, 3)), PerCell([[10, 20, np.nan]]))
    array([[10., 10.,  0.]])
    """

    __slots__ = ("_mask", "_values")

    def __init__(self, values: ArrayLike) -> None:
        self._values, self._mask = _read_image(values, "PerCell values")

    @property
    def values(self) -> Array:
        """The values, as a masked array if any is masked."""
        return self._values if self._mask is None else np.ma.MaskedArray(self._values, self._mask)

    def _factors(self) -> tuple[Factor, ...]:
        arrays = {Form.PER_CELL: self._values, Form.MASK: self._mask}
        return tuple(Factor(Numbers(a[..., None], 1), form, 0) for form, a in arrays.items() if a is not None)

    if not TYPE_CHECKING:

        def __mul__(self, other: object) -> NoReturn:
            raise TypeError("PerCell values have no *: write product(PerCell(values), p), which is exact")

        __rmul__ = __mul__

    def __repr__(self) -> str:
        return f"PerCell({self.values!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return PerCell, (self.values,)


def _read_image(values: Any, name: str) -> tuple[Array, Array | None]:
    """The numbers, which may be NaN or infinite, and any mask."""
    if isinstance(values, (list, tuple, float)):
        entries: Array = np.ma.array(values, dtype=object)
    elif is_array(values):
        entries = to_array(values)
    else:
        return real_array(values, name), None
    numbers, mask = np.ma.getdata(entries), np.ma.getmaskarray(entries) if np.ma.is_masked(entries) else None
    if numbers.dtype.kind in "biuf":
        return numbers, mask
    if numbers.dtype != object:
        return real_array(numbers, name), mask
    # What real_array would refuse is set aside while it reads the rest.
    spoilt = ~_is_finite(numbers)
    array = real_array(np.where(spoilt if mask is None else spoilt | mask, 0, numbers), name).copy()
    array[spoilt] = [extended(number, name) for number in numbers[spoilt]]
    return array, mask


def finite_factors(g: tuple[Factor, ...]) -> tuple[tuple[Factor, ...], Array | None]:
    """g with 0 for what is masked, NaN or infinite; and if there is any, the product of the last two, else 0.

    The second is not zero just where a value is spoilt, and has the sign of all the factors that are constant per cell.
    """
    images = [factor.numbers.array[..., 0] for factor in g if factor.form == Form.PER_CELL]
    rest = tuple(factor for factor in g if factor.form not in (Form.PER_CELL, Form.MASK))
    masked: Any = False
    for factor in g:
        masked = masked | factor.numbers.array[..., 0] if factor.form == Form.MASK else masked
    finite = [_is_finite(image) for image in images]
    spoilers = None
    if not all(part.all() for part in finite):
        spoilers = np.ones(())
        with np.errstate(invalid="ignore"):
            for image, is_finite in zip(images, finite, strict=True):
                signs = np.where(is_zero(image), 0, np.where(is_finite & (image < 0), -1, 1))
                spoilers = spoilers * np.where(is_finite, signs, image).astype(float)
        spoilers = np.where(masked | np.isfinite(spoilers), 0, spoilers)
    if spoilers is not None or masked is not False:
        images = [_kept(image, ok & np.logical_not(masked)) for image, ok in zip(images, finite, strict=True)]
    return rest + tuple(Factor(Numbers(image[..., None], 1), Form.COEFFICIENTS, 0) for image in images), spoilers


def _kept(image: Array, where: Array) -> Array:
    return np.where(where, image, np.array(mpq(0), object) if image.dtype == object else np.zeros((), image.dtype))


def _is_finite(array: Array) -> Array:
    if array.dtype != object:
        return np.asarray(np.isfinite(array)) if array.dtype.kind == "f" else np.ones((), bool)
    return np.fromiter(map(_is_no_spoiler, array.flat), bool, array.size).reshape(array.shape)


def _is_no_spoiler(entry: object) -> bool:
    try:
        return type(entry) is mpq or not isinstance(extended(entry, "an entry"), float)
    except (TypeError, ValueError):
        return True  # real_array tells what is wrong with it, and where
