"""Finite elements on cut cells. The element matrices need neither SciPy nor scikit-fem."""

from robustconic.fem.bases import cut_basis, ghost_facets, interface_basis, nodal
from robustconic.fem.matrices import load_vectors, mass_matrices, stiffness_matrices

__all__ = [
    "cut_basis",
    "ghost_facets",
    "interface_basis",
    "load_vectors",
    "mass_matrices",
    "nodal",
    "stiffness_matrices",
]
