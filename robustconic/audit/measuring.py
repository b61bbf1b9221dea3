"""Running an integrator, and counting its correct digits."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from robustconic.arguments import integer
from robustconic.audit.calling import MEMORY, TIMEOUT, Ask, Subject, asking, name_of
from robustconic.audit.forms import AnyCase, Form, arguments_of
from robustconic.audit.report import ALL_DIGITS, FamilyReport, Outcome, Report
from robustconic.audit.selection import Kinds, Scope, from_user
from robustconic.families.catalogue import within_degree
from robustconic.families.dice import SeededDice

_PERTURBATIONS = 5


def run(
    integrator: Subject,
    *,
    families: str | Iterable[str] | None = None,
    count: int = 200,
    seed: int = 0,
    cases: Iterable[object] | None = None,
    degree: int | None = None,
    kinds: Kinds = None,
    where: Callable[[Any], bool] | None = None,
    progress: Callable[[int, int], None] | None = None,
    shape: str | None = None,
    cell: str = "triangle",
    isolate: bool = False,
    timeout: float = TIMEOUT,
    memory: float = MEMORY,
) -> Report:
    """Compare an integrator with the correctly rounded integrals, over families of hard cases.

    Parameters
    ----------
    integrator : callable
        ``integrator(f, triangle, g)`` returns the integral of g over the triangle's part where f ≥ 0. It gets fresh
        float64 arrays: the six coefficients of f, a (3, 2) triangle, and g's coefficients of 1, x, y, x², xy, y², …
        An exception counts as a crash. Warnings are ignored. `command` makes an integrator of a program.
    families : str or iterable of str, optional
        Names from `robustconic.families.NAMES`, or with `shape` from the shapes' own families. By default all, or none
        if `cases` is given.
    count : int
        Cases from each family.
    seed : int
    cases : iterable, optional
        Your own cases: each a `Case`, ``(f, triangles)``, ``(f, triangles, g)``, or a mapping with a `Case`'s fields,
        in any form that `integrate` takes. They are rounded to float64 coefficients, and the truth is that of the
        rounded case. A case with a region other than f ≥ 0 passes ``between=`` to the integrator. With `shape` or
        boxes, a case is the integrator's arguments, in order or by name.
    degree : int, optional
        The highest degree of g that the integrator supports; 0 if it only finds areas. The families' integrands are
        cut down to it, and own cases above it are left out.
    kinds : ConicKind, its name, or an iterable of them, optional
        The kinds of conic that the integrator supports.
    where : callable, optional
        Any further condition on a case, which has the integrator's arguments as attributes.
    progress : callable, optional
        Called with the number of cases done and their total.
    shape : {None, "circle", "ellipse"}
        The integrator is ``(center, r, cell)`` or ``(center, a, b, angle, cell)``, and returns the area that the shape
        and the cell share. The centre is a tuple. The families have a ≥ b.
    cell : {"triangle", "box"}
        A box is the tuple ``(xmin, ymin, xmax, ymax)``.
    isolate : bool
        Run the integrator in a fork of this process. A signal, an exit, a time-out or runaway memory is then that
        case's outcome, and another fork takes the next case.
    timeout, memory : float
        The seconds that an isolated integrator may take for one case, and the bytes by which it may grow.

    Returns
    -------
    Report

    Examples
    --------
    >>> import robustconic as rc
    >>> from robustconic.audit import plain_floats
    >>> run(rc.integrate, families=["sliver", "tangent_side"], count=10).worst_digits
    17.0
    >>> run(plain_floats, families="tiny_element", count=10).worst_digits
    0.0
    """
    if not callable(integrator):
        raise TypeError(f"integrator must be callable, not {type(integrator).__name__}")
    count, seed = integer(count, "count", 1), integer(seed, "seed", 0)
    form = Form(shape, cell)
    scope = Scope(form, degree, kinds, where)
    names = [] if families is None and cases is not None else form.select(families)
    chosen: dict[str, list[AnyCase]] = {name: [] for name in names}
    for name in within_degree(names, scope.degree):
        chosen[name] = scope.draw(name, SeededDice(name, seed), count)
    for name, own in from_user(() if cases is None else cases, form).items():
        chosen.setdefault(name, []).extend(filter(scope.holds, own))
    total = sum(map(len, chosen.values()))
    if not total:
        raise ValueError("there is no case to audit: none was given, or degree, kinds or where left them all out")

    done = 0
    reports = {}
    with asking(integrator, isolate, timeout, memory) as ask:
        for name, group in chosen.items():
            found = []
            for outcome in outcomes(ask, form, group, seed):
                found.append(outcome)
                done += 1
                if progress:
                    progress(done, total)
            if found:
                reports[name] = FamilyReport.of(found)
    skipped = tuple(name for name in chosen if name not in reports)
    return Report(name_of(integrator), seed, reports, skipped, shape, cell)


def correct_digits(result: float, expected: float) -> float:
    """Return −log₁₀ of the relative error, from 0 to 17.

    Equal floats have 17 digits. NaN has none, and nor has a wrong answer where 0 or ±inf is right.

    Examples
    --------
    >>> round(correct_digits(1.001, 1.0), 6), correct_digits(0.0, 0.0), correct_digits(1e-300, 0.0)
    (3.0, 17.0, 0.0)
    """
    if result == expected:
        return ALL_DIGITS
    error = abs(result - expected)
    return -math.log10(error / abs(expected)) if error < abs(expected) else 0.0


def truths(form: Form, cases: Sequence[AnyCase], seed: int, trials: int) -> Iterator[tuple[float, float]]:
    """Yield each case's integral, and the fewest of its digits that survive in so many one-ulp changes."""
    for expected, *perturbed in form.true_values(cases, seed, trials).T.tolist() if cases else ():
        yield expected, min(correct_digits(value, expected) for value in perturbed)


def outcomes(ask: Ask, form: Form, cases: Sequence[AnyCase], seed: int) -> Iterator[Outcome]:
    """Ask for each case in turn, and judge the answer."""
    for case, (expected, stable) in zip(cases, truths(form, cases, seed, _PERTURBATIONS), strict=True):
        result, error, fatal = ask(arguments_of(case))
        yield Outcome(case, expected, result, error, correct_digits(result, expected), stable, fatal)
