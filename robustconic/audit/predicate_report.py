"""What an audit of a predicate found, and its terminal and JSON forms."""

import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, Self

import numpy as np

from robustconic.audit import writing
from robustconic.audit.baseline import shared_families
from robustconic.audit.writing import counted, printable
from robustconic.families import Call
from robustconic.families.call import as_floats
from robustconic.families.predicate_families import PREDICATES

_FORMAT = "robustconic predicate audit"


@dataclass(frozen=True)
class WrongAnswer:
    """A case that the predicate got wrong.

    Attributes
    ----------
    case : Call
        ``function(*case)`` repeats it.
    expected : int
    result : float or bool
        The subject's answer; NaN if it crashed.
    error : str or None
    fatal : bool
        As in `Outcome`.
    """

    case: Call
    expected: int
    result: float
    error: str | None = None
    fatal: bool = False

    @property
    def snippet(self) -> str:
        """Python that sets up the case, with what was expected and what came."""
        lines = writing.assignments({**self.case.arguments, "expected": self.expected})
        whole = isinstance(self.result, float) and self.result.is_integer() and abs(self.result) < 128
        came = writing.what_came(int(self.result) if whole else self.result, self.error, self.fatal)
        return "\n".join([*lines, f"# The predicate{came}"])


@dataclass(frozen=True)
class PredicateFamily:
    """A predicate's record on one family.

    Attributes
    ----------
    count, wrong, crashes : int
        A crash counts as wrong too.
    smallest : WrongAnswer or None
        The wrong answer whose numbers are the shortest to write. A crash is taken only if there is no other.
    causes : tuple of (int, WrongAnswer)
        For each cause of a crash: how often it came, and the smallest such case.
    """

    count: int
    wrong: int
    smallest: WrongAnswer | None
    causes: tuple[tuple[int, WrongAnswer], ...] = ()

    @classmethod
    def of(cls, count: int, wrong: Sequence[WrongAnswer]) -> Self:
        """Summarize the wrong answers among so many cases."""
        ranked = sorted(wrong, key=_size)
        return cls(count, len(ranked), ranked[0] if ranked else None, writing.by_cause((1, one) for one in ranked))

    @property
    def crashes(self) -> int:
        return sum(count for count, _ in self.causes)


@dataclass(frozen=True)
class UlpGrid:
    """The answers as two numbers of a case move by whole ulps. The case itself is in the middle.

    Attributes
    ----------
    labels : (str, str)
        The numbers that move along a row, and from row to row.
    steps : (float, float)
    expected, results : tuple of rows
        A result is None where the subject crashed, or said what is no answer of this predicate.
    """

    labels: tuple[str, str]
    steps: tuple[float, float]
    expected: tuple[tuple[int, ...], ...]
    results: tuple[tuple[int | None, ...], ...]


