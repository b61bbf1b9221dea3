"""Correctly rounded integrals of polynomials over a triangle cut by a conic, and exact predicates."""

from robustconic._released import alias_modules as _alias_modules
from robustconic.enclosure import Enclosure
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
from robustconic.integrals import enclose, explain, integrate, moments
from robustconic.integrals.chunks import partial_total, round_total
from robustconic.integrals.explanation import Explanation
from robustconic.kinds import BaseCase, ConicKind, Location
from robustconic.plotting import plot
from robustconic.polynomial import Nodal, Polynomial, Product, circle, conic, ellipse, product, x, y
from robustconic.rules import InterfaceRule, Rule, interface_quadrature, quadrature

__version__ = "0.1.0"

_alias_modules()

__all__ = [
    "OVERLAP",
    "BaseCase",
    "ConicKind",
    "Enclosure",
    "Explanation",
    "InterfaceRule",
    "Location",
    "Nodal",
    "Piece",
    "Polynomial",
    "Product",
    "Rule",
    "Surd",
    "circle",
    "classify",
    "classify_triangles",
    "conic",
    "crossings",
    "ellipse",
    "enclose",
    "explain",
    "incircle",
    "integrate",
    "interface_quadrature",
    "moments",
    "orientation",
    "partial_total",
    "plot",
    "point_in_triangle",
    "product",
    "quadrature",
    "round_total",
    "segment_crossings",
    "segment_intersection_count",
    "segments_meet",
    "side_of_conic",
    "subdivide",
    "x",
    "y",
]
