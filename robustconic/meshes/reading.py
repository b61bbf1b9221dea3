"""From a file to a `Mesh`."""

import os
from pathlib import Path
from typing import NamedTuple

import numpy as np

from robustconic._warnings import warn
from robustconic.cells.mesh import NO_POINT, Corners, Mesh
from robustconic.meshes.checking import flat_cells, is_six_node_triangle
from robustconic.meshes.listing import LINEAR, Listing, spans
from robustconic.parsing.scanning import Array


class MeshFile(NamedTuple):
    """A mesh, the same cells as the file lists them, and their positions among the file's cells that have area."""

    mesh: Mesh
    listing: Listing
    numbers: Array


def read_mesh(path: str | os.PathLike[str]) -> Mesh:
    """The cells of a flat mesh file that have area, in the file's order, and its point fields.

    The format goes by the suffix: Gmsh, Abaqus, Nastran, VTK, SU2, Triangle, FreeFEM, Medit, OBJ, PLY, STL and others.

    Raises
    ------
    ValueError
        If the mesh is not flat, or if anything that could add, move or remove a cell is not understood.
    ImportError
        If the format needs a package that is missing.

    Warns
    -----
    UserWarning
        If a cell is listed twice, and so counted once, or if a node that is slightly off is taken for rounded.

    Examples
    --------
    >>> from robustconic import integrate
    >>> plate = read_mesh("docs/examples/plate.msh")
    >>> integrate(plate.field("temperature") >= 80, plate, total=True)
    2.5223012384895567
    """
    return read_file(path).mesh


def read_file(name: str | os.PathLike[str]) -> MeshFile:
    from robustconic.meshes import formats  # which would slow every import of the library

    if not isinstance(name, (str, os.PathLike)):
        raise TypeError(f"path must be a file's name, not {type(name).__name__}")
    path = Path(name)
    if not path.is_file():
        raise FileNotFoundError(f"cannot read {name}: {'it is not a file' if path.exists() else 'no such file'}")
    try:
        listing, numbers, is_curved = flat_cells(formats.read(path))
        mesh = _mesh(listing, is_curved)
    except ValueError as error:
        raise ValueError(f"cannot read {name}: {error}") from None
    except ImportError as error:
        raise ImportError(f"cannot read {name}: {error}", name=error.name) from None
    for note in listing.notes:
        warn(note, UserWarning)
    return MeshFile(mesh, listing, numbers)


def _mesh(listing: Listing, is_curved: bool) -> Mesh:
    starts, corners, is_six = listing.starts, listing.corners, is_six_node_triangle(listing)
    midpoints = None
    if is_six.any():
        midpoints = np.full((len(starts), 3), NO_POINT)
        midpoints[is_six] = listing.nodes[starts[is_six, None] + [3, 4, 5]]
    vertices = listing.nodes if (listing.orders == LINEAR).all() else listing.nodes[spans(starts, corners)]
    # A field would lose what it has at the other nodes of such cells.
    unfit = listing.sizes[(listing.orders > LINEAR) & ~is_six]
    points = listing.points[:, :2]
    points = np.where(np.isfinite(points), points, 0)  # such a point belongs to no cell
    cells = Corners(vertices, corners, int(unfit.max(initial=0)))
    return Mesh(points, cells, listing.point_fields, midpoints=midpoints, curved=is_curved)
