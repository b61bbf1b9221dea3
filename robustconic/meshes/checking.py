"""From what a file lists to a flat mesh: nothing that has area is left out, and nothing is counted twice."""

from typing import NamedTuple

import numpy as np

from robustconic.meshes.listing import LINEAR, NO_AREA, QUADRATIC, Listing, spans
from robustconic.parsing.scanning import Array

# Files round their nodes, so a node counts as in its place when it is as near as 12 written digits (or float32)
# explain, relative to the largest coordinate; but never when it is visibly off, relative to its side. A side whose node
# is noticeably off might be curved after all, so the user is told. Heights come from rotations, which err far less.
_ROUNDING = 1e-10
_HEIGHT_ROUNDING = 1e-13
_SINGLE_ROUNDING = 5e-7
_VISIBLE = 1e-3
_NOTICEABLE = 1e-9


class FlatCells(NamedTuple):
    """The cells, their positions among the file's cells that have area, and whether six-node triangles curve."""

    listing: Listing
    numbers: Array
    is_curved: bool


def flat_cells(listing: Listing) -> FlatCells:
    has_area = listing.orders != NO_AREA
    if not has_area.any():
        found = ", only points and lines" if len(has_area) else ""
        raise ValueError(f"the mesh has no triangles, quadrilaterals or polygons{found}")
    if not has_area.all():
        listing = listing.take(np.flatnonzero(has_area))
    _check_points(listing)
    is_curved = _check_sides(listing)
    numbers = np.flatnonzero(~_is_repeat(listing))
    if repeats := len(listing.sizes) - len(numbers):
        listing = listing.take(numbers)
        listing.notes.append(f"the mesh repeats cells, which are counted once (repeats left out: {repeats:,})")
    return FlatCells(listing, numbers, is_curved)


def is_six_node_triangle(listing: Listing) -> Array:
    marked: Array = (listing.orders == QUADRATIC) & (listing.sizes == 6)
    return marked


def _is_single(points: Array) -> bool:
    return points.dtype.str.endswith("f4")


def _check_points(listing: Listing) -> None:
    points = listing.points
    if points.ndim != 2 or points.shape[1] < 2:
        raise ValueError("the mesh has no points with two or three coordinates")
    if (is_lacking := (listing.nodes < 0) | (listing.nodes >= len(points))).any():
        cell = np.searchsorted(listing.starts, is_lacking.argmax(), side="right") - 1
        raise ValueError(f"cell {cell} of the mesh has a node that the file lacks")
    is_used = np.zeros(len(points), bool)
    is_used[listing.nodes] = True
    if (is_bad := is_used & ~np.isfinite(points[:, :3]).all(axis=1)).any():
        raise ValueError(f"point {is_bad.argmax()} of the mesh has a NaN or infinite coordinate")
    if points.shape[1] == 2 or (heights := points[is_used, 2]).min() == heights.max():
        return
    used = points[is_used, :3].astype(float)
    width, depth, rise = np.ptp(used, axis=0)
    rounding = (_SINGLE_ROUNDING if _is_single(points) else _HEIGHT_ROUNDING) * np.abs(used).max()
    if not rise <= min(rounding, _VISIBLE * min(width, depth)):
        raise ValueError(f"the mesh is not flat: z must be constant, but runs from {heights.min()} to {heights.max()}")
    if rise > _NOTICEABLE * min(width, depth):
        listing.notes.append(f"z varies by {rise:.2g}, which is taken for rounding")


def _check_sides(listing: Listing) -> bool:
    """Whether any six-node triangle is curved. All other cells must be straight."""
    cells = np.flatnonzero(listing.orders > LINEAR)
    if not len(cells):
        return False
    owners, start, node, end = _side_nodes(listing, cells)
    may_curve = is_six_node_triangle(listing)[owners]
    side = end - start
    length = np.abs(side).max(axis=1)
    # Only a six-node triangle carries a field, for which its node must be the midpoint. Others may slide on the side.
    direction = side / np.where(length > 0, length, 1)[:, None]
    scale = np.where(length > 0, (direction * side).sum(axis=1), 1)
    along = np.where(may_curve, 0.5, np.clip(((node - start) * direction).sum(axis=1) / scale, 0, 1))
    offset = np.abs(node - start - along[:, None] * side).max(axis=1)

    rounding = _SINGLE_ROUNDING if _is_single(listing.points) else _ROUNDING
    if not may_curve.all():
        rounding = max(rounding, listing.rounding)
    is_off = offset > np.minimum(rounding * max(np.abs(start).max(), np.abs(node).max()), _VISIBLE * length)
    if (is_bad := is_off & ~may_curve).any():
        cell = owners[is_bad.argmax()]
        raise ValueError(
            f"cell {cell} of the mesh, with {listing.sizes[cell]} nodes, is curved: one lies {offset[is_bad][0]:.2g} "
            "off its side. Only six-node triangles may be curved, so mesh it with those"
        )
    is_curved = bool(is_off.any())
    if (is_noticeable := (offset > _NOTICEABLE * length) & ~(may_curve & is_curved)).any():
        worst = offset[is_noticeable].max()
        listing.notes.append(f"mid-side nodes lie up to {worst:.2g} from their midpoints, which is taken for rounding")
    return is_curved


def _side_nodes(listing: Listing, cells: Array) -> tuple[Array, Array, Array, Array]:
    """For each node within a side of these cells: its cell, the side's start, the node, and the side's end."""
    counts = listing.corners[cells] * (listing.orders[cells] - 1)
    owners = np.repeat(cells, counts)
    first, corners = listing.starts[owners], listing.corners[owners]
    rank = spans(np.zeros_like(cells), counts)
    side = rank // (listing.orders[owners] - 1)
    places = (side, corners + rank, (side + 1) % corners)
    start, node, end = (listing.points[listing.nodes[first + place], :2].astype(float) for place in places)
    return owners, start, node, end


def _is_repeat(listing: Listing) -> Array:
    """Which cells have the corners of an earlier one, as when Gmsh's format 2 lists a cell for each of its groups."""
    starts, corners = listing.starts, listing.corners
    # Equal sets of corners have equal sums of random numbers, so only those few cells need comparing.
    weights = np.random.default_rng(0).integers(2**64, size=len(listing.points), dtype=np.uint64)
    running = np.concatenate([np.zeros(1, np.uint64), np.cumsum(weights[listing.nodes])])
    sums = running[starts + corners] - running[starts]
    ordered = np.sort(sums)
    suspects = np.flatnonzero(np.isin(sums, ordered[1:][ordered[1:] == ordered[:-1]], kind="sort"))
    is_repeat = np.zeros(len(starts), bool)
    for count in np.unique(corners[suspects]):
        cells = suspects[corners[suspects] == count]
        rows = np.sort(listing.nodes[starts[cells, None] + np.arange(count)])
        order = np.lexsort(rows.T)
        is_repeat[cells[order[1:]]] = ~np.diff(rows[order], axis=0).any(axis=1)
    return is_repeat
