"""Internal: the same fault in numbers that are short to write."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from robustconic.audit.forms import AnyCase, Form, corners_of
from robustconic.families.algebra import substitute
from robustconic.families.parts import exact, rounded

Arguments = dict[str, Any]

_DIGITS = (1, 2, 3, 4, 6, 8, 10, 12, 14)


def length(case: AnyCase) -> int:
    return len(repr(case))


def shorten(form: Form, case: AnyCase, fails: Callable[[AnyCase], bool]) -> None:
    """Offer `fails` ever shorter cases, each made of the last one that it accepted."""

    def accepted(arguments: Arguments) -> bool:
        nonlocal case
        candidate = form.case([arguments[name] for name in form.parameters], case.family)
        if not _is_valid(arguments) or _size(candidate) >= _size(case) or not fails(candidate):
            return False
        case = candidate
        return True

    def current() -> Arguments:
        return {name: np.array(getattr(case, name)) for name in form.parameters}

    before = None
    while case is not before:
        before = case
        for change in _simpler_integrands, _translations, _roundings:
            any(map(accepted, change(form, current())))
        for name in form.parameters:
            for index in range(current()[name].size):
                any(map(accepted, _shorter_numbers(current(), name, index)))


def _size(case: AnyCase) -> int:
    """The cell's numbers count thrice, so that a move to the origin pays even if it fills up f's digits."""
    return length(case) + 2 * len(repr(corners_of(case).tolist()))


def _is_valid(arguments: Arguments) -> bool:
    finite = all(np.isfinite(value).all() for value in arguments.values())
    return bool(finite and arguments.get("r", 1) > 0 and arguments.get("a", 1) >= arguments.get("b", 1) > 0)


def _simpler_integrands(_: Form, arguments: Arguments) -> Iterator[Arguments]:
    if "g" in arguments:
        yield from (arguments | {"g": g} for g in ([1.0], *(arguments["g"][:count] for count in (1, 3, 6))))


def _translations(form: Form, arguments: Arguments) -> Iterator[Arguments]:
    """Move a vertex to the origin, where a small cell has short coordinates."""
    name = "triangle" if "triangle" in arguments else "cell"
    points = arguments[name].reshape(-1, 2)
    for origin in points:
        moved = {name: (points - origin).reshape(arguments[name].shape)}
        with suppress(OverflowError):
            if form.shape:
                moved["center"] = arguments["center"] - origin
            else:
                x, y = exact(origin)
                moved["f"] = rounded(substitute(exact(arguments["f"]), [x, 1, 0], [y, 0, 1]))
            yield arguments | moved


def _roundings(_: Form, arguments: Arguments) -> Iterator[Arguments]:
    for digits in _DIGITS:
        yield {name: np.vectorize(_rounded)(value, digits) for name, value in arguments.items()}


def _shorter_numbers(arguments: Arguments, name: str, index: int) -> Iterator[Arguments]:
    number = arguments[name].flat[index]
    for shorter in dict.fromkeys((0.0, 1.0, -1.0, *(_rounded(number, digits) for digits in _DIGITS))):
        changed = arguments[name].copy()
        changed.flat[index] = shorter
        yield arguments | {name: changed}


def _rounded(number: float, digits: int) -> float:
    return float(f"{number:.{digits}g}")
