"""Internal: asking a subject for its answer to one case, in this process, in a worker, or as a program."""

import json
import math
import os
import pickle
import re
import shlex
import shutil
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from robustconic.audit.loading import Target
from robustconic.audit.processes import TIMED_OUT, Child, NoAnswer, Serve, Watch, guard

Subject = Callable[..., Any]

TIMEOUT = 10
MEMORY = 2**31
_LONGEST_MESSAGE = 2000
# Fortran writes 1.0D+10, and drops the letter before an exponent of three digits.
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])(?:d|(?=[+-]\d+$))")
_WORDS = {"true": True, "t": True, "false": False, "f": False}


class Answer(NamedTuple):
    value: float  # a bool stays one; NaN where there is an error
    error: str | None = None
    fatal: bool = False  # whether it would have ended or stalled this process


Ask = Callable[[Mapping[str, Any]], Answer]


@dataclass(frozen=True)
class Program:
    """A subject that speaks the line protocol. Called by itself, it starts the program for that one case."""

    words: tuple[str, ...]

    def __call__(self, *arguments: Any) -> float:
        with asking(self, booleans=True) as ask:
            answer = ask({str(position): value for position, value in enumerate(arguments)})
        if answer.error is not None:
            raise RuntimeError(f"{name_of(self)}: {answer.error}")
        return answer.value


def command(words: Sequence[str | os.PathLike[str]] | str | os.PathLike[str]) -> Program:
    """Make a subject of a program in any language, for `run`, `predicate` or `search`.

    For each case the program reads one line: the count of the numbers, and then the numbers of the arguments that a
    function would get, in order and with every bit. It answers with one number on a line, and flushes it. It always
    runs isolated, and never through a shell.

    Parameters
    ----------
    words : sequence of str, str or path
        The program and its arguments. One string is split at spaces outside quotes.

    Examples
    --------
    >>> echo = command([sys.executable, "-c", "print(input().split()[-1])"])
    >>> echo((0.0, 0.0), 0.1)
    0.1
    """
    listed = shlex.split(words) if isinstance(words, str) else [words] if isinstance(words, os.PathLike) else words
    if not isinstance(listed, Sequence) or not all(isinstance(word, str | os.PathLike) for word in listed):
        raise TypeError(f"a command must be a list of strings, not {words!r:.80}")
    if not listed:
        raise ValueError("the command is empty")
    program, *options = (os.fspath(word) for word in listed)
    if not shutil.which(program):
        if not os.path.isfile(program):
            raise FileNotFoundError(f"there is no program {program}")
        cause = "it is not executable" if os.path.dirname(program) else f"it is not on the PATH; write ./{program}"
        raise PermissionError(f"cannot run {program}: {cause}")
    return Program((program, *options))


def name_of(subject: Subject) -> str:
    if isinstance(subject, Program):
        return shlex.join(subject.words)
    if isinstance(subject, Target):
        return subject.text
    named = subject if hasattr(subject, "__qualname__") else type(subject)
    return f"{getattr(named, '__module__', None) or 'builtins'}:{named.__qualname__}"


def positive(value: object, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}")
    if not float(value) > 0:
        raise ValueError(f"{name} must be positive, not {value}")
    return float(value)


@contextmanager
def asking(
    subject: Subject, isolate: bool = False, timeout: float = TIMEOUT, memory: float = MEMORY, booleans: bool = False
) -> Iterator[Ask]:
    """Yield a function from a case's arguments to the subject's answer. Only ``between`` is passed by name."""
    timeout, memory = positive(timeout, "timeout"), positive(memory, "memory")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if not isolate and not isinstance(subject, Program):
            yield partial(_attempt, _loaded(subject), booleans, (Exception, SystemExit))
            return
        with guard() as watch:
            kind = _ProgramSession if isinstance(subject, Program) else _WorkerSession
            session = kind(subject, booleans, watch, timeout, memory)
            try:
                session.start()
                yield session.ask
                session.finish()
            finally:
                session.stop()


def _loaded(subject: Subject) -> Subject:
    return subject.load() if isinstance(subject, Target) else subject


def _attempt(
    function: Subject, booleans: bool, caught: tuple[type[BaseException], ...], arguments: Mapping[str, Any]
) -> Answer:
    given = {name: value.copy() if isinstance(value, np.ndarray) else value for name, value in arguments.items()}
    options = {"between": given.pop("between")} if "between" in given else {}
    try:
        result = np.asarray(function(*given.values(), **options))
        if result.size == 1 and booleans and result.dtype.kind == "b":
            return Answer(bool(result.item()))
        if result.size != 1 or result.dtype.kind not in "fiuO":
            raise TypeError(f"the subject returned {result.tolist()!r:.80}, which is not one real number")
        return Answer(float(result.item()))
    except caught as error:
        try:
            message = str(error)[:_LONGEST_MESSAGE]
        except Exception:
            message = "(its message cannot be shown)"
        return Answer(math.nan, f"{type(error).__name__}: {message}")


