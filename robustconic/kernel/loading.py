"""Finds the build of the kernel that suits this processor. Where there is none, every case is handed over."""

import functools
import importlib
import importlib.util
import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar, cast

from robustconic.kernel import modes

if TYPE_CHECKING:
    from robustconic.kernel._extension import Extension

P = ParamSpec("P")
T = TypeVar("T")

_CHOICE = "ROBUSTCONIC_INSTRUCTION_SET"
_REQUIRE = "ROBUSTCONIC_REQUIRE_KERNEL"
_NONE = "none"
_REMEDY = f"Install it again with GCC or Clang at hand; setting {_REQUIRE}=1 for that shows what stops the build."


def _is_built(name: str) -> bool:
    return importlib.util.find_spec(f"robustconic.kernel._{name}") is not None


def _load(name: str) -> "Extension":
    return cast("Extension", importlib.import_module(f"robustconic.kernel._{name}"))


def instruction_sets() -> list[str]:
    """The builds that are installed and that this processor can run, the fastest last."""
    return list(filter(_is_built, _load("portable").supported())) if _is_built("portable") else []


def _choose(name: str) -> "Extension | None":
    if name == _NONE:
        return None
    if name not in instruction_sets():
        raise ValueError(f"{_CHOICE} must be one of {', '.join([*instruction_sets(), _NONE])} here, not {name!r}")
    return _load(name)


def _best() -> str:
    if names := instruction_sets():
        return names[-1]
    package = Path(__file__).parents[1]
    if _is_built_elsewhere():
        raise ImportError(
            f"robustconic's compiled kernel is not in {package}. If that is a source checkout, it hides the installed "
            f"package: start Python in another folder, or run pip install -e . in {package.parent}"
        )
    if os.environ.get(_REQUIRE, "").lower() in ("1", "true", "yes", "on"):
        raise ImportError(f"{_REQUIRE} is set, but robustconic was installed without its compiled kernel")
    warnings.warn(
        "robustconic was installed without its compiled kernel, so it uses exact arithmetic throughout: the results "
        f"are the same, but large batches are hundreds of times slower. {_REMEDY} "
        f"{_CHOICE}={_NONE} hides this warning.",
        stacklevel=1,
    )
    return _NONE


def _is_built_elsewhere() -> bool:
    from importlib.metadata import distributions

    files = (file for installed in distributions(name="robustconic") for file in installed.files or ())
    return any(file.name.startswith("_portable.") for file in files)


_name = os.environ.get(_CHOICE) or _best()
extension: "Extension | Any" = _choose(_name)  # or None


def required(what: str) -> "Extension":
    """The kernel, for a job that the exact engine cannot take over."""
    if extension is None:
        cause = f"{_CHOICE} is {_NONE}." if instruction_sets() else f"robustconic was installed without it. {_REMEDY}"
        raise RuntimeError(f"{what} needs the compiled kernel, but {cause}")
    return extension


def description() -> str:
    """What does the work in this process."""
    return "pure Python, no kernel" if extension is None else f"{_name} kernel"


@contextmanager
def using(name: str) -> Iterator[None]:
    """Switch the whole process to another build, or to "none", for a while. For tests and benchmarks."""
    global _name, extension
    before = _name, extension
    _name, extension = name, _choose(name)
    try:
        yield
    finally:
        _name, extension = before


def standard_arithmetic(function: Callable[P, T]) -> Callable[P, T]:
    """Run `function` rounding to nearest and with subnormals, and then give the caller's settings back."""

    @functools.wraps(function)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> T:
        if extension is None:
            with modes.standard():
                return function(*args, **kwargs)
        return extension.standard_call(function, args, kwargs)

    return wrapper
