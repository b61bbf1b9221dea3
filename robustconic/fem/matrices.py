"""Lagrange element matrices on the part of each triangle that lies in the region."""

import numpy as np
from gmpy2 import mpq

from robustconic import arguments, exact, kernel
from robustconic._escalation import read_workers, warn_of_overflow
from robustconic._posing import pose
from robustconic.arguments import Problem
from robustconic.cells import Mesh, Triangles
from robustconic.cells.tiles import REFERENCE
from robustconic.fem._forms import SIDE_PAIRS, Kind, element_form
from robustconic.kernel import ElementForm
from robustconic.parsing import terms
from robustconic.parsing.interval import NOT_NEGATIVE
from robustconic.typing import ArrayLike, Between, Floats, Integer, RegionLike

__all__ = ["load_vectors", "mass_matrices", "stiffness_matrices"]


def mass_matrices(
    f: RegionLike,
    cells: ArrayLike | Mesh | None = None,
    *,
    order: Integer = 2,
    between: Between = NOT_NEGATIVE,
    workers: Integer | None = None,
    triangles: ArrayLike | Mesh | None = None,
) -> Floats:
    """Integrate φᵢ·φⱼ over each region.

    Each entry is proven within 2⁻⁵²·√(Mᵢᵢ·Mⱼⱼ) however thin the region, so diagonal scaling is safe.

    Parameters
    ----------
    f, cells, between, workers, triangles
        As for `robustconic.integrate`. The cells are straight triangles.
    order : {1, 2}
        The nodes are vertices 0, 1, 2, then for order 2 the midpoints 01, 12, 20.

    Returns
    -------
    ndarray, shape (..., 3, 3) or (..., 6, 6)

    Examples
    --------
    >>> 24 * mass_matrices(1, [(0, 0), (1, 0), (0, 1)], order=1)
    array([[2., 1., 1.],
           [1., 2., 1.],
           [1., 1., 2.]])
    """
    return _assemble("mass", _pose(f, cells, triangles, between), order, workers)


def stiffness_matrices(
    f: RegionLike,
    cells: ArrayLike | Mesh | None = None,
    *,
    order: Integer = 2,
    between: Between = NOT_NEGATIVE,
    workers: Integer | None = None,
    triangles: ArrayLike | Mesh | None = None,
) -> Floats:
    """Integrate ∇φᵢ·∇φⱼ over each region, each entry within 2⁻⁵²·√(Kᵢᵢ·Kⱼⱼ). The arguments are as for `mass_matrices`.

    Examples
    --------
    >>> stiffness_matrices("x <= 1", [(0, 0), (2, 0), (0, 2)], order=1)
    array([[ 0.75 , -0.375, -0.375],
           [-0.375,  0.375,  0.   ],
           [-0.375,  0.   ,  0.375]])
    """
    return _assemble("stiffness", _pose(f, cells, triangles, between), order, workers)


def load_vectors(
    f: RegionLike,
    cells: ArrayLike | Mesh | None = None,
    *,
    order: Integer = 2,
    between: Between = NOT_NEGATIVE,
    workers: Integer | None = None,
    triangles: ArrayLike | Mesh | None = None,
) -> Floats:
    """Integrate φᵢ over each region, each entry within 2⁻⁵²·√(area·Mᵢᵢ). The arguments are as for `mass_matrices`.

    Returns
    -------
    ndarray, shape (..., 3) or (..., 6)

    Examples
    --------
    >>> load_vectors(1, [(0, 0), (3, 0), (0, 2)])
    array([0., 0., 0., 1., 1., 1.])
    """
    return _assemble("load", _pose(f, cells, triangles, between), order, workers)


@kernel.standard_arithmetic
def _pose(f: object, cells: object, triangles: object, between: object) -> Problem:
    if cells is None and triangles is None:
        raise TypeError("element matrices need cells")
    problem = pose(f, cells, 1, between, triangles=triangles)
    if not isinstance(problem.cells, Triangles):
        raise ValueError(
            "cells must be straight triangles, of shape (..., 3, 2): on others, use quadrature or cut_basis"
        )
    return problem


@kernel.standard_arithmetic
def _assemble(kind: Kind, problem: Problem, order: object, workers: object) -> Floats:
    order, threads = arguments.integer(order, "order", 1, 2), read_workers(workers)
    form = element_form(kind, order)
    values, largest = np.zeros((problem.size, len(form.layout))), 0.0
    for cell in kernel.element_matrices(problem, form, values, threads):
        values[cell] = _exact_entries(problem, cell, form)[form.layout]
        largest = max(largest, np.abs(values[cell]).max())
    warn_of_overflow(largest)
    return values.reshape(problem.shape + (3 * order,) * (1 if kind == "load" else 2))


def _exact_entries(problem: Problem, cell: int, form: ElementForm) -> Floats:
    """The entries, correctly rounded."""
    (part,) = problem.parts(cell)
    a, b, c = part.triangle
    sides = [(q[0] - p[0], q[1] - p[1]) for p, q in ((b, c), (c, a), (a, b))]
    doubled_area = abs(sides[0][0] * sides[1][1] - sides[0][1] * sides[1][0])
    if not doubled_area:
        return np.zeros(len(form.scales))
    metrics = [(sides[i][0] * sides[j][0] + sides[i][1] * sides[j][1]) / doubled_area for i, j in SIDE_PAIRS]
    metrics.append(doubled_area)
    integrands = [[mpq(0)] * ((form.degree + 1) * (form.degree + 2) // 2) for _ in form.scales]
    for entry, metric, moment, coefficient in form.terms.tolist():
        integrands[entry][moment] += coefficient * metrics[metric]
    x, y = (terms.from_coefficients((v0, v1 - v0, v2 - v0)) for v0, v1, v2 in zip(a, b, c, strict=True))
    curves = [terms.to_coefficients(terms.substitute(terms.from_coefficients(f), x, y), 2) for f in part.curves]
    region = exact.Overlay(curves, problem.formula, REFERENCE)
    return np.array([exact.nearest(region.integral(tuple(g)))[0] for g in integrands])
