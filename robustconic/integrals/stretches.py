"""The stretches of segments that lie in a region. Internal."""

import numpy as np

from robustconic import exact
from robustconic.arguments import Problem
from robustconic.cells.tiles import Indices
from robustconic.kernel import Floats


def stretches(problem: Problem, workers: int | None = None) -> tuple[Indices, Floats]:
    """For a problem on `Segments`, each stretch's case and a row (from, to, to − from), each within an ulp.

    They are in order, and measured from 0 at a to 1 at b. A segment of no length has none.
    """
    cases, found = [], []
    for case in range(problem.size):
        (((_, _, x, y), curves, _, weight, _),) = problem.mapped_parts(case)
        own = exact.Intervals(curves, problem.formula, x, y, weight).stretches()
        cases += [case] * len(own)
        found += own
    return np.array(cases, np.int64), np.array(found, float).reshape(-1, 3)
