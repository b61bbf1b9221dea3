"""Internal: the forms in which an integrator can take its problem, with the families and the truth for each."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from robustconic.families import Call, Case, catalogue, shape_families
from robustconic.families.dice import Dice
from robustconic.integrals import integrate
from robustconic.polynomial import circle, ellipse
from robustconic.typing import Floats

AnyCase = Case | Call

SHAPES = {None: ("f",), "circle": ("center", "r"), "ellipse": ("center", "a", "b", "angle")}
CELLS = ("triangle", "box")


@dataclass(frozen=True)
class Form:
    shape: str | None = None
    cell: str = "triangle"

    def __post_init__(self) -> None:
        if self.shape not in list(SHAPES):
            raise ValueError(f"shape must be 'circle' or 'ellipse', or None for any conic, not {self.shape!r}")
        if self.cell not in CELLS:
            raise ValueError(f"cell must be 'triangle' or 'box', not {self.cell!r}")

    def __str__(self) -> str:
        return f"{self.shape or 'conic'}s on {'boxes' if self.cell == 'box' else 'triangles'}"

    @property
    def parameters(self) -> tuple[str, ...]:
        if self.shape:
            return (*SHAPES[self.shape], "cell")
        return "f", "cell" if self.cell == "box" else "triangle", "g"

    @property
    def _layout(self) -> shape_families.Layout:
        return shape_families.Layout(self.shape == "ellipse", self.cell == "box")

    def select(self, families: str | Iterable[str] | None) -> list[str]:
        if self.shape:
            return catalogue.select(families, shape_families.names(self._layout))
        left_out = "flat_triangle" if self.cell == "box" else None
        return catalogue.select(families, [name for name in catalogue.FAMILIES if name != left_out])

    def describe(self, name: str) -> str:
        """Return a family's description, or nothing for one of the user's."""
        family = shape_families.FAMILIES.get(name) if self.shape else catalogue.FAMILIES.get(name)
        return (family.__doc__ or "").partition("\n")[0] if family else ""

    def build(self, name: str, dice: Dice, degree: int | None) -> AnyCase:
        if self.shape:
            return shape_families.build(name, dice, self._layout)
        dice.upright = self.cell == "box"
        case = catalogue.build(name, dice, plain=True, degree=degree)
        if self.cell == "box":
            return self.case([case.f, shape_families.bounding_box(case.triangle), case.g], name)
        return case

    def case(self, values: Iterable[Any], family: str, between: tuple[float, float] = (0.0, math.inf)) -> AnyCase:
        """Make a case of float64 numbers in the order of `parameters`, each in the type that a subject gets."""
        arguments: dict[str, Any] = {}
        for name, value in zip(self.parameters, values, strict=True):
            array = np.array(value, float)
            is_tuple = name == "center" or (name == "cell" and self.cell == "box")
            arguments[name] = tuple(array.tolist()) if is_tuple else array if array.ndim else array.item()
        return Case(**arguments, between=between, family=family) if "triangle" in arguments else Call(arguments, family)

    def region(self, arguments: Mapping[str, Any]) -> Any:
        if self.shape is None:
            return arguments["f"]
        numbers = [arguments[name] for name in SHAPES[self.shape]]
        return circle(*numbers) if self.shape == "circle" else ellipse(*numbers)

    def true_values(self, cases: Sequence[AnyCase], seed: int, trials: int) -> Floats:
        """Return the cases' integrals in the first row, and in each further row those after a one-ulp change."""
        generator = np.random.default_rng(seed)
        arguments = {}
        for name in self.parameters:
            numbers = _stacked([getattr(case, name) for case in cases])
            # Zeros stay: they are structure, which rounding does not disturb.
            towards = generator.choice([-1, 1], (trials, *numbers.shape)) * np.finfo(float).max
            # Random directions often keep a mirror symmetry, and with it an exact zero. Moving all up never does.
            towards[0] = np.finfo(float).max
            with np.errstate(under="ignore"):
                arguments[name] = np.concatenate([[numbers], np.where(numbers == 0, 0, np.nextafter(numbers, towards))])
        lower, upper = np.array([between_of(case) for case in cases]).T
        cells = arguments.get("cell", arguments.get("triangle"))
        cells = _box_corners(np.asarray(cells)) if self.cell == "box" else cells
        if self.shape:
            return np.asarray(integrate(self.region(arguments), cells))
        return np.asarray(integrate(arguments["f"], cells, arguments["g"], between=(lower, upper)))


def between_of(case: AnyCase) -> tuple[float, float]:
    return case.between if isinstance(case, Case) else (0.0, math.inf)


def arguments_of(case: AnyCase) -> Mapping[str, Any]:
    """Return what the subject is called with."""
    if isinstance(case, Call):
        return case.arguments
    band = {} if case.between == (0, math.inf) else {"between": case.between}
    return {"f": case.f, "triangle": case.triangle, "g": case.g} | band


def corners_of(case: AnyCase) -> Floats:
    cell = np.asarray(case.triangle if isinstance(case, Case) else case.cell)
    return _box_corners(cell) if cell.ndim == 1 else cell


def _box_corners(boxes: Floats) -> Floats:
    return boxes[..., [[0, 1], [2, 1], [2, 3], [0, 3]]]


def _stacked(values: Sequence[Any]) -> Floats:
    """Only g differs in length from case to case, and zeros fill it up."""
    if np.ndim(values[0]) != 1:
        return np.array(values)
    stack = np.zeros((len(values), max(map(len, values))))
    for row, value in zip(stack, values, strict=True):
        row[: len(value)] = value
    return stack
