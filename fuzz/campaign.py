"""A campaign: rounds of the properties, shared among processes until the budget is spent."""

import faulthandler
import multiprocessing
import signal
import sys
import time
from collections import Counter
from concurrent.futures import FIRST_COMPLETED, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool

from fuzz import corpus, reach
from fuzz.rounds import ENGINES, KINDS, PROPERTIES, Tally, play

# For a loop in compiled code, which a check's own time limit cannot interrupt. Shrinking takes a few minutes at most.
_HANG_SECONDS = 600
# The share of the property with the cheapest cases, for as long as a budget is short of such cases.
_CATCHING_UP = 500


class Campaign:
    def __init__(self, names, seed, folder):
        self.seed, self.folder = seed, folder
        self.tallies = {name: Tally() for name in names}
        self.started = Counter()
        self.problems = []

    @property
    def cases(self):
        return sum(tally.cases for tally in self.tallies.values())

    @property
    def compared(self):
        return self.of_kind(ENGINES).cases

    def of_kind(self, *kinds):
        total = Tally()
        for name, tally in self.tallies.items():
            if PROPERTIES[name].kind in kinds:
                total.add(tally)
        return total

    def run(self, processes, seconds, rounds, cases, compared):
        """Run until the seconds or the rounds are spent, or both counts of cases, if either is given, are reached.

        A property rests after its first failure.
        """
        start = time.monotonic()
        running = {}
        with ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"), _prepare_worker) as pool:
            try:
                while True:
                    behind = self._behind(cases, compared)
                    within_budget = time.monotonic() - start < seconds and (behind or not (cases or compared))
                    while within_budget and len(running) < processes and (name := self._next(rounds, behind)):
                        running[pool.submit(_play_watched, name, self.seed, self.started[name])] = (
                            name,
                            self.started[name],
                        )
                        self.started[name] += 1
                    if not running:
                        break
                    for future in wait(running, return_when=FIRST_COMPLETED).done:
                        self.record(running[future][0], future.result())
                        del running[future]
                    yield time.monotonic() - start
            except BrokenProcessPool:
                for name, number in running.values():
                    self.problems.append(
                        "A process crashed or hung. To repeat a round that was running:\n"
                        f"  python -m fuzz --only {name} --seed {self.seed} --round {number}"
                    )

    def _behind(self, cases, compared):
        """Return the properties that would most quickly bring the cases that are still wanted."""
        failed = {
            name: bool(tally.failures) for name, tally in self.tallies.items() if PROPERTIES[name].kind == ENGINES
        }
        # A property rests after a failure, and without the cheapest one the count is out of reach.
        is_hopeless = failed.get("areas", all(failed.values()))
        to_compare = 0 if is_hopeless else max(compared - self.compared, 0)
        wanted = {"areas": to_compare, "swarms": cases - self.cases - to_compare}
        return {name for name, count in wanted.items() if count > 0}

    def _next(self, rounds, behind):
        """Return the property that is furthest behind its share of the time."""

        def usage(name):
            share = _CATCHING_UP if name in behind else PROPERTIES[name].share
            return self.tallies[name].seconds / share, self.started[name]

        waiting = [name for name, tally in self.tallies.items() if not tally.failures and self.started[name] < rounds]
        return min(waiting, key=usage, default=None)

    def record(self, name, tally):
        self.tallies[name].add(tally)
        for failure in tally.failures:
            self.problems.append(f"{name}: {failure.message}\n  saved as {corpus.save(failure, self.folder)}")

    def summary(self):
        lines = [f"{'property':22}{'cases':>11}{'CPU s':>8}{'failures':>10}"]
        for name, tally in self.tallies.items():
            closest = "" if tally.closest is None else f"   the error reached {tally.closest:.6g} of the radius"
            lines.append(_row(name, tally) + closest)
        total = self.of_kind(*KINDS)
        lines += ["", *(_row(kind, self.of_kind(kind)) for kind in KINDS)]
        lines += [_row("all", total), "", "Cases of the algorithm that were reached:"]
        lines += [f"{total.reached[label]:>11,}  {label}" for label in reach.ALL if total.reached[label]]
        missed = [label for label in reach.ALL if not total.reached[label]]
        lines += [f"Not reached: {'; '.join(missed) or 'none'}", ""]
        return "\n".join([*lines, *self.problems, f"Seed {self.seed}: {'FAILED' if self.problems else 'clean'}"])


def _row(name, tally):
    return f"{name:22}{tally.cases:>11,}{tally.seconds:>8.0f}{len(tally.failures):>10}"


def _prepare_worker():
    # Ctrl-C belongs to the parent, which lets the running rounds end and then reports.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    faulthandler.enable(sys.stderr)


def _play_watched(name, seed, number):
    faulthandler.dump_traceback_later(_HANG_SECONDS, exit=True)
    try:
        return play(name, seed, number)
    finally:
        faulthandler.cancel_dump_traceback_later()