class _Session:
    """One child at a time. After a case that it did not answer, another takes its place."""

    def __init__(self, subject: Any, booleans: bool, watch: Watch, timeout: float, memory: float) -> None:
        self.subject, self.booleans, self.watch = subject, booleans, watch
        self.limits = timeout, memory
        self.child: Child | None = None
        self.answered = 0  # by this child

    def start(self) -> Child:
        raise NotImplementedError

    def converse(self, child: Child, arguments: Mapping[str, Any]) -> Answer:
        raise NotImplementedError

    def launch(self, work: Sequence[str] | Serve) -> Child:
        self.child, self.answered = Child(work, self.watch), 0
        return self.child

    def ask(self, arguments: Mapping[str, Any]) -> Answer:
        try:
            answer = self.converse(self.child or self.start(), arguments)
        except NoAnswer as failure:
            self.stop()
            return Answer(math.nan, str(failure), fatal=True)
        self.answered += 1
        return answer

    def finish(self) -> None:
        if self.child:
            self.child.finish()

    def stop(self) -> None:
        if self.child:
            self.child.kill()
            self.child = None


class _WorkerSession(_Session):
    def start(self) -> Child:
        child = self.launch(self.serve)
        try:
            refusal = json.loads(child.exchange(b"", math.inf, math.inf))
        except NoAnswer as failure:
            refusal = f"cannot load {name_of(self.subject)}: {failure}"
        if refusal:
            raise ValueError(refusal)
        child.weigh()
        return child

    def converse(self, child: Child, arguments: Mapping[str, Any]) -> Answer:
        return Answer(*json.loads(child.exchange(pickle.dumps(arguments), *self.limits)))

    def serve(self, requests: BinaryIO, answers: BinaryIO) -> None:
        """Run in the worker. A module is imported only here, since threads that it starts would not survive a fork."""
        printed = sys.stdout

        def reply(message: object) -> None:
            if not printed.closed:
                printed.flush()
            answers.write(json.dumps(message).encode() + b"\n")
            answers.flush()

        try:
            function = _loaded(self.subject)
        except (OSError, TypeError, ValueError) as error:
            reply(str(error))
            return
        reply(None)
        while True:
            try:
                arguments = pickle.load(requests)
            except EOFError:
                return
            reply(_attempt(function, self.booleans, (BaseException,), arguments))


class _ProgramSession(_Session):
    has_answered = False

    def start(self) -> Child:
        return self.launch(self.subject.words)

    def converse(self, child: Child, arguments: Mapping[str, Any]) -> Answer:
        if "between" in arguments:
            raise ValueError("a program is asked only for the region f ≥ 0, and a case has between")
        numbers = [number for value in arguments.values() for number in np.asarray(value, float).ravel().tolist()]
        request = " ".join(map(repr, [len(numbers), *numbers])).encode() + b"\n"
        if self.answered:
            self.require_silence(child)
        try:
            line = child.exchange(request, *self.limits)
        except NoAnswer as failure:
            if child.succeeded and self.answered:  # a program may leave after any answer
                self.stop()
                return self.converse(self.start(), arguments)
            if not self.has_answered and str(failure).startswith(TIMED_OUT) and _number(child.finish()) is not None:
                raise ValueError(
                    f"{name_of(self.subject)} answered only when its input ended: it must read one line at a time, "
                    "and end and flush a line of output after each"
                ) from None
            raise
        value = _number(line)
        if value is None or (isinstance(value, bool) and not self.booleans):
            raise NoAnswer(f"did not answer with one number: {line.decode(errors='backslashreplace').strip():.200}")
        self.require_silence(child)
        self.has_answered = True
        return Answer(value)

    def require_silence(self, child: Child) -> None:
        """A stray line would be taken for the next case's answer, and so would shift all the later ones."""
        if stray := child.unread().strip():
            raise NoAnswer(f"wrote more than one line for a case: {stray.decode(errors='backslashreplace'):.200}")


def _number(line: bytes) -> float | None:
    """Read a number as C, Fortran and most other languages print one."""
    text = line.decode(errors="replace").strip().lower()
    if text in _WORDS:
        return _WORDS[text]
    if re.fullmatch(r"[+-]?nan\(\w*\)", text):
        return math.nan
    try:
        return float.fromhex(text) if "0x" in text else float(_FORTRAN_EXPONENT.sub("e", text))
    except (ValueError, OverflowError):
        return None
