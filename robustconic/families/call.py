"""A case that is not one conic on a triangle: the named arguments of one call."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from robustconic.families.parts import rounded


@dataclass(frozen=True, eq=False)
class Call:
    """The arguments that a subject gets. Each is an attribute, and ``function(*call)`` passes them in order.

    Attributes
    ----------
    arguments : dict of str to float, tuple or ndarray
    family : str
        The name under which an audit reports the case.

    Examples
    --------
    >>> call = Call({"center": (0.0, 0.5), "r": 2.0})
    >>> call, call.r
    (Call(center=(0.0, 0.5), r=2.0), 2.0)
    """

    arguments: Mapping[str, Any]
    family: str = "own"

    def __getattr__(self, name: str) -> Any:
        try:
            return vars(self)["arguments"][name]
        except KeyError:
            raise AttributeError(f"this case has no {name!r}") from None

    def __iter__(self) -> Iterator[Any]:
        return iter(self.arguments.values())

    def __repr__(self) -> str:
        spelt = (f"{name}={v.tolist() if isinstance(v, np.ndarray) else v}" for name, v in self.arguments.items())
        return f"Call({', '.join(spelt)})"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))


def as_floats(numbers: Any) -> Any:
    """Round a number, or nested sequences of them, to a float or nested tuples of floats."""
    if isinstance(numbers, list | tuple | np.ndarray):
        return tuple(map(as_floats, numbers))
    return float(numbers) if isinstance(numbers, float) else rounded([numbers]).item()
