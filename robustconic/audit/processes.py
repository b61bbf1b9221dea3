"""Internal: a child process that answers each line with a line, and that cannot take the audit down with it."""

import faulthandler
import os
import selectors
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, NoReturn

_SUPPORTED = hasattr(os, "fork")
TIMED_OUT = "timed out"

_TICK_SECONDS = 0.02
_PARTING_SECONDS = 1
_MOST_BYTES = 2**16  # of an answer, and of what one case may print
_LAST_WORDS = 400

# An auditor that is killed cannot clean up. This process is told each child's group, and ends the last when orphaned.
_GUARD = """
import os, select, signal, sys
group = 0
while os.getppid() == int(sys.argv[1]) or select.select([0], [], [], 0)[0]:
    if select.select([0], [], [], 0.1)[0]:
        if not (record := os.read(0, 16)):
            break
        group = int(record)
try:
    group and os.killpg(group, signal.SIGKILL)
except OSError:
    pass
"""

Serve = Callable[[BinaryIO, BinaryIO], None]
Watch = Callable[[int], None]


class NoAnswer(Exception):
    """The child gave no answer, and is of no further use. The message is the cause, then a colon and any details."""


@contextmanager
def guard() -> Iterator[Watch]:
    """Yield a function that names the process group to kill if this process dies, or 0 for none."""
    if not _SUPPORTED:
        raise OSError("a subject can run in a process of its own only on a POSIX system, such as Linux or macOS")
    command = [sys.executable, "-I", "-S", "-c", _GUARD, str(os.getpid())]
    with subprocess.Popen(command, bufsize=0, stdin=subprocess.PIPE, start_new_session=True) as process:

        def watch(group: int) -> None:
            assert process.stdin
            with suppress(BrokenPipeError):
                process.stdin.write(b"%16d" % group)

        try:
            yield watch
        finally:
            process.kill()
            process.wait()


