"""The stretches of segments that lie in a region. Internal."""

import numpy as np

from robustconic import exact, kernel
from robustconic.arguments import Problem
from robustconic.arguments.mapped import mapped_parts
from robustconic.cells.tiles import Indices
from robustconic.kernel import Floats

_MOST_BY_KERNEL = 4


def stretches(problem: Problem, workers: int | None = None) -> tuple[Indices, Floats]:
    """For a problem on `Segments`, each stretch's case and a row (from, to, to − from), each within an ulp.

    They are in order, and measured from 0 at a to 1 at b. A segment of no length has none.
    """
    table = np.zeros((problem.size, min(len(problem.curves) + 1, _MOST_BY_KERNEL), 3))
    cases, found = [], []
    for case in kernel.stretches(problem, table, workers):
        (((_, x, y), curves, _, weight, _),) = mapped_parts(problem, case)
        own = exact.Intervals(curves, problem.formula, x, y, weight).stretches()
        table[case] = 0
        cases += [case] * len(own)
        found += own
    is_stretch = table[..., 2] > 0
    owners = np.concatenate([np.nonzero(is_stretch)[0], np.array(cases, np.int64)])
    order = np.argsort(owners, kind="stable")
    return owners[order], np.concatenate([table[is_stretch], np.array(found, float).reshape(-1, 3)])[order]
