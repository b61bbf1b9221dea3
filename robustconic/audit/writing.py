"""Internal: what the reports share, in the terminal, in snippets and in JSON."""

import json
import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol, TypeVar

import numpy as np

from robustconic._files import atomic_path, json_fault

# Keys have been added to this version, and none has changed its meaning.
_VERSION = 1


class Attempt(Protocol):
    @property
    def error(self) -> str | None: ...

    @property
    def snippet(self) -> str: ...


A = TypeVar("A", bound=Attempt)


def digits_text(digits: float) -> str:
    """Round down, so that no table claims a digit that a gate would deny."""
    return f"{math.floor(digits * 10) / 10:.1f}"


def counted(count: int) -> str:
    return f"{count:,} case{'s' * (count != 1)}"


def printable(text: str) -> str:
    """Escape line breaks and control codes, which could end a comment or drive a terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def literal(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return f"np.array({value.tolist()})"
    return repr(value).replace("inf", "np.inf")


def assignments(values: Mapping[str, Any]) -> list[str]:
    return [f"{name} = {literal(value)}" for name, value in values.items()]


def what_came(result: float, error: str | None, fatal: bool) -> str:
    """Return the rest of a sentence about the subject."""
    if error is None:
        return f" returned {result!r}"
    return f"{' gave no answer:' if fatal else ' raised'} {printable(error)}"


def split_error(attempt: Attempt) -> tuple[str, str]:
    """Return the cause (an exception's class, a signal, or a limit that was passed), and what the subject said."""
    cause, _, said = str(attempt.error).partition(": ")
    return cause, said


def by_cause(attempts: Iterable[tuple[int, A]]) -> tuple[tuple[int, A], ...]:
    """Add up counted crashes by their cause, and keep the first of each. The commonest comes first."""
    found: dict[str, tuple[int, A]] = {}
    for count, attempt in attempts:
        if attempt.error is not None:
            cause, _ = split_error(attempt)
            before, first = found.get(cause, (0, attempt))
            found[cause] = before + count, first
    return tuple(sorted(found.values(), key=lambda pair: -pair[0]))


def crash_lines(causes: Sequence[tuple[int, Attempt]]) -> list[str]:
    lines = [f"{count:>8,}  {printable(str(first.error)):.200}" for count, first in causes]
    return ["", "Crashes:", *lines] if lines else []


def listed(value: Any) -> Any:
    return np.asarray(value).tolist()


def to_number(number: float) -> float | str:
    return number if math.isfinite(number) else repr(number)


def write(path: str | os.PathLike[str], text: str) -> None:
    with atomic_path(path) as temporary:
        temporary.write_text(text, encoding="utf-8", errors="backslashreplace")


def write_json(path: str | os.PathLike[str], format_name: str, document: dict[str, Any]) -> None:
    write(path, json.dumps({"format": format_name, "version": _VERSION} | document, allow_nan=False) + "\n")


@contextmanager
def reading(path: str | os.PathLike[str], format_name: str) -> Iterator[dict[str, Any]]:
    """Yield a stored report. Whatever is wrong with it, found here or in the block, is one kind of error."""
    try:
        document = json.loads(Path(path).read_bytes())
        if document["format"] != format_name:
            raise ValueError(f"its format is {document['format']!r}, not {format_name!r}")
        if document["version"] != _VERSION:
            raise ValueError(f"it has version {document['version']!r}, and this release reads version {_VERSION}")
        if not document["families"]:
            raise ValueError("it has no family")
        yield document
    except json.JSONDecodeError as error:
        raise ValueError(f"cannot read {path} as an audit report: line {error.lineno}: {json_fault(error)}") from None
    except (AttributeError, KeyError, OverflowError, RecursionError, TypeError, ValueError) as error:
        cause = f"it has no field {error}" if isinstance(error, KeyError) else error
        raise ValueError(f"cannot read {path} as an audit report: {cause}") from None
