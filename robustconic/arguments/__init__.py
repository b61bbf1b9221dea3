"""Internal: validates the arguments of the public functions, and hands them to the engines as arrays or exact cases."""

from robustconic.arguments.expansion import expand, expand_reference
from robustconic.arguments.problem import Band, Case, Part, Problem, conic, polynomial
from robustconic.parsing.arrays import Numbers, broadcast, points, scalars, triangles
from robustconic.parsing.factors import Factor, common_batch
from robustconic.parsing.interval import bounds
from robustconic.parsing.scalars import MAX_DIGITS, integer, rational
from robustconic.parsing.scanning import as_floats
from robustconic.parsing.terms import MAX_DEGREE

__all__ = [
    "MAX_DEGREE",
    "MAX_DIGITS",
    "Band",
    "Case",
    "Factor",
    "Numbers",
    "Part",
    "Problem",
    "as_floats",
    "bounds",
    "broadcast",
    "common_batch",
    "conic",
    "expand",
    "expand_reference",
    "integer",
    "points",
    "polynomial",
    "rational",
    "scalars",
    "triangles",
]
