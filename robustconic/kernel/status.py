"""What the kernel reports of each case."""

from collections.abc import Iterator
from enum import IntEnum
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Statuses: TypeAlias = NDArray[np.uint8]


class Status(IntEnum):
    """How far a cell got, as in jobs/pipeline.hpp."""

    BY_FLOATS = 0
    BY_BALLS = 1
    BY_EXPANSIONS = 2
    BY_DEEP_BALLS = 3
    SIGN_IN_DOUBT = 4
    BALL_TOO_WIDE = 5
    BEYOND_REACH = 6  # a mapped cell that the kernel was not shown


def handed_over(statuses: Statuses, start: int) -> Iterator[int]:
    """The cases that are left to the exact engine, where the first status is that of case `start`."""
    return map(int, start + np.flatnonzero(statuses >= Status.SIGN_IN_DOUBT.value))
