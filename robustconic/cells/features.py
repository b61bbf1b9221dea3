"""Polygons from Shapely, and from anything else that has a `__geo_interface__`. Shapely is never imported."""

import sys
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np

from robustconic.cells.polygons import Polygons
from robustconic.parsing import rows
from robustconic.parsing.arrays import real_array
from robustconic.parsing.containers import to_array
from robustconic.parsing.scanning import Array, as_floats, entry_name, unravel

_SHAPELY_POLYGONS = (3, 6)  # the numbers of the types Polygon and MultiPolygon


def read_features(value: Any, name: str) -> Polygons | None:
    """The polygons of a geometry, of nested lists or an array of them, or of a feature collection; else None."""
    if _is_geometry(value):
        described = value if _is_shapely(value) else _description(value)
        if isinstance(described, Mapping) and described.get("type") == "FeatureCollection":
            members = _objects(_listed(described.get("features"), f"the features of {name}"))
        else:
            members = _objects([value]).reshape(())
    elif getattr(getattr(value, "dtype", None), "kind", None) == "O" and not hasattr(value, "__dask_graph__"):
        members = np.asarray(to_array(value))
        if not (members.shape == (0,) or _starts_with_geometry(members)):
            return None
    elif _starts_with_geometry(value):
        members = _nested(value, name)
    else:
        return None
    return _from_shapely(members) or _from_descriptions(members, name)


def _is_geometry(value: object) -> bool:
    # By the type first, as Shapely builds the whole description when asked for it.
    has_interface = hasattr(type(value), "__geo_interface__") or hasattr(value, "__geo_interface__")
    return has_interface or (isinstance(value, Mapping) and "type" in value)


def _is_shapely(value: object) -> bool:
    return isinstance(value, getattr(sys.modules.get("shapely"), "Geometry", ()))


def _description(value: Any) -> Any:
    return getattr(value, "__geo_interface__", value)


def _starts_with_geometry(value: Any) -> bool:
    for _ in range(64):
        if not isinstance(value, (list, tuple)) and not (isinstance(value, np.ndarray) and value.dtype == object):
            break
        entries = value.flat if isinstance(value, np.ndarray) else value
        value = next((entry for entry in entries if entry is not None), None)  # None is Shapely's missing geometry
    return _is_geometry(value)


def _listed(value: Any, name: str) -> Any:
    if isinstance(value, (str, Mapping)) or not isinstance(value, Collection):
        raise TypeError(f"{name} must be a list, not {type(value).__name__}")
    return value


def _objects(items: Any) -> Array:
    return np.fromiter(items, object, len(items))


def _nested(value: Any, name: str) -> Array:
    if not isinstance(value, (list, tuple)):
        return value if isinstance(value, np.ndarray) else _objects([value]).reshape(())
    if not any(isinstance(member, (list, tuple, np.ndarray)) for member in value):
        return _objects(value)
    parts = [_nested(member, name) for member in value]
    if len({part.shape for part in parts}) > 1:
        raise ValueError(f"{name} must have rows of one length: its shape is ragged")
    return np.stack(parts)


def _from_shapely(members: Array) -> Polygons | None:
    """All at once, if they are all Shapely's polygons with finite coordinates."""
    if not all(map(_is_shapely, members.flat)):
        return None
    shapely, flat = sys.modules["shapely"], members.ravel()
    if not np.isin(shapely.get_type_id(flat), _SHAPELY_POLYGONS).all():
        return None
    parts, cell_of_part = shapely.get_parts(flat, return_index=True)
    rings, part_of_ring = shapely.get_rings(parts, return_index=True)
    points = shapely.get_coordinates(rings)
    if not np.isfinite(points).all():
        return None
    ends = np.cumsum(shapely.get_num_coordinates(rings), dtype=np.int64)
    vertices = np.delete(np.arange(len(points)), ends - 1)  # each ring repeats its first point
    holes = np.diff(part_of_ring, prepend=-1) == 0
    starts = np.searchsorted(cell_of_part[part_of_ring], np.arange(len(flat) + 1))
    return Polygons(members.shape, points, vertices, np.r_[0, ends] - np.arange(len(ends) + 1), holes, starts)


def _from_descriptions(members: Array, name: str) -> Polygons:
    rings: list[Array] = []
    holes, starts = [], [0]
    for index, member in enumerate(members.flat):
        own_name = entry_name(name, unravel(index, members.shape))
        for polygon in _polygons(_description(member), own_name):
            for position, ring in enumerate(_listed(polygon, f"the coordinates of {own_name}")):
                rings.append(_ring(ring, f"ring {len(rings) - starts[-1]} of {own_name}"))
                holes.append(position > 0)
        starts.append(len(rings))
    parts = [as_floats(ring) for ring in rings]
    if any(np.isnan(part).any() for part in parts):
        parts = [rows.as_rationals(ring) for ring in rings]
    points, ends = np.concatenate([*parts, np.empty((0, 2))]), np.cumsum([0, *map(len, rings)])
    return Polygons(members.shape, points, np.arange(len(points)), ends, np.array(holes, bool), np.array(starts))


def _polygons(geometry: Any, name: str) -> Iterator[Any]:
    """Each polygon's list of rings."""
    kind = geometry.get("type") if isinstance(geometry, Mapping) else type(geometry).__name__
    key = {"Feature": "geometry", "GeometryCollection": "geometries"}.get(str(kind), "coordinates")
    if not isinstance(geometry, Mapping) or kind not in ("Feature", "GeometryCollection", "Polygon", "MultiPolygon"):
        raise TypeError(f"{name} must be a Polygon or a MultiPolygon, not {kind}")
    if geometry.get(key) is None:
        raise ValueError(f"{name} is a {kind} without {key}")
    if key == "coordinates":
        yield from [geometry[key]] if kind == "Polygon" else _listed(geometry[key], f"the {key} of {name}")
    else:
        for part in [geometry[key]] if kind == "Feature" else _listed(geometry[key], f"the {key} of {name}"):
            yield from _polygons(_description(part), name)


def _ring(coordinates: Any, name: str) -> Array:
    array = real_array(coordinates, name, empty=(0, 2))
    if array.ndim != 2 or array.shape[1] < 2:
        raise ValueError(f"{name} must have shape (k, 2), not {array.shape}")
    keys = rows.ordered(array[:, :2])
    return array[:-1, :2] if len(array) > 1 and (keys[0] == keys[-1]).all() else array[:, :2]
