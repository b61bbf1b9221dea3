"""Running an integrator, and counting its correct digits."""

import math
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robustconic.arguments import integer
from robustconic.audit import selection
from robustconic.audit.report import ALL_DIGITS, FamilyReport, Outcome, Report
from robustconic.families import Case
from robustconic.families.algebra import width
from robustconic.families.catalogue import select, select_kinds, within_degree
from robustconic.geometry.predicates import classify
from robustconic.integrals import integrate
from robustconic.kinds import ConicKind

Floats = NDArray[np.float64]
Integrator = Callable[..., Any]

_PERTURBATIONS = 5


def run(
    integrator: Integrator,
    *,
    families: str | Iterable[str] | None = None,
    count: int = 200,
    seed: int = 0,
    cases: Iterable[object] | None = None,
    degree: int | None = None,
    kinds: ConicKind | str | Iterable[ConicKind | str] | None = None,
    where: Callable[[Case], bool] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Report:
    """Compare an integrator with the correctly rounded integrals, over families of hard cases.

    Parameters
    ----------
    integrator : callable
        ``integrator(f, triangle, g)`` returns the integral of g over the triangle's part where f ≥ 0. It gets fresh
        float64 arrays: the six coefficients of f, a (3, 2) triangle, and g's coefficients of 1, x, y, x², xy, y², …
        An exception counts as a crash. Warnings are ignored.
    families : str or iterable of str, optional
        Names from `robustconic.families.NAMES`. By default all, or none if `cases` is given.
    count : int
        Cases from each family.
    seed : int
    cases : iterable, optional
        Your own cases: each a `Case`, ``(f, triangles)``, ``(f, triangles, g)``, or a mapping with a `Case`'s fields,
        in any form that `integrate` takes. They are rounded to float64 coefficients, and the truth is that of the
        rounded case. A case with a region other than f ≥ 0 passes ``between=`` to the integrator.
    degree : int, optional
        The highest degree of g that the integrator supports; 0 if it only finds areas. The families' integrands are
        cut down to it, and own cases above it are left out.
    kinds : ConicKind, its name, or an iterable of them, optional
        The kinds of conic that the integrator supports.
    where : callable, optional
        Any further condition on a `Case`.
    progress : callable, optional
        Called with the number of cases done and their total.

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
    degree = None if degree is None else integer(degree, "degree", 0)
    wanted = select_kinds(kinds)

    def supported(case: Case) -> bool:
        return _within(case.g, degree) and (kinds is None or classify(case.f) in wanted) and (not where or where(case))

    names = [] if families is None and cases is not None else select(families)
    chosen: dict[str, list[Case]] = {name: [] for name in names}
    for name in within_degree(names, degree):
        chosen[name] = selection.from_family(name, count, seed, degree, supported)
    for name, own in selection.from_user(() if cases is None else cases).items():
        chosen.setdefault(name, []).extend(filter(supported, own))
    total = sum(map(len, chosen.values()))
    if not total:
        raise ValueError("there is no case to audit: none was given, or degree, kinds or where left them all out")

    done = 0
    reports = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for name, group in chosen.items():
            outcomes = []
            for outcome in _outcomes(integrator, group, seed):
                outcomes.append(outcome)
                done += 1
                if progress:
                    progress(done, total)
            if outcomes:
                reports[name] = FamilyReport.of(outcomes)
    return Report(_name_of(integrator), seed, reports, tuple(name for name in chosen if name not in reports))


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


def _within(g: Floats, degree: int | None) -> bool:
    if degree == 0:
        return np.array_equal(g, [1])
    return degree is None or not g[width(degree) :].any()


def _name_of(integrator: Integrator) -> str:
    named = integrator if hasattr(integrator, "__qualname__") else type(integrator)
    return f"{getattr(named, '__module__', None) or 'builtins'}:{named.__qualname__}"


def _outcomes(integrator: Integrator, cases: Sequence[Case], seed: int) -> Iterable[Outcome]:
    if not cases:
        return
    for case, (expected, *perturbed) in zip(cases, _true_values(cases, seed).T.tolist(), strict=True):
        result, error = _attempt(integrator, case)
        stable = min(correct_digits(value, expected) for value in perturbed)
        yield Outcome(case, expected, result, error, correct_digits(result, expected), stable)


def _attempt(integrator: Integrator, case: Case) -> tuple[float, str | None]:
    options = {} if case.between == (0, math.inf) else {"between": case.between}
    try:
        result = np.asarray(integrator(case.f.copy(), case.triangle.copy(), case.g.copy(), **options))
        if result.size != 1 or result.dtype.kind not in "fiuO":
            raise TypeError(f"the integrator returned {result.tolist()!r:.80}, which is not one real number")
        return float(result.item()), None
    except (Exception, SystemExit) as error:
        return math.nan, f"{type(error).__name__}: {error}"


def _true_values(cases: Sequence[Case], seed: int) -> Floats:
    """Return the cases' integrals in the first row, and in each further row their integrals after a one-ulp change."""
    g = np.zeros((len(cases), max(len(case.g) for case in cases)))
    for row, case in zip(g, cases, strict=True):
        row[: len(case.g)] = case.g
    generator = np.random.default_rng(seed)

    def with_neighbours(numbers: Floats) -> Floats:
        # Zeros stay: they are structure, which rounding does not disturb.
        towards = generator.choice([-1, 1], (_PERTURBATIONS, *numbers.shape)) * np.finfo(float).max
        # Random directions often keep a mirror symmetry, and with it an exact zero. Moving everything up never does.
        towards[0] = np.finfo(float).max
        with np.errstate(under="ignore"):
            return np.concatenate([[numbers], np.where(numbers == 0, 0, np.nextafter(numbers, towards))])

    f, triangles = np.array([case.f for case in cases]), np.array([case.triangle for case in cases])
    lower, upper = np.array([case.between for case in cases]).T
    return np.asarray(integrate(*map(with_neighbours, (f, triangles, g)), between=(lower, upper)))
