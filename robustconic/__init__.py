"""Correctly rounded integrals of polynomials over cells cut by conics, and exact geometry."""

from robustconic._released import alias_modules as _alias_modules
from robustconic.cells import CurvedTriangles, Grid, Mesh, Segments
from robustconic.enclosure import Enclosure
from robustconic.geometry.containment import classify_cells, contains, point_in_polygon
from robustconic.geometry.crossings import crossings, segment_crossings
from robustconic.geometry.predicates import (
    OVERLAP,
    classify,
    classify_triangles,
    incircle,
    orientation,
    point_in_triangle,
    segment_intersection_count,
    segments_meet,
    side_of_conic,
)
from robustconic.geometry.subdivision import Piece, Surd, subdivide
from robustconic.integrals import Overlaps, enclose, explain, integrate, moments, overlaps
from robustconic.integrals.chunks import partial_total, round_total
from robustconic.integrals.explanation import Explanation
from robustconic.kinds import BaseCase, ConicKind, Location
from robustconic.meshes import read_mesh
from robustconic.plotting import plot
from robustconic.polynomial import (
    Nodal,
    PerCell,
    Polynomial,
    PolynomialBatch,
    Product,
    circle,
    conic,
    ellipse,
    intersection,
    polygon,
    product,
    rectangle,
    region,
    union,
    x,
    y,
)
from robustconic.regions import Region
from robustconic.rules import InterfaceRule, Rule, interface_quadrature, quadrature

__version__ = "0.2.0"

_alias_modules()

__all__ = [
    "OVERLAP",
    "BaseCase",
    "ConicKind",
    "CurvedTriangles",
    "Enclosure",
    "Explanation",
    "Grid",
    "InterfaceRule",
    "Location",
    "Mesh",
    "Nodal",
    "Overlaps",
    "PerCell",
    "Piece",
    "Polynomial",
    "PolynomialBatch",
    "Product",
    "Region",
    "Rule",
    "Segments",
    "Surd",
    "circle",
    "classify",
    "classify_cells",
    "classify_triangles",
    "conic",
    "contains",
    "crossings",
    "ellipse",
    "enclose",
    "explain",
    "incircle",
    "integrate",
    "interface_quadrature",
    "intersection",
    "moments",
    "orientation",
    "overlaps",
    "partial_total",
    "plot",
    "point_in_polygon",
    "point_in_triangle",
    "polygon",
    "product",
    "quadrature",
    "read_mesh",
    "rectangle",
    "region",
    "round_total",
    "segment_crossings",
    "segment_intersection_count",
    "segments_meet",
    "side_of_conic",
    "subdivide",
    "union",
    "x",
    "y",
]
