"""Each case of a problem through the kernel, and through the exact engine if the kernel hands it over."""

import numpy as np

from robustconic import exact, kernel
from robustconic._escalation import exact_integral, warn_of_overflow
from robustconic.arguments import Problem
from robustconic.kernel import Floats


def rounded(
    problem: Problem, tolerance: tuple[float, float] = (0, 0), use_kernel: bool = True, workers: int | None = None
) -> Floats:
    """The integrals, in a flat array."""
    values, largest = np.zeros(problem.size), 0.0
    for case in kernel.values(problem, values, tolerance, workers) if use_kernel else range(problem.size):
        values[case] = value = exact.nearest(exact_integral(problem, case), *tolerance)[0]
        largest = max(largest, abs(value))
    warn_of_overflow(largest)
    return values
