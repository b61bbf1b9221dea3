"""Search for inputs on which robustconic breaks its promises. The exit status is 1 if any is found."""

import argparse
import math
import secrets
import sys
from pathlib import Path

from fuzz import corpus
from fuzz.campaign import Campaign
from fuzz.rounds import ENGINES, PROPERTIES, play


def main(arguments=None):
    options = _parse(arguments)
    campaign = Campaign(options.only, options.seed, options.corpus)
    print(f"Seed {options.seed}", flush=True)
    interrupted = False
    try:
        if options.round is None:
            seconds = options.seconds or (math.inf if options.rounds or options.cases or options.compared else 60)
            budgets = seconds, options.rounds or math.inf, options.cases, options.compared
            _follow(campaign, campaign.run(options.processes, *budgets))
        else:
            for name in options.only:
                campaign.record(name, play(name, options.seed, options.round))
    except KeyboardInterrupt:
        interrupted = True
    print(campaign.summary())
    return 1 if campaign.problems else 130 if interrupted else 0


def _follow(campaign, clock):
    """Show progress: in place on a terminal, and a line each half minute in a log."""
    on_terminal, next_line = sys.stderr.isatty(), 30
    for seconds in clock:
        counts = f"{campaign.cases:,} cases, {campaign.compared:,} engine against engine"
        line = f"{seconds:.0f} s: {counts}, {len(campaign.problems)} failures"
        if on_terminal:
            print(f"\r{line}", end="", file=sys.stderr, flush=True)
        elif seconds >= next_line:
            print(line, file=sys.stderr, flush=True)
            next_line = seconds + 30
    if on_terminal:
        print(file=sys.stderr)


def _parse(arguments):
    parser = argparse.ArgumentParser(prog="python -m fuzz", description=__doc__)
    parser.add_argument("--seconds", type=positive, help="stop after this time (default: 60, if no budget is given)")
    parser.add_argument("--cases", type=positive, default=0, help="stop after this many cases in all")
    parser.add_argument("--compared", type=positive, default=0, help="... and this many engine against engine")
    parser.add_argument("--rounds", type=positive, help="stop after this many rounds of each property")
    parser.add_argument("--seed", type=int, default=secrets.randbelow(10**6), help="default: a new one")
    parser.add_argument("--processes", type=positive, default=1, help="default: 1")
    parser.add_argument("--only", nargs="+", choices=PROPERTIES, default=list(PROPERTIES), help="default: all")
    parser.add_argument("--round", type=int, help="repeat the round of this number, in this process")
    parser.add_argument("--corpus", type=Path, default=corpus.FOLDER, help="the folder for failures")
    options = parser.parse_args(arguments)
    if not options.corpus.is_dir():
        parser.error(f"--corpus: there is no folder {options.corpus}")
    if options.compared and not any(PROPERTIES[name].kind == ENGINES for name in options.only):
        parser.error("--compared: none of the properties in --only holds one engine against the other")
    return options


def positive(text):
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


if __name__ == "__main__":
    sys.exit(main())
