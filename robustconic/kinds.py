"""The named answers of the predicates and of the subdivision."""

from enum import IntEnum

__all__ = ["BaseCase", "ConicKind", "Location"]


class ConicKind(IntEnum):
    """The real zero set of a polynomial of degree at most two.

    Examples
    --------
    >>> ConicKind(2).name
    'HYPERBOLA'
    """

    ELLIPSE = 0
    PARABOLA = 1
    HYPERBOLA = 2
    CROSSING_LINES = 3
    PARALLEL_LINES = 4
    DOUBLE_LINE = 5
    LINE = 6
    POINT = 7
    EMPTY = 8
    PLANE = 9


class Location(IntEnum):
    """Where a point lies with respect to a triangle or a polygon.

    Examples
    --------
    >>> Location(1).name
    'BORDER'
    """

    OUTSIDE = 0
    BORDER = 1
    INSIDE = 2


class BaseCase(IntEnum):
    """How the border of a piece meets the conic. The first five are the free triangles of a proper conic.

    Examples
    --------
    >>> BaseCase(2).name
    'TWO_VERTICES'
    """

    NO_CONTACT = 0
    ONE_VERTEX = 1
    TWO_VERTICES = 2
    THREE_VERTICES = 3
    TOUCHED_SIDE = 4
    DEGENERATE = 5
