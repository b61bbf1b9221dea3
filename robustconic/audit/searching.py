"""A campaign against an integrator, which ends with the first fault that it finds."""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count as numbered
from typing import Any

from robustconic._extras import require
from robustconic.arguments import integer
from robustconic.audit.calling import MEMORY, TIMEOUT, Ask, Subject, asking, positive
from robustconic.audit.finding import Finding, written_up
from robustconic.audit.forms import AnyCase, Form, corners_of
from robustconic.audit.measuring import outcomes, truths
from robustconic.audit.report import Outcome
from robustconic.audit.selection import Kinds, Scope
from robustconic.audit.shortening import length, shorten
from robustconic.audit.writing import split_error
from robustconic.families.catalogue import within_degree
from robustconic.families.dice import SeededDice
from robustconic.geometry.predicates import orientation

_SWEEP_CASES = 12  # from each family, in a round
_STEERED_EXAMPLES = 60
_STEERED_FAMILIES = 4
# Steering seeks out the cases whose few one-ulp changes happened to cancel, so a fault is confirmed with many.
_CONFIRMING_TRIALS = 40
_PLAIN_LOSS = 6.0
_SHRINKING_CASES = 300
_SHRINKING_SECONDS = 5  # for Hypothesis, and as many again for the digits


def search(
    integrator: Subject,
    *,
    seconds: float = 60,
    seed: int = 0,
    lost: float = 3,
    families: str | Iterable[str] | None = None,
    degree: int | None = None,
    kinds: Kinds = None,
    where: Callable[[Any], bool] | None = None,
    progress: Callable[[int, float], None] | None = None,
    shape: str | None = None,
    cell: str = "triangle",
    isolate: bool = False,
    timeout: float = TIMEOUT,
    memory: float = MEMORY,
) -> Finding | None:
    """Search for a case on which an integrator crashes, gives NaN, or loses more digits than conditioning explains.

    Seeded sweeps of all the families alternate with runs of Hypothesis, which climb towards larger losses in the
    families that lost most. A fault is then shrunk to short numbers, for up to ten more seconds and the call that is
    running. This needs Hypothesis, which the ``audit`` extra brings.

    Parameters
    ----------
    integrator : callable
        As for `run`.
    seconds : float
        How long to search.
    lost : float
        A fault has over this many digits fewer than survive a one-ulp change of the inputs.
    progress : callable, optional
        Called with the number of cases so far, and the most digits that one has lost in that sense.
    seed, families, degree, kinds, where, shape, cell, isolate, timeout, memory
        As for `run`.

    Returns
    -------
    Finding or None

    Examples
    --------
    >>> from robustconic.audit import plain_floats
    >>> finding = search(plain_floats, families="near_parabola", degree=0)
    >>> finding.digits < finding.stable_digits - 3
    True
    """
    if not callable(integrator):
        raise TypeError(f"integrator must be callable, not {type(integrator).__name__}")
    seconds, seed, lost = positive(seconds, "seconds"), integer(seed, "seed", 0), positive(lost, "lost")
    scope = Scope(Form(shape, cell), degree, kinds, where)
    names = within_degree(scope.form.select(families), scope.degree)
    require("hypothesis", "audit")
    with asking(integrator, isolate, timeout, memory) as ask:
        campaign = _Campaign(ask, scope, seed, lost, progress)
        campaign.explore(names, seconds)
        if campaign.fault:
            campaign.shrink(campaign.fault)
    return written_up(campaign.fault, integrator, scope.form, lost, timeout, memory) if campaign.fault else None


class _Enough(BaseException):
    """A budget is spent. This is no Exception, so that Hypothesis does not take it for a failure."""


class _Fault(Exception):
    """Tells Hypothesis that an example failed."""


