"""The kernel's geometric questions. Each call writes what it can prove and yields the cases that it hands over."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from robustconic.arguments import Factor, Numbers
from robustconic.kernel import loading
from robustconic.kernel.packing import slabs

UNDECIDED = -128


def predicate(
    name: str,
    shape: tuple[int, ...],
    f: Sequence[Factor],
    operands: Sequence[Numbers],
    out: NDArray[np.int8],
    stages: int = 2,
) -> Iterator[int]:
    """A predicate of jobs/predicates.hpp. With one stage it stops after the filter."""
    for slab in slabs(shape, [*operands, *(factor.numbers for factor in f)]):
        answers, packed = out[slab.cells], [slab.floats(numbers) for numbers in operands]
        loading.extension.predicate(slab.shape, slab.threads(None), name, slab.product(f), packed, stages, answers)
        if answers.min() == UNDECIDED:
            yield from map(int, slab.start + np.flatnonzero(answers == UNDECIDED))
