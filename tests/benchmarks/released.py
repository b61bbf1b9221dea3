"""Times a statement on the released commit 1c66af0, which is installed in another environment.

Run as a script, this file is the other end. Both ends take turns, so `timing.compare` treats them alike.
"""

import contextlib
import pickle
import runpy
import subprocess
import sys
from pathlib import Path

import robustconic as rc
from robustconic import kernel

NAME = "1c66af0"
MISSING = f"skipped: give --released, an interpreter that has {NAME} installed"
interpreter = None  # set by the option --released


class Statement:
    """It stands for a call in `timing.compare`."""

    def __init__(self, process, code, names):
        self._process, self._request = process, (code, names)

    def least_time(self):
        pickle.dump(self._request, self._process.stdin)
        self._process.stdin.flush()
        return pickle.load(self._process.stdout)


@contextlib.contextmanager
def statements():
    """Give a function from code and the values of its names to a `Statement`. The library is `rc` there."""
    build = kernel.loading.extension.__name__.rpartition("._")[2]
    command = [interpreter, "-I", __file__, build]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        yield lambda code, **names: Statement(process, code, names)


def _serve(build):
    least_time = runpy.run_path(str(Path(__file__).with_name("timing.py")))["least_time"]
    with kernel.using(build):
        while sys.stdin.buffer.peek():
            code, names = pickle.load(sys.stdin.buffer)
            pickle.dump(least_time(eval(f"lambda: {code}", {"rc": rc, **names})), sys.stdout.buffer)
            sys.stdout.flush()


if __name__ == "__main__":
    _serve(sys.argv[1])