class _Campaign:
    def __init__(
        self, ask: Ask, scope: Scope, seed: int, lost: float, progress: Callable[[int, float], None] | None
    ) -> None:
        self.ask, self.scope, self.seed, self.lost, self.progress = ask, scope, seed, lost, progress
        self.fault: Outcome | None = None  # the gravest so far, and while shrinking the shortest
        self.original: Outcome | None = None  # the fault that is being shrunk
        self.losses: dict[str, float] = {}  # the largest in each family
        self.cases = 0
        self.deadline = self.last_case = math.inf

    def explore(self, names: Sequence[str], seconds: float) -> None:
        self.deadline = time.monotonic() + seconds
        dice = {name: SeededDice(name, self.seed) for name in names}
        with suppress(_Enough):
            for number in numbered():
                for name in list(dice):
                    if not (cases := self.scope.draw(name, dice[name], _SWEEP_CASES)):
                        del dice[name]
                    for outcome in outcomes(self.ask, self.scope.form, cases, self.seed):
                        # The sweep goes on after a slight loss, since a later family may show a plainer one.
                        if self.is_fault(outcome) and _gravity(outcome) == _PLAIN_LOSS:
                            return
                if self.fault:
                    return
                if not dice:
                    raise ValueError("there is no case to try: degree, kinds or where left them all out")
                ranked = sorted(dice, key=lambda name: -self.losses[name])
                self.steer([*ranked[:_STEERED_FAMILIES], list(dice)[number % len(dice)]], number)
                if self.fault:
                    return

    def shrink(self, fault: Outcome) -> None:
        """Let Hypothesis simplify the family's construction, which keeps its coincidences, and then cut digits."""
        self.original = fault
        self.deadline, self.last_case = time.monotonic() + _SHRINKING_SECONDS, self.cases + _SHRINKING_CASES
        with suppress(_Enough):
            self.steer([fault.case.family], -1)
        self.deadline, self.last_case = time.monotonic() + _SHRINKING_SECONDS, math.inf
        assert self.fault
        with suppress(_Enough):
            shorten(self.scope.form, self.fault.case, lambda case: self.scope.holds(case) and self.fails(case))

    def steer(self, names: Sequence[str], number: int) -> None:
        import hypothesis
        from hypothesis import Phase, strategies

        from robustconic.families.drawn import DrawnDice

        shrinking = self.original is not None

        @strategies.composite
        def cases(draw: strategies.DrawFn) -> AnyCase:
            dice = DrawnDice(draw)
            return self.scope.form.build(dice.pick(names), dice, self.scope.degree)

        @hypothesis.seed(f"{self.seed} {number}")
        @hypothesis.settings(
            max_examples=_SHRINKING_CASES if shrinking else _STEERED_EXAMPLES,
            phases=[Phase.generate, Phase.shrink if shrinking else Phase.target],
            backend="hypothesis",
            database=None,
            deadline=None,
            derandomize=False,
            report_multiple_bugs=False,
            suppress_health_check=list(hypothesis.HealthCheck),
            verbosity=hypothesis.Verbosity.quiet,
        )
        @hypothesis.given(cases())
        def holds(case: AnyCase) -> None:
            self.keep_to_budget()
            hypothesis.assume(self.scope.holds(case))
            outcome = self.outcome(case)
            hypothesis.target(_loss(outcome))
            if self.is_fault(outcome):
                raise _Fault

        # A subject with a state or a time-out need not fail twice alike. What was seen is kept all the same.
        with suppress(_Fault, hypothesis.errors.Flaky, hypothesis.errors.Unsatisfiable):
            holds()

    def outcome(self, case: AnyCase) -> Outcome:
        return next(outcomes(self.ask, self.scope.form, [case], self.seed))

    def fails(self, case: AnyCase) -> bool:
        return self.is_fault(self.outcome(case))

    def is_fault(self, outcome: Outcome) -> bool:
        """Judge an outcome and keep count. While shrinking, only faults like the original count."""
        self.cases += 1
        kind = self.kind(outcome)
        if kind == "digits":
            ((_, stable),) = truths(self.scope.form, [outcome.case], self.seed, _CONFIRMING_TRIALS)
            outcome = replace(outcome, stable_digits=min(stable, outcome.stable_digits))
            kind = self.kind(outcome)
        family = outcome.case.family
        self.losses[family] = max(self.losses.get(family, 0), _loss(outcome))
        if self.progress:
            self.progress(self.cases, max(self.losses.values()))
        failed = bool(kind) and (not self.original or self.resembles(outcome, self.original))
        if failed:
            both = self.fault or outcome, outcome
            self.fault = min(both, key=lambda one: length(one.case)) if self.original else max(both, key=_gravity)
        self.keep_to_budget()
        return failed

    def kind(self, outcome: Outcome) -> str | None:
        if outcome.error is not None:
            return split_error(outcome)[0]
        if math.isnan(outcome.result):
            return "NaN"
        return "digits" if _loss(outcome) > self.lost else None

    def resembles(self, outcome: Outcome, fault: Outcome) -> bool:
        """Shrinking must not slip to a slight loss, a flat cell or a zero, where many a code has other faults."""
        return (
            self.kind(outcome) == self.kind(fault)
            and _gravity(outcome) >= _gravity(fault) - 1
            and (outcome.expected != 0 or fault.expected == 0)
            and (not _is_flat(outcome.case) or _is_flat(fault.case))
        )

    def keep_to_budget(self) -> None:
        if time.monotonic() > self.deadline or self.cases > self.last_case:
            raise _Enough


def _loss(outcome: Outcome) -> float:
    return outcome.stable_digits - outcome.digits


def _gravity(outcome: Outcome) -> float:
    return _PLAIN_LOSS if math.isnan(outcome.result) else min(_loss(outcome), _PLAIN_LOSS)


def _is_flat(case: AnyCase) -> bool:
    return bool(orientation(*corners_of(case)[:3]) == 0)
