"""Internal: the cases that an audit runs, from the families and from the user."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from difflib import get_close_matches
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robustconic.arguments import Problem, integer
from robustconic.audit.forms import AnyCase, Form, corners_of
from robustconic.families import Call, Case
from robustconic.families.algebra import width
from robustconic.families.case import from_json
from robustconic.families.catalogue import select_kinds
from robustconic.families.dice import Dice
from robustconic.families.parts import rounded
from robustconic.geometry.predicates import classify
from robustconic.kinds import ConicKind
from robustconic.parsing.scalars import rational

Kinds = ConicKind | str | Iterable[ConicKind | str] | None

# A family is given up after this many unsupported cases in a row. One case in 20 supported is missed with odds of 2e-7.
_PATIENCE = 300


class Scope:
    """The cases that an integrator supports."""

    def __init__(self, form: Form, degree: int | None, kinds: Kinds, where: Callable[[Any], bool] | None) -> None:
        if where is not None and not callable(where):
            raise TypeError(f"where must be callable, not {type(where).__name__}")
        self.form, self.where = form, where
        self.degree = None if degree is None else integer(degree, "degree", 0)
        self.kinds = None if kinds is None else select_kinds(kinds)

    def holds(self, case: AnyCase) -> bool:
        if self.form.cell == "box" and not (corners_of(case)[0] < corners_of(case)[2]).all():
            return False
        if not self.form.shape and not _within(case.g, self.degree):
            return False
        if self.kinds and (ConicKind.ELLIPSE if self.form.shape else classify(case.f)) not in self.kinds:
            return False
        return not self.where or bool(self.where(case))

    def draw(self, name: str, dice: Dice, count: int) -> list[AnyCase]:
        """Return a family's next `count` supported cases, or as many as it seems to have."""
        found: list[AnyCase] = []
        misses = 0
        while len(found) < count and misses < _PATIENCE:
            case = self.form.build(name, dice, self.degree)
            if self.holds(case):
                found.append(case)
                misses = 0
            else:
                misses += 1
        return found


def _within(g: NDArray[np.float64], degree: int | None) -> bool:
    if degree == 0:
        return np.array_equal(g, [1])
    return degree is None or not g[width(degree) :].any()


def from_user(cases: Iterable[object], form: Form) -> dict[str, list[AnyCase]]:
    """Return the user's cases in float64, by family, with batches taken apart."""
    grouped: dict[str, list[AnyCase]] = {}
    for index, given in enumerate([cases] if isinstance(cases, Case | Call | Mapping) else cases):
        try:
            named = _named(given, form)
            family = named.pop("family", None)
            family = "own" if family in (None, "") else str(family)
            for case in _on_triangles(family, **named) if form == Form() else [_call(form, family, named)]:
                grouped.setdefault(case.family, []).append(case)
        except OverflowError:
            raise ValueError(f"cases at index {index}: a number is too large for a float64") from None
        except (TypeError, ValueError) as error:
            raise (TypeError if isinstance(error, TypeError) else ValueError)(
                f"cases at index {index}: {error}"
            ) from None
    return grouped


def _named(given: object, form: Form) -> dict[str, Any]:
    names = [*form.parameters, *["between"] * (form == Form()), "family"]
    needed = [name for name in form.parameters if name != "g"]
    if isinstance(given, Case | Call) and all(hasattr(given, name) for name in names):
        return {name: getattr(given, name) for name in names}
    if isinstance(given, Mapping):
        # Other keys are passed over, but a misspelt one would silently change the case.
        for key in given:
            if key not in names and (meant := get_close_matches(str(key).strip().lower(), names, 1, 0.8)):
                raise ValueError(f"the key {key!r} is unknown; write {meant[0]!r}")
        if "between" in given and "between" not in names:
            raise ValueError(f"an audit of {form} takes no between")
        if all(name in given for name in needed):
            return {name: from_json(given[name]) for name in names if name in given}
    if isinstance(given, tuple | list) and len(needed) <= len(given) <= len(form.parameters):
        return dict(zip(names, given, strict=False))
    keys = f"{', '.join(needed[:-1])} and {needed[-1]}"
    raise TypeError(f"expected a case of an audit, ({', '.join(form.parameters)}), or a mapping with the keys {keys}")


def _on_triangles(family: str, f: Any, triangle: Any, g: Any = 1, between: Any = (0, inf)) -> Iterator[Case]:
    if isinstance(between, list):
        between = [float(end) if end in ("inf", "-inf") else end for end in between]
    problem = Problem(f, triangle, g, between, name="triangle")
    if not problem.is_simple:
        raise ValueError("an integrator takes one conic, or a band of one, on a triangle")
    for index in range(problem.size):
        exact = problem.case(index)
        lower = -inf if exact.lower is None else rounded([exact.lower]).item()
        upper = inf if exact.upper is None else rounded([exact.upper]).item()
        corners = np.array([rounded(vertex) for vertex in exact.triangle])
        yield Case(rounded(exact.f), corners, rounded(exact.g), (lower, upper), family)


def _call(form: Form, family: str, named: dict[str, Any]) -> AnyCase:
    shapes = {"center": (2,), "cell": (4,) if form.cell == "box" else (3, 2)}
    numbers = {}
    for name in [name for name in form.parameters if name not in ("f", "g")]:
        given, shape = np.array(named[name], object), shapes.get(name, ())
        if given.shape != shape:
            raise ValueError(f"{name} must have shape {shape}, not {given.shape}")
        numbers[name] = rounded([rational(number, name) for number in given.flat]).reshape(shape)
    if form.cell == "box" and not (numbers["cell"][:2] < numbers["cell"][2:]).all():
        raise ValueError("cell must be (xmin, ymin, xmax, ymax), with xmin < xmax and ymin < ymax")
    if form.shape:
        form.region(numbers)  # refuses a negative radius
    else:
        problem = Problem(named["f"], [(0, 0), (1, 0), (0, 1)], named.get("g", 1), (0, inf))
        if not problem.is_simple or problem.shape or any(factor.nodal for factor in (*problem.f, *problem.g)):
            raise ValueError("on a box, f and g must each be one polynomial in x and y")
        exact = problem.case(0)
        if exact.lower != 0 or exact.upper is not None:
            raise ValueError("on a box, the region must be f ≥ 0")
        numbers |= {"f": rounded(exact.f), "g": rounded(exact.g)}
    return form.case([numbers[name] for name in form.parameters], family)
