"""What a search found, and the test that shows it."""

import keyword
import math
import re
import sys
from dataclasses import dataclass
from functools import reduce
from typing import Any

from robustconic.audit.calling import MEMORY, Program, Subject, name_of
from robustconic.audit.forms import Form, arguments_of
from robustconic.audit.loading import Target
from robustconic.audit.report import Outcome
from robustconic.audit.writing import assignments, digits_text, printable, what_came


@dataclass(frozen=True, repr=False)
class Finding:
    """A case on which an integrator crashed, or lost digits that the problem's conditioning does not explain.

    Attributes
    ----------
    case, expected, result, error, digits, stable_digits
        As in `Outcome`.
    snippet : str
        A pytest module whose one test fails until the fault is fixed.
    """

    case: Any
    expected: float
    result: float
    error: str | None
    digits: float
    stable_digits: float
    snippet: str

    def __repr__(self) -> str:
        return f"<Finding: {printable(self.error or f'{digits_text(self.digits)} digits'):.200} on {self.case!r}>"

    def __str__(self) -> str:
        return self.snippet


def written_up(outcome: Outcome, subject: Subject, form: Form, lost: float, timeout: float, memory: float) -> Finding:
    imports, function = _imports(subject)
    arguments = arguments_of(outcome.case)
    needed = max(1, math.ceil(outcome.stable_digits - lost))
    body = assignments(arguments)
    if outcome.fatal:
        # Called directly, the subject would take pytest down with it.
        options = {"shape": form.shape, "cell": form.cell, "memory": memory}
        defaults = {"shape": None, "cell": "triangle", "memory": MEMORY}
        rest = "".join(f", {name}={value!r}" for name, value in options.items() if value != defaults[name])
        rest = f"isolate=True, timeout={timeout:g}{rest}".replace("=inf", '=float("inf")')
        body += [f"report = audit.run({function}, cases=[({', '.join(arguments)})], {rest})"]
        body += ["assert report.worst.error is None"]
    else:
        body += assignments({"expected": outcome.expected})
        body += [f"assert {function}({', '.join(arguments)}) == pytest.approx(expected, rel=1e-{needed}, abs=0)"]
    verdict = f"# The integrator{what_came(outcome.result, outcome.error, outcome.fatal)}"
    if outcome.error is None:
        verdict += (
            f": {digits_text(outcome.digits)} digits, where {digits_text(outcome.stable_digits)} survive one ulp."
        )
    libraries = ["import numpy as np"] * any("np." in line for line in body) + ["import pytest"] * (not outcome.fatal)
    libraries += ["from robustconic import audit"] * (outcome.fatal or isinstance(subject, Program))
    test = [f"def test_{outcome.case.family}():", *(f"    {line}" for line in [verdict, *body])]
    snippet = "\n".join([*libraries, "", *imports, "", "", *test, ""])
    return Finding(
        outcome.case, outcome.expected, outcome.result, outcome.error, outcome.digits, outcome.stable_digits, snippet
    )


def _imports(subject: Subject) -> tuple[list[str], str]:
    """Return the lines that bring the subject into a test module, and its name there."""
    if isinstance(subject, Program):
        return [f"integrator = audit.command({list(subject.words)!r})"], "integrator"
    module, _, name = name_of(subject).rpartition(":")
    if isinstance(subject, Target) and subject.path:
        lines = ["import runpy", "import sys", "", f"sys.path.insert(0, {str(subject.path.parent)!r})"]
        first, dot, rest = name.partition(".")
        return [*lines, f"integrator = runpy.run_path({str(subject.path)!r})[{first!r}]{dot}{rest}"], "integrator"
    if not _is_dotted_name(f"{module}.{name}") or not (isinstance(subject, Target) or _is_at(subject, module, name)):
        return [f"# Import {printable(name)} here, as integrator."], "integrator"
    if "." in name or name.startswith("test") or name in ("f", "g", "a", "b", "r", "triangle", "cell", "expected"):
        first, dot, rest = name.partition(".")
        return [f"from {module} import {first} as subject"], f"subject{dot}{rest}"
    return [f"from {module} import {name}"], name


def _is_dotted_name(text: str) -> bool:
    return all(re.fullmatch(r"[^\W\d]\w*", part) and not keyword.iskeyword(part) for part in text.split("."))


def _is_at(subject: Subject, module: str, name: str) -> bool:
    found: object = reduce(lambda owner, part: getattr(owner, part, None), name.split("."), sys.modules.get(module))
    return module != "__main__" and found is subject
