"""Running a predicate on and about ties, and counting its wrong answers."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import product
from typing import Any

import numpy as np

from robustconic.arguments import integer
from robustconic.audit.calling import MEMORY, TIMEOUT, Answer, Ask, Subject, asking, name_of
from robustconic.audit.predicate_report import PredicateFamily, PredicateReport, UlpGrid, WrongAnswer
from robustconic.audit.processes import TIMED_OUT
from robustconic.families import Call
from robustconic.families.call import as_floats
from robustconic.families.catalogue import select
from robustconic.families.dice import SeededDice
from robustconic.families.predicate_families import PREDICATES, build, descriptions
from robustconic.geometry import containment, predicates
from robustconic.kinds import Location

_SIGNS = ("orientation", "incircle", "side_of_conic")
_LOCATIONS = ("point_in_triangle", "point_in_polygon")
_COUNTS = ("segments_meet", "segment_intersection_count", "contains")
_OF_CELLS = ("point_in_polygon", "contains", "classify_cells")
_REACH = 16


def predicate(
    name: str,
    function: Subject,
    *,
    count: int = 2000,
    seed: int = 0,
    families: str | Iterable[str] | None = None,
    where: Callable[[Call], bool] | None = None,
    progress: Callable[[int, int], None] | None = None,
    isolate: bool = False,
    timeout: float = TIMEOUT,
    memory: float = MEMORY,
) -> PredicateReport:
    """Compare a predicate with the exact one, on ties and within ulps of them.

    Parameters
    ----------
    name : str
        One of this library's predicates, such as ``"orientation"`` or ``"point_in_polygon"``.
    function : callable
        It takes that predicate's arguments for one case, as floats and tuples; a conic or a region is six coefficients.
        Where the answer is a sign, any number of that sign will do. A bool is taken for "positive", "they meet" or
        "inside", and for a point on a border either bool is right. After the audit, it is asked about the floats
        around the smallest wrong case, for the report's picture.
    count : int
        Cases in all, shared evenly among the families.
    seed, families, where, progress, isolate, timeout, memory
        As for `run`.

    Returns
    -------
    PredicateReport

    Examples
    --------
    >>> def turn(a, b, c):
    ...     return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
    >>> report = predicate("orientation", turn, count=140)
    >>> report.families["generic"].wrong, report.families["decimals"].wrong > 0
    (0, True)
    """
    if not isinstance(name, str) or name not in PREDICATES:
        raise ValueError(f"there is no predicate named {name!r}; choose from {', '.join(PREDICATES)}")
    if not callable(function):
        raise TypeError(f"function must be callable, not {type(function).__name__}")
    count, seed = integer(count, "count", 1), integer(seed, "seed", 0)
    names = select(families, descriptions(name))
    chosen = {}
    for position, family in enumerate(names):
        dice = SeededDice(f"{name} {family}", seed)
        drawn = (build(name, family, dice) for _ in range(position, count, len(names)))
        if cases := list(filter(where, drawn) if where else drawn):
            chosen[family] = cases
    if not chosen:
        raise ValueError("there is no case to audit: where left them all out")

    done, total = 0, sum(map(len, chosen.values()))
    reports = {}
    with asking(function, isolate, timeout, memory, booleans=True) as ask:
        for family, cases in chosen.items():
            wrong = []
            for case, expected in zip(cases, _truths(name, cases), strict=True):
                answer = ask(case.arguments)
                if _read(name, answer, expected) != expected:
                    wrong.append(WrongAnswer(case, expected, *answer))
                done += 1
                if progress:
                    progress(done, total)
            reports[family] = PredicateFamily.of(len(cases), wrong)
        report = PredicateReport(name_of(function), name, seed, reports)
        grid = _ulp_grid(name, ask, report.smallest) if report.smallest else None
    return PredicateReport(report.subject, name, seed, reports, grid)


def _truths(name: str, cases: Sequence[Call]) -> list[int]:
    """Ask the library, in one batch. A polygon is filled up with its last vertex."""
    batches = []
    for column in zip(*cases, strict=True):
        longest = max(map(len, column))
        batches.append(np.array([value + value[-1:] * (longest - len(value)) for value in column]))
    exact = getattr(containment if name in _OF_CELLS else predicates, name)
    return list(exact(*batches).astype(int).tolist())


def _read(name: str, answer: Answer, expected: int) -> int | None:
    """Return the library's answer that the subject's stands for, or None if there is none."""
    value = answer.value
    if math.isnan(value):
        return None
    if isinstance(value, bool):
        if name in _LOCATIONS:
            return expected if expected == Location.BORDER else int(Location.INSIDE if value else Location.OUTSIDE)
        if name in _SIGNS:
            return 1 if value else expected if expected <= 0 else -1
        if name in _COUNTS:
            return (expected or 1) if value else 0
        return None
    if name in _SIGNS:
        return (value > 0) - (value < 0)
    return int(value) if value.is_integer() and abs(value) < 128 else None


def _ulp_grid(name: str, ask: Ask, wrong: WrongAnswer) -> UlpGrid | None:
    """Move one point of the case over the floats around it. Time-outs are too dear to map."""
    if str(wrong.error).startswith(TIMED_OUT):
        return None
    arguments = wrong.case.arguments
    moved, positions, labels = _moving_numbers(wrong.case)
    numbers = np.array(arguments[moved])
    # The ulps of a zero are too small to matter.
    steps = [math.ulp(numbers.flat[position] or abs(numbers).max() or 1.0) for position in positions]
    cases = []
    for up, across in product(range(-_REACH, _REACH + 1), repeat=2):
        neighbour = numbers.copy()
        neighbour.flat[positions] += np.multiply(steps, (across, up))
        cases.append(Call({**arguments, moved: as_floats(neighbour)}))
    truths = _truths(name, cases)
    answers = []
    for case, expected in zip(cases, truths, strict=True):
        answer = ask(case.arguments)
        if str(answer.error).startswith(TIMED_OUT):
            return None
        answers.append(_read(name, answer, expected))
    return UlpGrid(labels, (steps[0], steps[1]), _rows(truths), _rows(answers))


def _moving_numbers(case: Call) -> tuple[str, list[int], tuple[str, str]]:
    """Return an argument, and the flat positions and the names of two of its numbers."""
    if points := [name for name, value in case.arguments.items() if np.shape(value) == (2,)]:
        # The point nearest to the origin has the finest grid.
        name = (
            "point"
            if "point" in points
            else min(points, key=lambda name: max(map(abs, getattr(case, name))) or math.inf)
        )
        return name, [0, 1], (f"{name}[0]", f"{name}[1]")
    second = max(range(1, 6), key=lambda index: (case.f[index] != 0, index))
    return "f", [0, second], ("f[0]", f"f[{second}]")


def _rows(values: Sequence[Any]) -> tuple[tuple[Any, ...], ...]:
    side = 2 * _REACH + 1
    return tuple(tuple(values[start : start + side]) for start in range(0, len(values), side))
