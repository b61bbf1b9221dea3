"""The maps from reference cells to segments, quadrilaterals and curved triangles, in floats that keep their digits."""

from collections.abc import Iterable
from typing import Any, NamedTuple, Self

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from robustconic._escalation import warn_of_overflow
from robustconic._rounding import exponent, nearest_float
from robustconic.cells.tiles import Indices
from robustconic.parsing import rows
from robustconic.parsing.scanning import Array, as_floats
from robustconic.typing import Floats

_MODERATE = 2.0**400
_MOST_CANCELLATION = 8
_nearest = np.frompyfunc(nearest_float, 1, 1)


class Images(NamedTuple):
    """Cell i is origins[i] + 2^powers[i]·F, where F has the `terms` of s, t, s², st and t² in shape (n, 5, 2).

    `models` is the same for F followed by the inverse of its derivative in the cell's middle, and so is nowhere thin.
    That derivative has a determinant of size areas·2^area_powers. A segment has only the terms of s.
    """

    origins: Floats
    powers: Indices
    terms: Floats
    models: Floats
    areas: Floats
    area_powers: Indices

    @classmethod
    def of(cls, nodes: Array) -> Self:
        """From shape (n, 2, 4 or 6, 2). Rationals serve where floats would cancel, overflow or underflow."""
        with np.errstate(all="ignore"):
            floats = as_floats(nodes)
            offsets = floats - floats[:, :1]
            reach = abs(offsets).max(axis=1)
            terms, models, areas = _maps(offsets)
            is_plain = (reach.max(axis=1) < _MODERATE) & (reach.max(axis=1) > 1 / _MODERATE)
            if nodes.shape[1] > 2:
                is_plain &= (reach.prod(axis=1) < _MOST_CANCELLATION * areas) & (areas > _MODERATE**-2)
        images = cls(
            floats[:, 0].copy(), np.zeros(len(nodes), np.int64), terms, models, areas, np.zeros(len(nodes), np.int64)
        )
        if len(hard := np.flatnonzero(~is_plain)):
            exact = rows.as_rationals(nodes[hard])
            offsets, images.powers[hard] = _scaled(exact - exact[:, :1])
            terms, models, areas = _maps(offsets)
            areas, images.area_powers[hard] = _scaled(areas)
            for to, numbers in zip((images.origins, *images[2:5]), (exact[:, 0], terms, models, areas), strict=True):
                to[hard] = rounded(numbers)
        return images

    def points(self, counts: Indices, local: Floats) -> Floats:
        """The images of runs of points (s, t), of which each cell has one."""
        origins, offsets = self.origins.repeat(counts, axis=0), _sum(self.terms, counts, _monomials(local))
        if not self.powers.any():
            return origins + offsets
        large = (self.powers > 0).repeat(counts)[:, None] * 3  # so that only a result can overflow
        offsets = shifted(offsets, self.powers.repeat(counts)[:, None] - large)
        return shifted(np.ldexp(origins, -large) + offsets, large)

    def model_points(self, counts: Indices, local: Floats) -> Floats:
        """Coordinates that are affine in the plane."""
        return _sum(self.models, counts, _monomials(local))

    def area_weights(self, counts: Indices, local: Floats, weights: Floats) -> Floats:
        s, t = local.T
        by_s = _sum(self.models[:, [0, 2, 3]], counts, (1, 2 * s, t))
        by_t = _sum(self.models[:, [1, 3, 4]], counts, (1, s, 2 * t))
        scaled = weights * _cross(by_s, by_t) * self.areas.repeat(counts)
        return shifted(scaled, (2 * self.powers + self.area_powers).repeat(counts))

    def length_weights(self, counts: Indices, weights: Floats) -> Floats:
        return shifted(weights * np.hypot(*self.terms[:, 0].T).repeat(counts), self.powers.repeat(counts))


def charts(nodes: Array) -> tuple[Floats, Indices]:
    """The nodes as `Request.charts` has them, and the power of two that is each cell's unit. No cell may be flat."""
    with np.errstate(all="ignore"):
        floats = as_floats(nodes)
        reach = abs(floats - floats[:, :1]).max(axis=(1, 2))
        powers, words = np.frexp(reach)[1].astype(np.int64), np.zeros((*nodes.shape, 3))
        words[..., 0] = np.ldexp(floats, -powers[:, None, None])
    if len(hard := np.flatnonzero(~np.isfinite(reach))):
        exact = rows.as_rationals(nodes[hard])
        offsets, powers[hard] = _scaled(exact - exact[:, :1])
        words[hard, ..., 0] = high = rounded(offsets)
        words[hard, ..., 1] = rounded(offsets - rows.as_rationals(high))
    return words, powers


def rounded(numbers: Array) -> Floats:
    with np.errstate(all="ignore"):
        return np.asarray(_nearest(numbers), float)


def _maps(offsets: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """The terms, models and areas, from floats or rationals that are measured from the first node."""
    zero, *p = np.moveaxis(offsets, 1, 0)
    if len(p) == 1:
        terms = np.stack([p[0], *[zero] * 4], axis=1)
        return terms, terms.copy(), zero[:, 0].copy()
    if len(p) == 3:
        s, t, ss, st, tt = p[0], p[2], zero, p[1] - p[0] - p[2], zero
        by_s, by_t = s + st / 2, t + st / 2
    else:
        v1, v2, m01, m12, m20 = p
        s, t, ss, st, tt = 4 * m01 - v1, 4 * m20 - v2, 2 * v1 - 4 * m01, 4 * (m12 - m01 - m20), 2 * v2 - 4 * m20
        by_s, by_t = s + (2 * ss + st) / 3, t + (2 * tt + st) / 3
    terms, areas = np.stack([s, t, ss, st, tt], axis=1), _cross(by_s, by_t)
    models = np.stack([_cross(terms, by_t[:, None]), _cross(by_s[:, None], terms)], axis=-1)
    return terms, models / np.where(areas != 0, areas, 1)[:, None, None], abs(areas)


def _cross(u: NDArray[Any], v: NDArray[Any]) -> Any:
    return u[..., 0] * v[..., 1] - u[..., 1] * v[..., 0]


def _scaled(numbers: Array) -> tuple[Array, Indices]:
    """Each cell's rationals over a power of two near the largest, and its exponent."""
    powers = [exponent(abs(numbers[k : k + 1]).max()) for k in range(len(numbers))]
    units = np.array([mpq(2) ** power for power in powers], object)
    return (numbers.T / units).T, np.array(powers, np.int64)


def _monomials(local: Floats) -> list[Floats]:
    if local.shape[1] == 1:
        return [local[:, 0]]
    s, t = local.T
    return [s, t, s * s, s * t, t * t]


def _sum(terms: Floats, counts: Indices, factors: Iterable[Floats | int]) -> Floats:
    total = np.zeros((2, counts.sum()))
    for term, factor in zip(terms.transpose(1, 2, 0), factors, strict=False):
        if term.any():
            total += term.repeat(counts, axis=1) * factor
    return np.ascontiguousarray(total.T)


def shifted(values: Floats, powers: Indices) -> Floats:
    with np.errstate(over="ignore", under="ignore"):
        found: Floats = np.ldexp(values, powers)
    warn_of_overflow(abs(found).max(initial=0), "a rule's point or weight")
    return found