class Child:
    """A program, or a fork of this process that runs `work(requests, answers)`, in a process group of its own."""

    def __init__(self, work: Sequence[str] | Serve, watch: Watch) -> None:
        self._watch = watch
        self._status: int | None = None
        self._received = self._printed = b""
        self._shown = self._resting_memory = 0
        self._next_weighing = 0.0
        (its_requests, requests), (answers, its_answers), (chatter, its_chatter) = os.pipe(), os.pipe(), os.pipe()
        self._requests = os.fdopen(requests, "wb", 0)
        self._answers = os.fdopen(answers, "rb", 0)
        self._chatter = os.fdopen(chatter, "rb", 0)
        its_ends = its_requests, its_answers, its_chatter
        try:
            self._process = (
                _Fork(work, its_ends, (requests, answers, chatter)) if callable(work) else _run(work, its_ends)
            )
        finally:
            for end in its_ends:
                os.close(end)
        watch(self._process.pid)
        _make_expendable(self._process.pid)
        os.set_blocking(requests, False)
        self._selector = selectors.PollSelector()
        self._selector.register(answers, selectors.EVENT_READ)
        self._selector.register(chatter, selectors.EVENT_READ)

    @property
    def succeeded(self) -> bool:
        """Whether it has ended by itself, with status 0."""
        return self._status == 0

    def weigh(self) -> None:
        """Count memory from here on."""
        self._resting_memory = _resident(self._process.pid)

    def unread(self) -> bytes:
        """Return what it has written beyond the answers that were asked for."""
        self._listen(0)
        return self._received

    def exchange(self, request: bytes, seconds: float, memory: float) -> bytes:
        """Send the request, and return the next line that is not blank."""
        deadline = time.monotonic() + seconds
        self._printed, self._shown = b"", 0
        while True:
            # Read before the output is, so that an answer which came in time, or just before the end, is never missed.
            now, self._status = time.monotonic(), self._process.poll()
            if request:
                with suppress(BrokenPipeError):
                    request = request[self._requests.write(request) or 0 :]
            self._listen(_TICK_SECONDS if self._status is None else 0)
            if now >= self._next_weighing:
                self._next_weighing = now + _TICK_SECONDS
                if _resident(self._process.pid) - self._resting_memory > memory:
                    self._fail(f"used more than {memory / 2**20:,.0f} MiB of memory")
            self._received = self._received.lstrip()
            if b"\n" in self._received or (self._received and self.succeeded):
                line, _, rest = self._received.partition(b"\n")
                self._received = rest.lstrip()
                return line
            if len(self._received) > _MOST_BYTES:
                self._fail("wrote a line without end")
            if self._status is not None:
                self._fail(_ending(self._status))
            if now > deadline:
                self._fail(f"{TIMED_OUT} after {seconds:g} s")

    def finish(self) -> bytes:
        """End its input, give it a moment to leave by itself, and return what it still wrote."""
        self._requests.close()
        deadline = time.monotonic() + _PARTING_SECONDS
        while self._process.poll() is None and time.monotonic() < deadline and len(self._received) < _MOST_BYTES:
            self._listen(_TICK_SECONDS)
        return self.unread()

    def kill(self) -> None:
        """End it, with every process that it started."""
        if self._process.poll() is None:
            os.kill(self._process.pid, signal.SIGKILL)
        with suppress(OSError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        self._watch(0)
        for pipe in self._requests, self._answers, self._chatter:
            pipe.close()

    def _listen(self, seconds: float) -> None:
        if self._answers.fileno() not in self._selector.get_map():
            seconds = min(seconds, 0.001)  # it is on its way out
        for key, _ in self._selector.select(seconds):
            if not (data := os.read(key.fd, _MOST_BYTES)):
                self._selector.unregister(key.fd)
            elif key.fd == self._answers.fileno():
                self._received += data
            else:
                self._printed = (self._printed + data)[-_LAST_WORDS:]
                if self._shown < _MOST_BYTES:
                    print(data.decode(errors="backslashreplace"), end="", file=sys.stderr)
                self._shown += len(data)

    def _fail(self, cause: str) -> NoReturn:
        words = self._printed.decode(errors="backslashreplace").strip()
        raise NoAnswer(f"{cause}: {words}" if words else cause)


class _Fork:
    """As much of `Popen` as `Child` needs. A fork can run a closure, and starts again within milliseconds."""

    def __init__(self, serve: Serve, its_ends: Sequence[int], other_ends: Sequence[int]) -> None:
        self._status: int | None = None
        for stream in filter(None, (sys.stdout, sys.stderr, sys.__stdout__)):
            stream.flush()
        self.pid = os.fork()
        if self.pid:
            return
        try:
            os.setsid()
            requests, answers, chatter = its_ends
            for end in other_ends:
                os.close(end)
            os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
            os.dup2(chatter, 1)
            os.dup2(chatter, 2)
            sys.stdout = sys.stderr = os.fdopen(chatter, "w", 1, encoding="utf-8", errors="backslashreplace")
            faulthandler.disable()
            signal.set_wakeup_fd(-1)
            for number in signal.SIGINT, signal.SIGTERM, signal.SIGALRM:
                signal.signal(number, signal.SIG_DFL)
            serve(os.fdopen(requests, "rb"), os.fdopen(answers, "wb"))
        finally:
            # The auditor's own clean-up, further up this stack and at exit, must not run twice.
            os._exit(0)

    def poll(self, options: int | None = None) -> int | None:
        if self._status is None:
            ended, status = os.waitpid(self.pid, os.WNOHANG if options is None else options)
            if ended:
                self._status = os.waitstatus_to_exitcode(status)
        return self._status

    def wait(self) -> None:
        self.poll(0)


def _run(words: Sequence[str], ends: Sequence[int]) -> subprocess.Popen[bytes]:
    return subprocess.Popen(words, stdin=ends[0], stdout=ends[1], stderr=ends[2], start_new_session=True)


def _make_expendable(pid: int) -> None:
    """On Linux: leave no core files, and be the first to go if the machine runs out of memory."""
    if sys.platform == "linux":
        import resource

        with suppress(OSError):
            resource.prlimit(pid, resource.RLIMIT_CORE, (0, 0))
            Path(f"/proc/{pid}/oom_score_adj").write_text("1000")


def _resident(pid: int) -> int:
    """Return the bytes that a process and its descendants hold, or 0 where there is no /proc.

    A limit on address space would be simpler, but JVMs, sanitizers and thread pools reserve far more than they use.
    """
    held = 0
    with suppress(OSError):
        held = int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
        held += sum(map(_resident, map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split())))
    return held


def _ending(status: int) -> str:
    if status >= 0:
        return f"exited with status {status}"
    names = {number.value: number.name for number in signal.Signals}
    return f"killed by {names.get(-status, f'signal {-status}')}"
