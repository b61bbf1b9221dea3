"""The exact engine: the algorithm of Sevilla and Wachsmuth (ISSAC 2010), on rationals and Arb balls. Internal."""

from robustconic.exact.conic import classify
from robustconic.exact.description import describe, describe_region
from robustconic.exact.extent import Box, extent
from robustconic.exact.figure import Figure
from robustconic.exact.outline import outline_total
from robustconic.exact.overlay import Overlay
from robustconic.exact.pieces import Piece
from robustconic.exact.quantity import Quantity, enclose, nearest, total
from robustconic.exact.region import Region
from robustconic.exact.subdivision import subdivide
from robustconic.exact.triangulation import triangulate

__all__ = [
    "Box",
    "Figure",
    "Overlay",
    "Piece",
    "Quantity",
    "Region",
    "classify",
    "describe",
    "describe_region",
    "enclose",
    "extent",
    "nearest",
    "outline_total",
    "subdivide",
    "total",
    "triangulate",
]
