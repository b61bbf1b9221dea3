"""The kernel's geometric questions. Each call writes what it can prove and yields the cases that it hands over."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from robustconic import arguments
from robustconic.arguments import Factor, Numbers
from robustconic.kernel import loading
from robustconic.kernel.packing import Floats, Operand, Slab, slabs
from robustconic.polynomial import Polynomial

UNDECIDED = -128


def predicate(
    name: str,
    shape: tuple[int, ...],
    f: Sequence[Factor],
    operands: Sequence[Numbers],
    out: NDArray[np.int8],
    stages: int = 2,
) -> Iterator[int]:
    """A predicate of binding/predicates.cpp. With one stage it stops after the filter."""
    if loading.extension is None:
        yield from range(out.size)
        return
    for slab in slabs(shape, [*operands, *(factor.numbers for factor in f)]):
        answers, packed = out[slab.cells], [slab.floats(numbers) for numbers in operands]
        loading.extension.predicate(slab.shape, slab.threads(None), name, slab.product(f), packed, stages, answers)
        yield from _handed_over(slab, answers)


def segment_crossings(
    shape: tuple[int, ...], f: Sequence[Factor], ends: Sequence[Numbers], out: Floats
) -> Iterator[int]:
    """The rounded points, into the first rows of each case of `out`."""
    if loading.extension is None:
        yield from range(len(out))
        return
    for slab in slabs(shape, [*ends, *(factor.numbers for factor in f)]):
        counts, packed = np.zeros(slab.size, np.int8), [slab.floats(end) for end in ends]
        loading.extension.segment_crossings(
            slab.shape, slab.threads(None), slab.product(f), packed, counts, out[slab.cells]
        )
        yield from _handed_over(slab, counts)


def crossings(shape: tuple[int, ...], f: Sequence[Factor], h: Sequence[Factor], out: Floats) -> Iterator[int]:
    """Likewise, for two conics."""
    if loading.extension is None:
        yield from range(len(out))
        return
    for slab in slabs(shape, [factor.numbers for factor in (*f, *h)]):
        counts, packed = np.zeros(slab.size, np.int8), (slab.product(f), slab.product(h))
        loading.extension.conic_crossings(slab.shape, slab.threads(None), *packed, counts, out[slab.cells])
        yield from _handed_over(slab, counts)


def fixed_conic(f: object) -> list[Operand] | None:
    """Pack an f that can never change, or return None. binding/plain.hpp calls this, and remembers the result."""
    if type(f) not in (str, Polynomial):
        return None
    (slab,) = slabs((), ())
    return slab.product(arguments.conic(f))


def incircle_estimates(points: Floats) -> Floats:
    """For an array of shape (n, 4, 2), the incircle filter's values and error bounds. For tests and fuzzing."""
    out = np.zeros((len(points), 2))
    loading.required("a probe").incircle_estimates(np.ascontiguousarray(points, np.float64), out)
    return out


def _handed_over(slab: Slab, answers: NDArray[np.int8]) -> Iterator[int]:
    if answers.min() == UNDECIDED:
        yield from map(int, slab.start + np.flatnonzero(answers == UNDECIDED))
