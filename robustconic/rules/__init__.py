"""Quadrature rules on cut triangles and along the curve, for integrands that are not polynomials."""

import math

import numpy as np
from numpy.typing import NDArray

from robustconic import arguments, kernel
from robustconic._escalation import read_workers, warn_of_overflow
from robustconic.arguments import Problem
from robustconic.kernel import Floats
from robustconic.kernel.quadrature import columns, rules
from robustconic.rules._escalated import area_rows, interface_rows
from robustconic.rules._gauss import gauss_table
from robustconic.rules._results import InterfaceRule, Rule

__all__ = ["InterfaceRule", "Rule", "interface_quadrature", "quadrature"]


@kernel.standard_arithmetic
def quadrature(
    f: object,
    triangles: object,
    degree: int,
    *,
    between: object = (0, math.inf),
    compact: bool = True,
    workers: int | None = None,
) -> Rule:
    """Build a rule with positive weights on each region, with at most one node for each monomial.

    The nodes lie in the region up to their rounding. A polynomial g up to `degree` is integrated to within 1e-13 of
    the region's area times the largest size of g on the triangle. A region without area has no nodes.

    Parameters
    ----------
    f, triangles, between, workers
        As for `integrate`.
    degree : int
        Up to 32.
    compact : bool
        False leaves the nodes uncut: there are more, with the same accuracy, and they are found far sooner.

    Examples
    --------
    >>> rule = quadrature("x^2 + y^2 <= 1", [(0, 0), (2, 0), (0, 2)], 12)
    >>> x, y = rule.points.T
    >>> round(rule.integrate(np.exp(-(x**2 + y**2))), 6), round(math.pi / 4 * (1 - math.exp(-1)), 6)
    (0.496466, 0.496466)
    """
    problem = Problem(f, triangles, 1, between)
    (points, reference_points, weights), offsets = _build(problem, degree, workers, False, compact)
    return Rule(points, reference_points, weights, offsets, problem.shape)


@kernel.standard_arithmetic
def interface_quadrature(
    f: object, triangles: object, degree: int, *, level: object = 0, workers: int | None = None
) -> InterfaceRule:
    """Build a rule with positive weights along the curve f = level in each triangle, with unit normals along grad f.

    A polynomial g up to `degree`, also times a component of the normal, is integrated to within 1e-13 of the curve's
    length times the largest size of g on the triangle.

    The curve is the border between f < level and f > level. Where f only touches the level (a double line, a single
    point, a constant) there are no nodes. A curve along a side belongs to the triangle in which f < level, so over a
    mesh it is counted once where f changes sign across it.

    Parameters
    ----------
    f, triangles, workers
        As for `integrate`.
    degree : int
        Up to 32.
    level : number or array
        It broadcasts with the batch.

    Examples
    --------
    >>> rule = interface_quadrature("x^2 + y^2", [(0, 0), (2, 0), (0, 2)], 0, level=1)
    >>> round(rule.integrate(1), 13), round(rule.integrate(rule.normals[:, 0]), 13)
    (1.5707963267949, 1.0)
    """
    problem, levels = Problem(f, triangles, 1, (0, math.inf)), arguments.scalars(level, "level")
    problem.shape = arguments.broadcast(**{"f and triangles": problem.shape}, level=levels.batch)
    problem.band = arguments.Band(problem.f, levels, problem.upper)
    (points, reference_points, weights, normals), offsets = _build(problem, degree, workers, True, False)
    return InterfaceRule(points, reference_points, weights, offsets, problem.shape, normals)


def _build(
    problem: Problem, degree: object, workers: object, interface: bool, compact: bool
) -> tuple[list[Floats], NDArray[np.int64]]:
    """Return the points, reference points, weights and any normals, and the offsets."""
    degree = arguments.integer(degree, "degree", 0, arguments.MAX_DEGREE)
    gauss, escalate = gauss_table(degree), interface_rows if interface else area_rows
    offsets, parts, largest = np.zeros(problem.size + 1, np.int64), [], 0.0
    for sheet in rules(problem, degree, gauss, interface, compact, read_workers(workers)):
        ends = np.cumsum(sheet.counts)[sheet.handed_over]
        first, *others = zip(*(np.split(column, ends) for column in sheet.columns), strict=True)
        parts.append(first)
        for cell, after in zip(sheet.handed_over, others, strict=True):
            rows = escalate(problem, sheet.start + cell, degree, gauss)
            sheet.counts[cell], largest = len(rows), abs(rows).max(initial=largest)
            parts += (rows[:, :2], rows[:, 2:4], rows[:, 4], rows[:, 5:])[: len(first)], after
        offsets[1 + sheet.start :][: len(sheet.counts)] = sheet.counts
    warn_of_overflow(largest, "a rule's point or weight")
    if len(parts) == 1:
        return list(parts[0]), offsets.cumsum()
    return [np.concatenate(column) for column in zip(columns(interface, 0), *parts, strict=True)], offsets.cumsum()
