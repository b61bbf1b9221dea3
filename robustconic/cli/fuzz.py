"""Search for a fault in an integrator, and print a test that shows it."""

import argparse
import sys
import time
from contextlib import redirect_stdout

from robustconic.cli import subject
from robustconic.cli.terminal import Progress, note

_LOG_SECONDS = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    subject.add_arguments(parser)
    parser.add_argument("--seconds", type=subject.positive, default=60, metavar="N", help="how long (default: 60)")
    parser.add_argument(
        "--lost",
        type=subject.positive,
        default=3,
        metavar="N",
        help="a fault loses over this many digits more than conditioning explains (default: 3)",
    )


def run(options: argparse.Namespace) -> int:
    from robustconic import audit
    from robustconic.audit.writing import counted

    with Progress() as progress, redirect_stdout(sys.stderr):
        logged = time.monotonic()

        def advance(cases: int, lost: float) -> None:
            nonlocal logged
            progress.stage = f"{counted(cases)}, at most {lost:.1f} digits lost beyond conditioning"
            if time.monotonic() > logged + _LOG_SECONDS and not sys.stderr.isatty():
                logged = time.monotonic()
                note(progress.stage)

        given = subject.keywords(options) | {"seconds": options.seconds, "lost": options.lost}
        finding = audit.search(subject.load(options), progress=advance, **given)
    if finding is None:
        print(f"Nothing found in {progress.stage}.")
        return 0
    note(f"found a fault in the family {finding.case.family}; this test fails until it is fixed")
    if finding.error is not None and finding.case.family == "generic":
        note(f"nothing is hard about that case: {subject.form_hint(options, options.shape, options.cell)}")
    subject.show(finding)
    return 1
