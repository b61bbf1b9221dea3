"""Solve −Δu = load on two overlapping discs, with biquadratic elements on a square mesh that does not fit them.

The first disc's arc has Dirichlet data, by Nitsche's method. The second's arc has Neumann data, and so has the part of
the mesh's border that the second disc reaches over.

Usage: python docs/examples/two_discs.py [FILE [REFINEMENTS]]
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from skfem import Basis, BilinearForm, ElementQuad2, Functional, LinearForm, MeshQuad, asm, condense, solve
from skfem.helpers import dot, grad
from skfem.models import laplace

import robustconic as rc
from robustconic import fem

picture = sys.argv[1] if sys.argv[1:] else Path(__file__).parents[1] / "images" / "two_discs.png"
refinements = range(3, int(sys.argv[2] if sys.argv[2:] else 6) + 1)
DOMAIN = rc.circle((0.36, 0.4), 0.3) | rc.circle((0.76, 0.6), 0.31)
DIRICHLET, NEUMANN = 0, 1  # positions in DOMAIN.curves
PENALTY, GHOST_PENALTY = 100, 0.01


def exact(x):
    return np.sin(5 * x[0]) * np.cos(4 * x[1])


def exact_gradient(x):
    return np.array([5 * np.cos(5 * x[0]) * np.cos(4 * x[1]), -4 * np.sin(5 * x[0]) * np.sin(4 * x[1])])


@LinearForm
def load(v, w):
    return 41 * exact(w.x) * v


@BilinearForm
def nitsche(u, v, w):
    return (w.curve == DIRICHLET) * (PENALTY / w.h * u * v - dot(grad(u), w.n) * v - dot(grad(v), w.n) * u)


def flux(v, w):
    return dot(exact_gradient(w.x), w.n) * v


@LinearForm
def arc_data(v, w):
    return np.where(w.curve == DIRICHLET, exact(w.x) * (PENALTY / w.h * v - dot(grad(v), w.n)), flux(v, w))


def ghost_penalty(basis):
    """Across each ghost facet, penalise the difference of the two cells' polynomials over both cells."""
    pairs = basis.mesh.f2t[:, fem.ghost_facets(basis.mesh, DOMAIN)]
    own, others = basis.with_elements(pairs.ravel()), pairs[::-1].ravel()
    # The same points in the neighbour's reference coordinates, outside its unit square. Its map is affine.
    shifts = np.asarray(own.global_coordinates()) - basis.mapping.F(own.X, others)
    points = own.X[:, None] + np.einsum("ijcn,jcn->icn", basis.mapping.invDF(own.X, others), shifts)
    both = [own, Basis(basis.mesh, basis.elem, elements=others, quadrature=(points, own.W))]
    return asm(BilinearForm(lambda u, v, w: (-1) ** sum(w.idx) * GHOST_PENALTY / w.h**2 * u * v), both, both)


def solve_on(mesh):
    basis = Basis(mesh, ElementQuad2())
    region = fem.cut_basis(basis, DOMAIN)
    arcs = fem.interface_basis(basis, DOMAIN)
    border = fem.cut_basis(basis.boundary(), DOMAIN)
    matrix = laplace.assemble(region) + nitsche.assemble(arcs) + ghost_penalty(basis)
    vector = load.assemble(region) + arc_data.assemble(arcs) + LinearForm(flux).assemble(border)
    return region, arcs, border, solve(*condense(matrix, vector, I=np.unique(region.element_dofs)))


def norms_of_error(region, u):
    l2 = Functional(lambda w: (w.u - exact(w.x)) ** 2).assemble(region, u=u)
    slope = Functional(lambda w: ((grad(w.u) - exact_gradient(w.x)) ** 2).sum(axis=0)).assemble(region, u=u)
    return np.sqrt([l2, l2 + slope])


def draw(axes, region, arcs, border, u):
    mesh = region.mesh
    centres = np.reshape(np.meshgrid(*[(np.arange(64) + 0.5) / 64] * 2), (2, -1))  # of a cell's pixels
    pixels = Basis(mesh, region.elem, quadrature=(centres, np.ones(64**2)))
    x, image = np.asarray(pixels.global_coordinates()), np.zeros([64 * round(mesh.nelements**0.5)] * 2)
    columns, rows = (x * len(image)).astype(int)
    image[rows, columns] = pixels.interpolate(u)
    edges = np.linspace(0, 1, len(image) + 1)
    outside = rc.classify_cells(DOMAIN, rc.Grid(edges, edges)) < 0
    axes.figure.colorbar(axes.imshow(np.ma.array(image, mask=outside), origin="lower", extent=(0, 1, 0, 1)), shrink=0.8)
    axes.plot(*mesh.p[:, mesh.facets], color="#94a3b8", linewidth=0.5)
    on_arcs, curve = np.asarray(arcs.global_coordinates()), np.asarray(arcs.default_parameters()["curve"])
    for nodes, colour, label in (
        (on_arcs[:, curve == DIRICHLET], "#ea580c", "Dirichlet"),
        (on_arcs[:, curve == NEUMANN], "#0f172a", "Neumann, on the arc"),
        (np.asarray(border.global_coordinates()), "#db2777", "Neumann, on the border"),
    ):
        axes.scatter(*nodes, s=6, color=colour, label=label, zorder=3, clip_on=False)
    axes.legend(loc="upper left", fontsize=8, markerscale=2, framealpha=1, handletextpad=0.2)
    axes.set(xlim=(0, 1), ylim=(0, 1), xticks=[0, 1], yticks=[0, 1])
    axes.set_title("The solution, and the boundary's nodes", fontsize=11)


solutions = [solve_on(MeshQuad().refined(count)) for count in refinements]
norms = [norms_of_error(region, u) for region, *_, u in solutions]
errors = dict(zip(("L²", "H¹"), np.transpose(norms), strict=True))
orders = {name: np.log2(values[-2] / values[-1]) for name, values in errors.items()}

figure = Figure(figsize=(9.5, 4.2), layout="constrained")
left, right = figure.subplots(1, 2, width_ratios=(1.25, 1))
draw(left, *solutions[0])
sizes = [2.0**-count for count in refinements]
for name, values in errors.items():
    print(f"{name}: {' '.join(f'{value:.2e}' for value in values)}, order {orders[name]:.2f}")
    right.loglog(sizes, values, "o-", label=f"{name}: order {orders[name]:.2f}")
right.set_xticks(sizes, [f"1/{1 / size:.0f}" for size in sizes])
right.set_xticks([], minor=True)
right.set(xlabel="h", ylabel="error on the discs")
right.legend(frameon=False)
figure.savefig(picture, dpi=100)
