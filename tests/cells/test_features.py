import subprocess
import sys
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import shapely

import robustconic as rc
from tests.closed_forms import disc_in_box

SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
OUTER, HOLE, ISLAND = shapely.box(0, 0, 4, 4), shapely.box(1, 1, 3, 3), shapely.box(1.5, 1.5, 2.5, 2.5)
DISC = rc.circle((1.2, 1.9), 1.5)


def share(box):
    return disc_in_box((1.2, 1.9), 1.5, box.bounds[::2], box.bounds[1::2])


def as_feature(geometry):
    return {"type": "Feature", "geometry": geometry.__geo_interface__, "properties": {}}


@pytest.mark.parametrize(
    "form",
    [
        lambda geometry: geometry,
        shapely.reverse,
        shapely.force_3d,
        shapely.geometry.mapping,
        as_feature,
        lambda geometry: SimpleNamespace(__geo_interface__=geometry.__geo_interface__),
        lambda geometry: shapely.GeometryCollection([geometry]),
    ],
)
def test_a_hole_with_an_island_is_one_cell(form):
    atoll = shapely.MultiPolygon([shapely.Polygon(OUTER.exterior, [HOLE.exterior]), ISLAND])
    assert rc.integrate(DISC, form(atoll)) == float(share(OUTER) - share(HOLE) + share(ISLAND))


@pytest.mark.parametrize(
    "container",
    [list, np.array, pd.Series, lambda members: {"type": "FeatureCollection", "features": [*map(as_feature, members)]}],
)
def test_many_geometries_have_a_value_each(container):
    values = rc.integrate(DISC, container([OUTER, shapely.Polygon(), HOLE]))
    assert values.tolist() == [float(share(OUTER)), 0, float(share(HOLE))]


def test_an_array_of_geometries_keeps_its_shape():
    boxes = shapely.box(0, 0, [1, 2, 3], [[1], [2]])
    assert rc.integrate(1, boxes).tolist() == rc.integrate(1, boxes.tolist()).tolist() == [[1, 2, 3], [2, 4, 6]]
    assert rc.integrate(1, boxes[0, :0]).shape == (0,)


def test_coordinates_are_exact():
    ring = [(2**60, 0), (2**60 + 1, 0), (2**60, Fraction(2, 3))]
    assert rc.enclose(1, {"type": "Polygon", "coordinates": [ring]}).exact == Fraction(1, 3)


def test_shapely_is_not_required():
    code = f"""
import sys
sys.modules["shapely"] = None
import robustconic as rc
assert rc.integrate(1, dict(type="Polygon", coordinates=[{SQUARE}])) == 1
"""
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ([OUTER, shapely.Point(0, 0)], "cells at index 1 must be a Polygon or a MultiPolygon, not Point"),
        ([None, OUTER], "cells at index 0 must be a Polygon or a MultiPolygon, not NoneType"),
        (shapely.Polygon(SQUARE, [[(0.5, 0.5), (3, 0.5), (3, 0.7)]]), "sides 1-2 of ring 0 and .* of ring 1 cross"),
        (shapely.Polygon(SQUARE, [ISLAND.exterior]), "a hole lies outside"),
        (shapely.MultiPolygon([OUTER, HOLE]), "two parts overlap"),
        (shapely.Polygon([(0, 0), (1, np.inf), (1, 0)]), r"ring 0 of cells at index \(1, 1\) must be finite"),
        ({"type": "Feature", "geometry": None}, "cells is a Feature without geometry"),
        ({"type": "FeatureCollection"}, "the features of cells must be a list"),
        ({"type": "Polygon", "coordinates": 5}, "the coordinates of cells must be a list"),
        ({"type": "MultiPolygon", "coordinates": [SQUARE]}, r"ring 0 of cells must have shape \(k, 2\)"),
        (SimpleNamespace(__geo_interface__={}), "cells must be a Polygon or a MultiPolygon"),
    ],
)
def test_bad_geometries_are_named(cells, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        rc.integrate(1, cells)
