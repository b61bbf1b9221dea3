"""What an audit found, and its terminal and JSON forms."""

import math
import os
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from robustconic.audit import writing
from robustconic.audit.baseline import lost_digits
from robustconic.audit.forms import Form, arguments_of, between_of, corners_of
from robustconic.audit.writing import counted, digits_text, printable, to_number

ALL_DIGITS = 17.0
_FORMAT = "robustconic audit"


@dataclass(frozen=True)
class Outcome:
    """What the integrator did on one case.

    Attributes
    ----------
    case : Case or Call
    expected : float
        The correctly rounded integral.
    result : float
        The integrator's answer; NaN if it crashed.
    error : str or None
        The exception, the signal or the limit that was passed, if it crashed.
    digits : float
        The result's correct digits, from 0 to 17.
    stable_digits : float
        The digits of the true integral that survive a one-ulp change of the inputs.
    fatal : bool
        Whether the crash was more than an exception, so that only isolation let the audit go on.
    """

    case: Any
    expected: float
    result: float
    error: str | None
    digits: float
    stable_digits: float
    fatal: bool = False

    @property
    def snippet(self) -> str:
        """Python that sets up the case, with what was expected and what came."""
        lines = ["import numpy as np", "", *writing.assignments({**arguments_of(self.case), "expected": self.expected})]
        return "\n".join([*lines, f"# The integrator{writing.what_came(self.result, self.error, self.fatal)}"])


@dataclass(frozen=True)
class FamilyReport:
    """An integrator's record on one family.

    Attributes
    ----------
    sizes, digits, stable_digits : tuple of float
        For each case: the longer edge of the cell's bounding box, the correct digits, and the digits of the true
        integral that survive a one-ulp change of the inputs.
    crashes : int
        Cases that raised an exception, or that ended the integrator's process or passed its limits.
    nans : int
        Cases that returned NaN, or an infinity that was not the answer.
    worst : Outcome
        The case with the fewest digits, and among those the best conditioned.
    causes : tuple of (int, Outcome)
        For each cause of a crash: how often it came, and the first time.
    """

    sizes: tuple[float, ...]
    digits: tuple[float, ...]
    stable_digits: tuple[float, ...]
    crashes: int
    nans: int
    worst: Outcome
    causes: tuple[tuple[int, Outcome], ...] = ()

    @classmethod
    def of(cls, outcomes: Sequence[Outcome]) -> Self:
        """Summarize one or more outcomes."""
        return cls(
            tuple(max(max(axis) - min(axis) for axis in corners_of(o.case).T.tolist()) for o in outcomes),
            tuple(o.digits for o in outcomes),
            tuple(o.stable_digits for o in outcomes),
            sum(o.error is not None for o in outcomes),
            sum(o.error is None and not math.isfinite(o.result) and o.result != o.expected for o in outcomes),
            min(outcomes, key=_badness),
            writing.by_cause((1, outcome) for outcome in outcomes),
        )

    @property
    def count(self) -> int:
        return len(self.digits)

    @property
    def median_digits(self) -> float:
        return statistics.median(self.digits)

    @property
    def worst_digits(self) -> float:
        return self.worst.digits

    @property
    def median_stable_digits(self) -> float:
        return statistics.median(self.stable_digits)

    @property
    def worst_stable_digits(self) -> float:
        return min(self.stable_digits)

    @property
    def unstable(self) -> int:
        """The number of cases that lost three digits more than a one-ulp change of their inputs would."""
        return sum(got < stable - 3 for got, stable in zip(self.digits, self.stable_digits, strict=True))


