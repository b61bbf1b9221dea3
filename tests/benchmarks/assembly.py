"""Time the element matrices beside separate integrals, and the control solver's assembly beside its sparse solve.

Also time cut_basis with one assembly, beside the same with the rules always shortened, and never.

Usage: OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 python tests/benchmarks/assembly.py [SQUARES_A_SIDE]

The default, 256, makes 131,072 cells and needs about 3 GB. The exit status is 1 if a target is missed.
"""

import math
import sys
import time
import timeit
from unittest import mock

import numpy as np
from skfem import Basis, ElementTriP1, ElementTriP2, ElementTriP4, MeshTri
from skfem.models import laplace

import robustconic as rc
from robustconic import fem
from robustconic.control._system import OptimalitySystem
from robustconic.fem import _area

ALPHA, BOUNDS = 1e-3, (-8.0, 10.0)
CHOICES = (ElementTriP2(), 4), (ElementTriP1(), 8), (ElementTriP4(), 8), (ElementTriP2(), 12), (ElementTriP1(), 16)


def seconds(job, repeat=3):
    return min(timeit.repeat(job, timer=time.process_time, number=1, repeat=repeat))


def target(x):
    return np.sin(2 * np.pi * x[0]) * np.sin(np.pi * x[1])


def compare_with_integrate(name, f, triangles):
    shapes = [rc.Nodal(row) for row in np.eye(6)]
    together = seconds(lambda: fem.mass_matrices(f, triangles, workers=1))
    apart = seconds(lambda: [rc.integrate(f, triangles, rc.product(p, q), workers=1) for p in shapes for q in shapes])
    print(f"mass matrices on {len(triangles):,} {name}: {together:.4f} s, and 36 integrals {apart:.4f} s")
    print(f"  {apart / together:.1f}× faster (target: 5×)")
    return apart >= 5 * together


def compare_with_solve(mesh):
    """At the second Newton step of the model problem, where both bounds are active."""
    data = {"target": target, "source": 0, "diffusion": 1, "reaction": 0}
    system = OptimalitySystem(mesh, np.arange(mesh.nelements), BOUNDS, **data)
    u, p = system.newton_step(system.evaluate(ALPHA, *np.zeros((2, len(system.free)))))
    at = system.evaluate(ALPHA, u, p)
    assembly, solve = seconds(lambda: system.evaluate(ALPHA, u, p)), seconds(lambda: system.newton_step(at), repeat=1)
    print(f"a Newton step on {mesh.nelements:,} cells: assembly {assembly:.3f} s, and the sparse solve {solve:.3f} s")
    print(f"  assembly takes {assembly / solve:.3f} of the solve's time (target: below 1)")
    return assembly < solve


def compare_rules(element, degree, region, only_cut):
    mesh = MeshTri().refined(4)
    cut = np.flatnonzero(rc.classify_cells(region, mesh.p[:, mesh.t].T) == 0)
    basis = Basis(mesh, element, elements=cut if only_cut else None)

    def job():
        laplace.assemble(fem.cut_basis(basis, region, degree=degree))

    chosen, forced = seconds(job, 7), []
    for spare in 0, math.inf:
        with mock.patch.object(_area, "_nodes_worth_keeping", return_value=spare):
            forced.append(seconds(job, 7))
    print(f"{type(element).__name__} at degree {degree} on {basis.nelems:,} cells: cut_basis takes", end=" ")
    print(f"{chosen / forced[0]:.2f} of the time with short rules, and {chosen / forced[1]:.2f} of that with long ones")
    return chosen < 1.25 * min(forced)


if __name__ == "__main__":
    mesh = MeshTri.init_tensor(*[np.linspace(0, 1, int(sys.argv[1] if sys.argv[1:] else 256) + 1)] * 2)
    triangles, ellipse = np.ascontiguousarray(mesh.p[:, mesh.t].T), rc.ellipse((0.5, 0.5), 0.4, 0.3, angle=0.5)
    cut = np.tile(triangles[rc.classify_triangles(ellipse, triangles) == 0], (20, 1, 1))
    met = [
        compare_with_integrate("cells of a mesh", ellipse, triangles),
        compare_with_integrate("cut cells", ellipse, cut),
        compare_with_solve(mesh),
        *(compare_rules(*choice, ellipse, only_cut) for choice in CHOICES for only_cut in (False, True)),
    ]
    sys.exit(not all(met))