@dataclass(frozen=True, repr=False)
class PredicateReport:
    """The result of `predicate`. Printed, it is a table and the smallest wrong case.

    Attributes
    ----------
    subject, predicate : str
    seed : int
    families : dict of str to PredicateFamily
    grid : UlpGrid or None
        The floats about `smallest`.
    """

    subject: str
    predicate: str
    seed: int
    families: dict[str, PredicateFamily]
    grid: UlpGrid | None = None

    @property
    def count(self) -> int:
        """The number of cases."""
        return sum(family.count for family in self.families.values())

    @property
    def wrong(self) -> int:
        """The number of wrong answers, crashes included."""
        return sum(family.wrong for family in self.families.values())

    @property
    def smallest(self) -> WrongAnswer | None:
        """The wrong answer whose numbers are the shortest to write, if there is one."""
        return min((family.smallest for family in self.families.values() if family.smallest), key=_size, default=None)

    @property
    def causes(self) -> tuple[tuple[int, WrongAnswer], ...]:
        """For each cause of a crash, the commonest first: how often it came, and one such case."""
        return writing.by_cause(cause for family in self.families.values() for cause in family.causes)

    def losses(self, baseline: Self) -> dict[str, str]:
        """Return the families with more wrong answers than in an audit of the same cases, each with the counts."""
        if (self.predicate, self.seed) != (baseline.predicate, baseline.seed):
            raise ValueError(f"the baseline has other cases: it is of {baseline.predicate}, with seed {baseline.seed}")
        losses = {}
        for name in shared_families(self.families, baseline.families):
            now, before = self.families[name], baseline.families[name]
            if now.count != before.count:
                raise ValueError(f"the baseline has {counted(before.count)} in the family {name!r}, not {now.count:,}")
            if now.wrong > before.wrong:
                losses[name] = f"{now.wrong:,} wrong, up from {before.wrong:,}"
        return losses

    def __repr__(self) -> str:
        return f"<Report on {self.subject} as {self.predicate}: {self.wrong:,} wrong in {counted(self.count)}>"

    def __str__(self) -> str:
        rows = [(name, family.count, family.wrong, family.crashes) for name, family in self.families.items()]
        indent = max(map(len, ["family", *self.families]))
        lines = [f"Audit of {printable(self.subject)} as {self.predicate}: {counted(self.count)}, seed {self.seed}", ""]
        for name, *counts in [("family", "cases", "wrong", "crashes"), *rows]:
            lines.append(printable(str(name)).ljust(indent) + "".join(f"{count:>9}" for count in counts))
        lines += [*writing.crash_lines(self.causes), ""]
        if not (smallest := self.smallest):
            return "\n".join([*lines, "Every answer was right."])
        summary = f"{self.wrong:,} wrong. The smallest ({printable(smallest.case.family)}):"
        return "\n".join([*lines, summary, "", smallest.snippet])

    def to_html(self, path: str | os.PathLike[str]) -> None:
        """Write one self-contained page, with a picture of the ulp grid. This needs Matplotlib."""
        from robustconic.audit.predicate_page import render

        writing.write(path, render(self))

    def to_json(self, path: str | os.PathLike[str]) -> None:
        """Write the report as strict JSON."""
        document = {name: getattr(self, name) for name in ("subject", "predicate", "seed", "count", "wrong")} | {
            "smallest": _answer_to_json(self.smallest),
            "families": {name: _family_to_json(family) for name, family in self.families.items()},
            "grid": asdict(self.grid) if self.grid else None,
        }
        writing.write_json(path, _FORMAT, document)

    @classmethod
    def from_json(cls, path: str | os.PathLike[str]) -> Self:
        """Read a report that `to_json` wrote."""
        with writing.reading(path, _FORMAT) as document:
            if (predicate := document["predicate"]) not in PREDICATES:
                raise ValueError(f"there is no predicate named {predicate!r}")
            families = {name: _family_from_json(name, family) for name, family in document["families"].items()}
            grid = document["grid"] and UlpGrid(**{key: _tuples(value) for key, value in document["grid"].items()})
            return cls(str(document["subject"]), predicate, int(document["seed"]), families, grid)


def _size(wrong: WrongAnswer) -> tuple[bool, int]:
    return wrong.error is not None, len(repr(wrong.case))


def _family_to_json(family: PredicateFamily) -> dict[str, Any]:
    return {name: getattr(family, name) for name in ("count", "wrong", "crashes")} | {
        "smallest": _answer_to_json(family.smallest),
        "causes": [{"count": count, **(_answer_to_json(wrong) or {})} for count, wrong in family.causes],
    }


def _answer_to_json(wrong: WrongAnswer | None) -> dict[str, Any] | None:
    if wrong is None:
        return None
    named = {name: getattr(wrong, name) for name in ("expected", "error", "fatal", "snippet")}
    return {"arguments": dict(wrong.case.arguments), "result": writing.to_number(wrong.result)} | named


def _family_from_json(name: str, family: dict[str, Any]) -> PredicateFamily:
    def answer(stored: dict[str, Any]) -> WrongAnswer:
        case = Call({key: as_floats(np.array(value, float)) for key, value in stored["arguments"].items()}, name)
        result = stored["result"] if isinstance(stored["result"], bool) else float(stored["result"])
        return WrongAnswer(case, int(stored["expected"]), result, stored["error"], bool(stored["fatal"]))

    causes = tuple((int(cause["count"]), answer(cause)) for cause in family["causes"])
    smallest = answer(family["smallest"]) if family["smallest"] else None
    return PredicateFamily(int(family["count"]), int(family["wrong"]), smallest, causes)


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value
