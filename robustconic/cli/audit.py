"""Count an integrator's correct digits, or a predicate's wrong answers, over families of hard cases."""

import argparse
import importlib
import json
import re
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from robustconic._files import check_destination, json_fault
from robustconic.cli import subject
from robustconic.cli.terminal import Progress, note

# A byte-order mark also stands inside a file that was joined from several.
_NOT_BLANK = re.compile(r"[^\s\ufeff]")
_FOR_INTEGRATORS = ("shape", "cell", "degree", "kinds", "cases", "min_digits")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    subject.add_arguments(parser)
    parser.add_argument("--predicate", metavar="NAME", help="it is this predicate, such as orientation")
    parser.add_argument(
        "--count", type=int, metavar="N", help="cases from each family (default: 200); of a predicate, in all (2000)"
    )
    parser.add_argument("--cases", metavar="FILE", help="your own cases: JSON objects with f, triangle and g")
    parser.add_argument("--html", metavar="FILE", help="write a self-contained page with pictures")
    parser.add_argument("--json", metavar="FILE", help="write the report as JSON")
    parser.add_argument("--min-digits", type=float, metavar="N", help="exit with 1 if any case has fewer digits")
    parser.add_argument("--max-wrong", type=int, metavar="N", help="exit with 1 if a predicate is wrong more often")
    parser.add_argument("--baseline", metavar="OLD.json", help="exit with 1 if a family is worse than in that report")


def run(options: argparse.Namespace) -> int:
    from robustconic import audit

    _check(options)
    given = subject.keywords(options) | ({} if options.count is None else {"count": options.count})
    if options.cases is not None:
        given["cases"] = _read_cases(options.cases)
    baseline = None
    if options.baseline is not None:
        baseline = (audit.Report if options.predicate is None else audit.PredicateReport).from_json(options.baseline)
        given = _as_in(baseline, options) | given

    with Progress() as progress, redirect_stdout(sys.stderr):

        def advance(done: int, total: int) -> None:
            progress.stage = f"{done:,} of {total:,} cases"

        report: Any
        if options.predicate is None:
            report = audit.run(subject.load(options), progress=advance, **given)
        else:
            report = audit.predicate(options.predicate, subject.load(options), progress=advance, **given)
    subject.show(report)
    if options.predicate is None and all(family.crashes == family.count for family in report.families.values()):
        note(f"the subject answered no case: {subject.form_hint(options, report.shape, report.cell)}")
    shortfalls = _shortfalls(report, baseline, options)
    # A gate that fails must fail again, so a worse report does not replace its own baseline.
    if options.json is not None and not (shortfalls and baseline and _is_same_file(options.json, options.baseline)):
        report.to_json(options.json)
    if options.html is not None:
        with Progress() as progress:
            progress.stage = "drawing the worst cases"
            report.to_html(options.html)
    for shortfall in shortfalls:
        note(shortfall)
    return int(bool(shortfalls))


def _check(options: argparse.Namespace) -> None:
    for name in ("max_wrong",) if options.predicate is None else _FOR_INTEGRATORS:
        if getattr(options, name) is not None:
            relation = "needs" if options.predicate is None else "does not go with"
            raise ValueError(f"--{name.replace('_', '-')} {relation} --predicate")
    if options.min_digits is not None and not 0 <= options.min_digits <= 17:
        raise ValueError(f"--min-digits must be from 0 to 17, not {options.min_digits:g}")
    if options.max_wrong is not None and options.max_wrong < 0:
        raise ValueError(f"--max-wrong must not be negative, not {options.max_wrong}")
    # Whatever would stop the report from being written should stop the audit from being run.
    for path in (options.html, options.json):
        if path is not None:
            check_destination(path)
    if options.html is not None:
        importlib.import_module("robustconic.audit.markup")


def _as_in(baseline: Any, options: argparse.Namespace) -> dict[str, Any]:
    """Return the options that draw the baseline's cases again."""
    from robustconic.audit.forms import Form

    if options.seed not in (None, baseline.seed):
        raise ValueError(f"--seed is {options.seed}, and the baseline was made with seed {baseline.seed}")
    if options.predicate is not None:
        chosen = list(baseline.families) if options.families is None else options.families
        count = sum(family.count for name, family in baseline.families.items() if name in chosen)
        same = {"families": chosen, "count": count or 1} if options.predicate == baseline.predicate else {}
        return {"seed": baseline.seed} | same
    form = Form(options.shape or baseline.shape, options.cell or baseline.cell)
    drawn = {name: baseline.families[name].count for name in form.select(None) if name in baseline.families}
    same = {"families": list(drawn), "count": max(drawn.values())} if drawn else {}
    if not drawn and options.cases is None:
        raise ValueError("the baseline was made with --cases; give those cases again")
    return {"seed": baseline.seed, "shape": form.shape, "cell": form.cell} | same


def _shortfalls(report: Any, baseline: Any, options: argparse.Namespace) -> list[str]:
    from robustconic.audit.writing import digits_text, printable

    found = []
    if options.min_digits is not None and report.worst_digits < options.min_digits:
        digits = digits_text(report.worst_digits)
        found.append(f"the worst case has {digits} correct digits, fewer than {options.min_digits:g}")
    if options.max_wrong is not None and report.wrong > options.max_wrong:
        found.append(f"{report.wrong:,} answers were wrong, more than {options.max_wrong:,}")
    if baseline is not None:
        losses = report.losses(baseline)
        found += [f"{printable(name)} is worse than in the baseline: {loss}" for name, loss in losses.items()]
        if not losses:
            note("no family is worse than in the baseline")
        if unmatched := [
            name
            for name in {**report.families, **baseline.families}
            if (name in report.families) != (name in baseline.families)
        ]:
            note(f"not compared, being in only one of the two audits: {printable(', '.join(unmatched))}")
    return found


def _is_same_file(first: str, second: str) -> bool:
    return Path(first).resolve() == Path(second).resolve()


def _read_cases(path: str) -> list[object]:
    """Read JSON objects that follow one another, or stand in a list."""
    data = Path(path).read_bytes()
    cases: list[object] = []
    try:
        text, decoder, end = data.decode(json.detect_encoding(data)), json.JSONDecoder(), 0
        while start := _NOT_BLANK.search(text, end):
            value, end = decoder.raw_decode(text, start.start())
            found = value if isinstance(value, list) else [value]
            if not all(isinstance(case, dict) for case in found):
                raise json.JSONDecodeError("Expecting an object with a case's arguments", text, start.start())
            cases += found
    except json.JSONDecodeError as error:
        cause = json_fault(error)
        raise ValueError(f"cannot read line {error.lineno} of {path}, at column {error.colno}: {cause}") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ValueError(f"line {line} of {path} is not {error.encoding.upper()}; save the file as UTF-8") from None
    except (ValueError, RecursionError) as error:
        raise ValueError(f"cannot read {path}: {error}") from None
    if not cases:
        raise ValueError(f"{path} holds no case")
    return cases
