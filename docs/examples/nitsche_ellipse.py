"""Solve −Δu = load on an ellipse, with quadratic elements on a square mesh that does not fit it.

Nitsche's method imposes the boundary values, and a ghost penalty keeps the smallest cuts stable.

Usage: python docs/examples/nitsche_ellipse.py [FILE [REFINEMENTS]]
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from skfem import Basis, BilinearForm, ElementTriP2, Functional, LinearForm, MeshTri, asm, condense, solve
from skfem.helpers import dot, grad
from skfem.models import laplace

import robustconic as rc
from robustconic import fem

picture = sys.argv[1] if sys.argv[1:] else Path(__file__).parents[1] / "images" / "nitsche_ellipse.png"
refinements = range(3, int(sys.argv[2] if sys.argv[2:] else 7) + 1)
DOMAIN = rc.region(rc.ellipse((0.03, -0.02), 0.9, 0.6, angle=0.5))
PENALTY, GHOST_PENALTY = 100, 0.2  # with much less, some cuts make the matrix indefinite


def exact(x):
    return np.sin(3 * x[0]) * np.cos(2 * x[1])


def exact_gradient(x):
    return np.array([3 * np.cos(3 * x[0]) * np.cos(2 * x[1]), -2 * np.sin(3 * x[0]) * np.sin(2 * x[1])])


@LinearForm
def load(v, w):
    return 13 * exact(w.x) * v


@BilinearForm
def nitsche(u, v, w):
    return PENALTY / w.h * u * v - dot(grad(u), w.n) * v - dot(grad(v), w.n) * u


@LinearForm
def boundary_values(v, w):
    return exact(w.x) * (PENALTY / w.h * v - dot(grad(v), w.n))


def ghost_penalty(basis):
    """Across each side of a cut cell, penalise the difference of the two cells' polynomials over both cells."""
    pairs = basis.mesh.f2t[:, fem.ghost_facets(basis.mesh, DOMAIN)]
    own = basis.with_elements(pairs.ravel())
    others = pairs[::-1].ravel()
    rule = basis.mapping.invF(np.asarray(own.global_coordinates()), others), own.W
    both = [own, Basis(basis.mesh, basis.elem, elements=others, quadrature=rule)]  # the cells all have one area
    return asm(BilinearForm(lambda u, v, w: (-1) ** sum(w.idx) * GHOST_PENALTY / w.h**2 * u * v), both, both)


def solve_on(mesh):
    basis = Basis(mesh, ElementTriP2(), intorder=6)
    region = fem.cut_basis(basis, DOMAIN)
    curve = fem.interface_basis(basis, DOMAIN)
    matrix = laplace.assemble(region) + nitsche.assemble(curve) + ghost_penalty(basis)
    vector = load.assemble(region) + boundary_values.assemble(curve)
    return region, curve, solve(*condense(matrix, vector, I=np.unique(region.element_dofs)))


def norms_of_error(region, u):
    l2 = Functional(lambda w: (w.u - exact(w.x)) ** 2).assemble(region, u=u)
    slope = Functional(lambda w: ((grad(w.u) - exact_gradient(w.x)) ** 2).sum(axis=0)).assemble(region, u=u)
    return np.sqrt([l2, l2 + slope])


def draw_nodes(axes, region, curve, u):
    axes.triplot(*region.mesh.p, region.mesh.t.T, color="#94a3b8", linewidth=0.5)
    x, values = np.asarray(region.global_coordinates()), np.asarray(region.interpolate(u))
    axes.figure.colorbar(axes.scatter(*x, s=5, c=values, cmap="viridis", zorder=2), shrink=0.8)
    axes.scatter(*np.asarray(curve.global_coordinates()), s=2, color="#c2410c", zorder=3)
    axes.set(aspect="equal", xlim=(-1, 1), ylim=(-1, 1), xticks=[-1, 0, 1], yticks=[-1, 0, 1])
    axes.set_title("The solution at the region's nodes, and the curve's nodes", fontsize=11)


solutions = [solve_on(MeshTri().refined(count).scaled([2, 2]).translated([-1, -1])) for count in refinements]
errors = dict(zip(("L²", "H¹"), np.transpose([norms_of_error(region, u) for region, _, u in solutions]), strict=True))
orders = {name: np.log2(values[-2] / values[-1]) for name, values in errors.items()}

figure = Figure(figsize=(9.5, 4), layout="constrained")
left, right = figure.subplots(1, 2, width_ratios=(1.15, 1))
draw_nodes(left, *solutions[0])
sizes = [2.0 ** (1 - count) for count in refinements]
for name, values in errors.items():
    print(f"{name}: {' '.join(f'{value:.2e}' for value in values)}, order {orders[name]:.2f}")
    right.loglog(sizes, values, "o-", label=f"{name}: order {orders[name]:.2f}")
right.set_xticks(sizes, [f"1/{1 / size:.0f}" for size in sizes])
right.set_xticks([], minor=True)
right.set(xlabel="h", ylabel="error on the ellipse")
right.legend(frameon=False)
figure.savefig(picture, dpi=100)
