"""Mesh files. Everything but `read_mesh` is internal."""

from robustconic.meshes.reading import read_mesh

__all__ = ["read_mesh"]
