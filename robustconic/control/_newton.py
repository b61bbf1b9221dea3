"""Damped Newton steps, with continuation in α."""

import math
from collections.abc import Generator, Iterator

from robustconic.control._system import Iterate, OptimalitySystem

_EASY = 0.04  # an α of this many squared gains is solved in a few steps from anywhere
_FEWEST_DECADES = 3  # a shorter descent saves nothing
_MOST_DECADES = 12  # so that a tiny α does not use up the steps on its way down


def iterates(system: OptimalitySystem, at: Iterate) -> Iterator[Iterate]:
    """The iterates after `at`, without end. Some early ones may belong to a larger α than its own.

    The first step is taken at α itself, since that solves a problem whose bounds are never met.
    """
    alpha, start = at.alpha, at
    at, _ = _step(system, at, math.inf)
    yield at
    best = at.residual
    decades = min(math.floor(math.log10(_EASY) + 2 * math.log10(system.gain()) - math.log10(alpha)), _MOST_DECADES)
    if decades >= _FEWEST_DECADES:
        at, best = start, math.inf
        for decade in range(decades, 0, -1):
            at = yield from _approach(system, _at_alpha(system, at, alpha * 10.0**decade))
        at = _at_alpha(system, at, alpha)
    while True:
        at, _ = _step(system, at, best)
        best = min(best, at.residual)
        yield at


def _at_alpha(system: OptimalitySystem, at: Iterate, alpha: float) -> Iterate:
    """The same state and control, and so the same active sets, for another α."""
    return system.evaluate(alpha, at.u, at.p * (alpha / at.alpha))


def _approach(system: OptimalitySystem, at: Iterate) -> Generator[Iterate, None, Iterate]:
    """Steps at one α, until one after the first needs little damping."""
    at, _ = _step(system, at, math.inf)
    yield at
    best, length = at.residual, 0.0
    while length < 0.5:
        at, length = _step(system, at, best)
        best = min(best, at.residual)
        yield at
    return at


def _step(system: OptimalitySystem, at: Iterate, best_residual: float) -> tuple[Iterate, float]:
    """One damped step, and its length. `best_residual` is the least after any earlier step at this α.

    The first step is whole, and from then on the adjoint equation holds, as it is linear. A step that halves the best
    residual is whole too: if there is no end of those, the residual goes to 0.
    """
    du, dp = system.newton_step(at)
    whole = system.moved(at, du, dp, 1)
    length = 1.0 if whole.residual <= best_residual / 2 else system.step_length(at, du, dp, whole)
    return whole if length == 1 else system.moved(at, du, dp, length), length
