"""Text as editors save it: its lines, its numbers, and the files that it includes."""

import codecs
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from robustconic.parsing.scanning import Array

CUT_SHORT = "the file ends too early"
_DEEPEST_INCLUDE = 50


def load(path: Path) -> bytes:
    """A text file as UTF-8 with no byte-order mark, and with line feeds. A binary file stays as it is."""
    content = path.read_bytes()
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        content = content.decode("utf-16").encode()
    content = content.removeprefix(codecs.BOM_UTF8)
    return content if b"\n" in content or b"\0" in content else content.replace(b"\r", b"\n")


def shown(word: bytes | str) -> str:
    text = word.decode(errors="replace") if isinstance(word, bytes) else word
    return repr(text.strip(" \t\r\n")[:40])


def numbers(text: bytes, dtype: type = float) -> Array:
    """All the numbers of a text that holds nothing else."""
    try:
        # Older NumPy stops without an error at a bad word, and then the number added here is missing.
        values: Array = np.fromstring(text + b" 17", dtype, sep=" ")
        if len(values) == np.count_nonzero(_word_starts(text)) + 1:
            return values[:-1]
    except (ValueError, DeprecationWarning):
        pass
    for word in text.split():
        try:
            dtype(word.replace(b"_", b"?"))
        except ValueError:
            hint = ": write a decimal point, and spaces between numbers" if b"," in word else ""
            raise ValueError(f"{shown(word)} is not a {'whole ' * (dtype is int)}number{hint}") from None
    raise ValueError("its numbers cannot be read")


def rows(text: bytes, dtype: type = float) -> tuple[Array, Array, Array]:
    """The numbers of a text, and for each line that has any, the position of its first and how many it has."""
    values = numbers(text, dtype)
    line_ends = np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n"))
    before = np.searchsorted(np.flatnonzero(_word_starts(text)), line_ends)
    counts = np.diff(before, prepend=0, append=len(values))
    counts = counts[counts > 0]
    return values, np.cumsum(counts) - counts, counts


def table(values: Array, count: int, width: int, noun: str) -> Array:
    if len(values) != count * width:
        raise ValueError(f"it announces {count} {noun} of {width} numbers each, but lists {len(values)} numbers")
    return values.reshape(count, width)


def whole(values: Array) -> Array:
    """Integers that were read as floats."""
    if (is_bad := (values != np.floor(values)) | (np.abs(values) > 2**53)).any():
        raise ValueError(f"{values[is_bad][0]} stands where a whole number belongs")
    return values.astype(int)


def _word_starts(text: bytes) -> Array:
    is_ink = np.frombuffer(b" " + text, np.uint8) > ord(" ")
    starts: Array = is_ink[1:] & ~is_ink[:-1]
    return starts


def without_comments(text: bytes, mark: bytes) -> bytes:
    return re.sub(re.escape(mark) + rb".*", b"", text)


@contextmanager
def lines(content: bytes, comment: bytes = b"#") -> Iterator[Iterator[list[str]]]:
    """The words of each line that has any, less comments. An error in the block is given its line's number."""
    number = 0

    def split() -> Iterator[list[str]]:
        nonlocal number
        for line in content.splitlines():
            number += 1
            if words := line.partition(comment)[0].decode(errors="replace").split():
                yield words

    try:
        yield split()
    except ValueError as error:
        raise ValueError(f"line {number}: {error}") from None


def with_includes(text: str, statement: re.Pattern[str], name_in: Callable[[Any], str], *chain: Path) -> str:
    """The text with each include statement replaced by its file. `chain` leads from the main file to this one."""

    def included(match: re.Match[str]) -> str:
        path = beside(name_in(match), *chain)
        if any(path.samefile(outer) for outer in chain) or len(chain) > _DEEPEST_INCLUDE:
            raise ValueError(f"its includes form a cycle: {' → '.join(file.name for file in (*chain, path))}")
        return with_includes(decoded(load(path)), statement, name_in, *chain, path).removesuffix("\n")

    return statement.sub(included, text)


def decoded(content: bytes) -> str:
    return content.decode(errors="replace").replace("\r\n", "\n")


def beside(name: str, *chain: Path) -> Path:
    """The file that the last of a chain names. Programs look beside it or beside the first, or where they are run."""
    relative = Path(name.replace("\\", "/"))
    found = [path for path in (chain[-1].parent / relative, chain[0].parent / relative) if path.is_file()]
    if len(found) == 2 and not found[0].samefile(found[1]):
        raise ValueError(f"{name}, which {chain[-1].name} includes, could be {found[0]} or {found[1]}")
    if not found and not relative.is_file():
        raise ValueError(f"{name}, which {chain[-1].name} includes, is missing")
    return found[0] if found else relative