@dataclass(frozen=True, repr=False)
class Report:
    """The result of `run`. Printed, it is a table and the worst case.

    Attributes
    ----------
    subject : str
        The integrator's name.
    seed : int
    families : dict of str to FamilyReport
    skipped : tuple of str
        Families with no case that the integrator supports.
    shape : str or None
    cell : str
        As given to `run`.

    Examples
    --------
    >>> from robustconic import audit
    >>> report = audit.run(lambda f, triangle, g: 1 / 0, families="generic", count=3)
    >>> report.families["generic"].crashes, report.worst.error
    (3, 'ZeroDivisionError: division by zero')
    """

    subject: str
    seed: int
    families: dict[str, FamilyReport]
    skipped: tuple[str, ...]
    shape: str | None = None
    cell: str = "triangle"

    @property
    def count(self) -> int:
        """The number of cases."""
        return sum(family.count for family in self.families.values())

    @property
    def worst(self) -> Outcome:
        """The case with the fewest digits, and among those the best conditioned."""
        return min((family.worst for family in self.families.values()), key=_badness)

    @property
    def worst_digits(self) -> float:
        """The fewest correct digits of any case, from 0 to 17. A crash or NaN has 0."""
        return self.worst.digits

    @property
    def causes(self) -> tuple[tuple[int, Outcome], ...]:
        """For each cause of a crash, the commonest first: how often it came, and the first time."""
        return writing.by_cause(cause for family in self.families.values() for cause in family.causes)

    def losses(self, baseline: Self) -> dict[str, str]:
        """Return the families that have lost digits since an audit of the same cases, each with what it lost."""
        if (before := Form(baseline.shape, baseline.cell)) != (now := Form(self.shape, self.cell)):
            raise ValueError(f"the baseline is an audit of {before}, and this is one of {now}")
        return lost_digits(self, baseline)

    def __repr__(self) -> str:
        return f"<Report on {self.subject}: {counted(self.count)}, {digits_text(self.worst_digits)} digits at worst>"

    def __str__(self) -> str:
        names = [printable(name) for name in self.families]
        indent = max(map(len, ["family", *names]))
        lines = [
            f"Audit of {printable(self.subject)}: {counted(self.count)}, seed {self.seed}",
            "",
            f"{'':{indent}}{'correct digits':>24}{'survive 1 ulp':>16}",
            _row("family", indent, ["cases", "median", "worst", "median", "worst", "crashes", "NaNs", "unstable"]),
            *(_row(name, indent, cells(family)) for name, family in zip(names, self.families.values(), strict=True)),
            "",
            "unstable: cases that lost 3 digits more than a one-ulp change of their inputs explains",
        ]
        lines += writing.crash_lines(self.causes)
        if self.skipped:
            lines.append(f"No supported case in: {printable(', '.join(self.skipped))}")
        worst = self.worst
        if worst.digits == ALL_DIGITS:
            return "\n".join([*lines, "Every result was correctly rounded."])
        summary = f"{digits_text(worst.digits)} digits, where {digits_text(worst.stable_digits)} survive one ulp"
        return "\n".join([*lines, "", f"Worst case ({printable(worst.case.family)}): {summary}", "", worst.snippet])

    def to_html(self, path: str | os.PathLike[str]) -> None:
        """Write one self-contained page, with plots and each family's worst case. This needs Matplotlib."""
        from robustconic.audit.page import render

        writing.write(path, render(self))

    def to_json(self, path: str | os.PathLike[str]) -> None:
        """Write the report as strict JSON. Numbers that are not finite become "nan", "inf" and "-inf"."""
        document = {
            "subject": self.subject,
            "shape": self.shape,
            "cell": self.cell,
            "seed": self.seed,
            "count": self.count,
            "worst_digits": self.worst_digits,
            "skipped": self.skipped,
            "families": {name: _family_to_json(family) for name, family in self.families.items()},
        }
        writing.write_json(path, _FORMAT, document)

    @classmethod
    def from_json(cls, path: str | os.PathLike[str]) -> Self:
        """Read a report that `to_json` wrote."""
        with writing.reading(path, _FORMAT) as document:
            form = Form(document.get("shape"), document.get("cell", "triangle"))
            families = {name: _family_from_json(name, family, form) for name, family in document["families"].items()}
            subject, seed = str(document["subject"]), int(document["seed"])
            return cls(subject, seed, families, tuple(document["skipped"]), form.shape, form.cell)


def cells(family: FamilyReport) -> list[str]:
    """Return a family's row of the table."""
    digits = family.median_digits, family.worst_digits, family.median_stable_digits, family.worst_stable_digits
    return [str(family.count), *map(digits_text, digits), *map(str, (family.crashes, family.nans, family.unstable))]


def _row(name: str, indent: int, texts: list[str]) -> str:
    return name.ljust(indent) + "".join(map(str.rjust, texts, (8, 9, 7, 9, 7, 9, 6, 10)))


def _badness(outcome: Outcome) -> tuple[float, float]:
    return outcome.digits, -outcome.stable_digits


def _family_to_json(family: FamilyReport) -> dict[str, Any]:
    summary = "count median_digits worst_digits median_stable_digits worst_stable_digits crashes nans unstable"
    return {name: getattr(family, name) for name in summary.split()} | {
        "worst": _outcome_to_json(family.worst),
        "causes": [{"count": count} | _outcome_to_json(outcome) for count, outcome in family.causes],
        **{name: list(map(to_number, getattr(family, name))) for name in ("sizes", "digits", "stable_digits")},
    }


def _outcome_to_json(outcome: Outcome) -> dict[str, Any]:
    return (
        {name: writing.listed(value) for name, value in arguments_of(outcome.case).items()}
        | {"between": list(map(to_number, between_of(outcome.case)))}
        | {name: getattr(outcome, name) for name in ("error", "fatal", "snippet")}
        | {name: to_number(getattr(outcome, name)) for name in ("expected", "result", "digits", "stable_digits")}
    )


def _family_from_json(name: str, family: dict[str, Any], form: Form) -> FamilyReport:
    def outcome(stored: dict[str, Any]) -> Outcome:
        lower, upper = map(float, stored["between"])
        case = form.case([stored[key] for key in form.parameters], name, (lower, upper))
        expected, result, digits, stable = (
            float(stored[key]) for key in ("expected", "result", "digits", "stable_digits")
        )
        return Outcome(case, expected, result, stored["error"], digits, stable, bool(stored.get("fatal")))

    sizes, digits, stable = (tuple(map(float, family[key])) for key in ("sizes", "digits", "stable_digits"))
    if not len(sizes) == len(digits) == len(stable) > 0:
        raise ValueError(f"the family {name!r} does not have sizes, digits and stable_digits for each case")
    causes = tuple((int(cause["count"]), outcome(cause)) for cause in family.get("causes", ()))
    crashes, nans = int(family["crashes"]), int(family["nans"])
    return FamilyReport(sizes, digits, stable, crashes, nans, outcome(family["worst"]), causes)
