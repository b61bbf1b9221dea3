"""Times several calls in turn, so that a change in the machine's load falls on all of them alike."""

import time
from typing import NamedTuple

import numpy as np


class Row(NamedTuple):
    work: str
    ours: float  # seconds
    theirs: float
    beside: str
    least: float  # the target for theirs / ours
    remark: str = ""

    def __str__(self):
        ratio = self.theirs / self.ours
        shown, target = (f"{r:.2f}× faster" if r >= 1 else f"{1 / r:.2f}× the cost" for r in (ratio, self.least))
        verdict = "met" if ratio >= self.least else "MISSED"
        times = f"{_duration(self.ours)} beside {_duration(self.theirs)}, {self.beside}"
        return f"{self.work:<34} {shown:>16}  {verdict:<6} ({target})  {times}  {self.remark}".rstrip()


def _duration(seconds):
    return f"{seconds * 1e3:.3g} ms" if seconds >= 1e-3 else f"{seconds * 1e6:.3g} µs"


def compare(*calls, rounds=15):
    """A time for each call: the first one's median, and the others by their median ratio to it within a round."""
    times = np.array([[least_time(call) for call in calls] for _ in range(rounds)])
    return np.median(times[:, 0]) * np.median(times / times[:, :1], axis=0)


def least_time(call, seconds=0.04):
    if hasattr(call, "least_time"):  # it runs in another process
        return call.least_time()
    least, end, deadline = float("inf"), 0, time.perf_counter() + seconds
    while end < deadline:
        start = time.perf_counter()
        call()
        end = time.perf_counter()
        least = min(least, end - start)
    return least
