"""A look at the kernel's error bounds, for tests and fuzzing. A ball is its two or three words, and its radius."""

import numpy as np

from robustconic.arguments import Problem
from robustconic.kernel import calls, loading
from robustconic.kernel.packing import slabs
from robustconic.kernel.status import Status
from robustconic.typing import Floats


def balls(problem: Problem, rtol: float = 0) -> Floats:
    """The last ball of each case, or NaN where there was none. A loose `rtol` stops at an earlier, wider one."""
    found, statuses = np.zeros((problem.size, 3)), np.zeros(problem.size, np.uint8)
    for cell in calls.values(problem, np.zeros(problem.size), (rtol, 0), statuses=statuses, balls=found):
        if statuses[cell] == Status.SIGN_IN_DOUBT or not np.isfinite(found[cell]).all():
            found[cell] = np.nan
    return found.reshape(*problem.shape, 3)


def ball_operation(name: str, a: Floats, b: Floats | None = None, c: Floats | None = None) -> Floats:
    """Apply an operation of binding/operations.hpp to arrays of shape (n, 3), or (n, 4) for long balls."""
    out = np.zeros(a.shape)
    a, b, c = (np.ascontiguousarray(a if x is None else np.broadcast_to(x, a.shape), np.float64) for x in (a, b, c))
    extension = loading.required("a probe")
    (extension if a.shape[1] == 3 else extension.deep).operate(name, a, b, c, out)
    return out


def filter_estimates(problem: Problem) -> Floats:
    """For the first case, with one factor in f, the filter's (value, error bound) of each bᵢⱼ and the lower level."""
    (slab,), out = slabs((), (), tails=True), np.zeros((7, 2))
    loading.required("a probe").filter_estimates(slab.regions(problem), out)
    return out


def incircle_estimates(points: Floats) -> Floats:
    """For an array of shape (n, 4, 2), the incircle filter's values and error bounds."""
    out = np.zeros((len(points), 2))
    loading.required("a probe").incircle_estimates(np.ascontiguousarray(points, np.float64), out)
    return out
