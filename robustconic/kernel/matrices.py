"""The kernel's element matrices."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from robustconic.arguments import Problem
from robustconic.kernel import loading
from robustconic.kernel.calls import attempts
from robustconic.kernel.packing import MOSAIC_WEIGHT, operands_of, slabs
from robustconic.kernel.status import handed_over
from robustconic.typing import Floats


class ElementForm(NamedTuple):
    """The tables of jobs/matrices.hpp."""

    degree: int
    terms: NDArray[np.int64]
    scales: NDArray[np.int64]
    turns: NDArray[np.int64]
    layout: NDArray[np.int64]


def element_matrices(problem: Problem, form: ElementForm, out: Floats, workers: int | None) -> Iterator[int]:
    """The entries of `form` on triangles, each within its bound."""
    if loading.extension is None:
        yield from range(problem.size)
        return
    for slab in slabs(problem.shape, operands_of(problem)):
        status = np.zeros(slab.size, np.uint8)
        rest = status, form, out[slab.cells]
        if problem.is_simple:
            loading.extension.element_matrices(slab.shape, slab.threads(workers), slab.regions(problem), *rest)
        else:
            threads = slab.threads(workers, MOSAIC_WEIGHT)
            for posed in attempts(problem, status, out[slab.cells]):
                loading.extension.mosaic_matrices(slab.shape, threads, slab.scene(posed), *rest)
        yield from handed_over(status, slab.start)
