"""What a NaN or an infinity in a `PerCell` does to the results. The engines see 0 in its place."""

import numpy as np

from robustconic._escalation import sharing_area
from robustconic.arguments import Problem
from robustconic.cells.tiles import Indices
from robustconic.integrals.rounding import rounded
from robustconic.kernel import Floats
from robustconic.parsing.scanning import entry_name, unravel


def spoilt(problem: Problem, workers: int | None) -> tuple[Indices, Floats]:
    """The flat positions of the cases whose integrals are NaN or infinite, and those integrals."""
    if problem.spoilers is None:
        return np.zeros(0, np.int64), np.zeros(0)
    spoilers = np.broadcast_to(problem.spoilers, problem.shape)
    cases = np.flatnonzero(spoilers)
    cases = cases[sharing_area(problem.take(cases), workers)]
    with np.errstate(invalid="ignore"):
        return cases, spoilers.flat[cases] * np.sign(rounded(problem.take(cases).without_images(), workers=workers))


def spoilt_total(problem: Problem, workers: int | None) -> float:
    """NaN or ±inf if any integral is, and otherwise 0."""
    with np.errstate(invalid="ignore"):
        return float(spoilt(problem, workers)[1].sum())


def refuse_spoilt(problem: Problem, workers: int | None = None) -> None:
    """For results that are bounds, which cannot be NaN or infinite."""
    cases, values = spoilt(problem, workers)
    if len(cases):
        name = entry_name("g", unravel(int(cases[0]), problem.shape))
        raise ValueError(f"{name} makes the integral {values[0]}, which has no bounds: mask that cell")
