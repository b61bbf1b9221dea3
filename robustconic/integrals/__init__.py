"""Integrals over the part of each cell that lies in a region."""

from robustconic.integrals.chunks import partial_total, round_total
from robustconic.integrals.explanation import Explanation, explain
from robustconic.integrals.pairs import Overlaps, overlaps
from robustconic.integrals.values import enclose, integrate, moments

__all__ = [
    "Explanation",
    "Overlaps",
    "enclose",
    "explain",
    "integrate",
    "moments",
    "overlaps",
    "partial_total",
    "round_total",
]
