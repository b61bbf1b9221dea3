"""The exact engine: the algorithm of Sevilla and Wachsmuth (ISSAC 2010), on rationals and Arb balls. Internal."""

from robustconic.exact.conic import classify
from robustconic.exact.description import describe, describe_mapped, describe_plane, describe_region
from robustconic.exact.extent import Box, extent
from robustconic.exact.figure import Figure
from robustconic.exact.intervals import Intervals
from robustconic.exact.mapped import Pulled, QuadraticMap, on_image
from robustconic.exact.outline import outline_total
from robustconic.exact.overlay import Overlay, Traced
from robustconic.exact.pieces import Piece
from robustconic.exact.quantity import Quantity, enclose, nearest, total
from robustconic.exact.region import Region
from robustconic.exact.subdivision import subdivide
from robustconic.exact.triangulation import triangulate

__all__ = [
    "Box",
    "Figure",
    "Intervals",
    "Overlay",
    "Piece",
    "Pulled",
    "QuadraticMap",
    "Quantity",
    "Region",
    "Traced",
    "classify",
    "describe",
    "describe_mapped",
    "describe_plane",
    "describe_region",
    "enclose",
    "extent",
    "nearest",
    "on_image",
    "outline_total",
    "subdivide",
    "total",
    "triangulate",
]
