"""Circles and ellipses on a grid go to the kernel's sweep first, and the general path takes what that leaves."""

import numpy as np

from robustconic import kernel
from robustconic.arguments import Problem
from robustconic.integrals.rounding import rounded
from robustconic.integrals.spoiling import spoilt
from robustconic.kernel import Floats


def swept(problem: Problem, total: bool, tolerance: tuple[float, float], workers: int | None) -> float | Floats | None:
    """The result of `integrate`, or None if it is all left to the general path."""
    if (sweep := kernel.Sweep.of(problem)) is None or (total and sweep.size > 1):
        return None
    values = np.zeros(1 if total else problem.size)
    if total:
        return None if len(sweep.totals(values, tolerance, workers)) else values.item()
    if len(left := sweep.values(values, tolerance, workers)):
        values[left] = unswept(problem.take(left), tolerance, workers)
    return values.reshape(problem.shape)


def unswept(problem: Problem, tolerance: tuple[float, float], workers: int | None, use_kernel: bool = True) -> Floats:
    """The integrals by the general path, in a flat array."""
    values = rounded(problem, tolerance, use_kernel, workers)
    np.put(values, *spoilt(problem, workers))
    return values
