"""How an integral was settled, in words."""

import math
from enum import IntEnum
from itertools import islice
from typing import Any

import numpy as np

from robustconic import arguments, exact, kernel
from robustconic._escalation import exact_integral, warn_of_overflow
from robustconic._posing import pose
from robustconic.arguments import Problem
from robustconic.arguments.expansion import exact_curve
from robustconic.arguments.mapped import mapped_parts
from robustconic.cells import Mapped
from robustconic.exact import describe, describe_mapped, describe_plane, describe_region
from robustconic.integrals.spoiling import spoilt
from robustconic.kernel import Status, loading
from robustconic.parsing.interval import NOT_NEGATIVE
from robustconic.typing import Between, CellsLike, PolynomialLike, RegionLike

__all__ = ["Explanation", "explain"]

_PLAIN_BITS, _BALL_BITS, _DEEP_BITS = 53, 106, 159
_INDICES_SHOWN = 3
_TRIANGLES_READ = 32


class Reason(IntEnum):
    """Why a case escalated. Stored explanations hold the numbers."""

    NOT_FLOATS = 1
    SIGN_IN_DOUBT = 2
    BALL_TOO_WIDE = 3
    NO_KERNEL = 4
    BEYOND_REACH = 5


_REASONS: dict[int, str] = {
    Reason.NOT_FLOATS: "an input is not a float64",
    Reason.SIGN_IN_DOUBT: "a sign lay outside the kernel's exponent range",
    Reason.BALL_TOO_WIDE: "the kernel's error bound held more than one float "
    "(cancellation, a zero, a tie, or the ends of the range)",
    Reason.NO_KERNEL: "this install has no kernel",
    Reason.BEYOND_REACH: "on a cell that is no affine image, g passes degree 32 once it is pulled back, "
    "or Nodal values come with a curve in x and y",
}


class Explanation:
    """The value of an integral and how it was settled, as returned by `explain`.

    Printed for one case, it tells the kind of conic, the crossings, the pieces and why the case escalated. For a batch
    it prints a summary, and its attributes are arrays.

    Attributes
    ----------
    value : float
        The same as `integrate` gives.
    escalated : bool
        Whether the exact engine was needed.
    bits : int
        The precision that settled it. In the kernel it is 53 where plain floats showed the region to be empty, and
        otherwise 106 or 159. In the exact engine it is the working precision, or 0 where all stayed rational.

    Examples
    --------
    >>> import robustconic as rc
    >>> explanation = rc.explain("x^2 + y^2 <= 1", [(0, 0), (2, 0), (0, 2)])
    >>> explanation.value, explanation.escalated
    (0.7853981633974483, False)
    """

    def __init__(
        self, problem: Problem, value: Any, escalated: Any, bits: Any, reason: Any, *, in_plane: bool = False
    ) -> None:
        self.value, self.escalated, self.bits, self._reason = value, escalated, bits, reason
        # A copy or the finished words, as the caller may go on to change the arrays.
        self._case = None if problem.shape else problem.case(0) if problem.is_simple else _in_words(problem, in_plane)

    def __repr__(self) -> str:
        if self._case is None:
            return self._summary()
        engine = f"Escalated to the exact engine, because {_REASONS[int(self._reason)]}.\n" if self.escalated else ""
        settled = _settled(bool(self.escalated), int(self.bits))
        geometry = self._case if isinstance(self._case, str) else describe(self._case)
        return f"The integral is {float(self.value)!r}.\n{geometry}\n{engine}Settled {settled}."

    def _summary(self) -> str:
        escalated, bits = np.asarray(self.escalated, dtype=bool), np.asarray(self.bits)
        lines = [f"Integrals: {bits.size:,}, in a batch of shape {bits.shape}. Escalated: {escalated.sum():,}."]
        for exactly in False, True:
            for precision, count in zip(*np.unique(bits[escalated == exactly], return_counts=True), strict=True):
                lines.append(f"  {count:,} settled {_settled(exactly, int(precision))}")
        for code, reason in _REASONS.items():
            indices = np.argwhere(np.asarray(self._reason) == code)
            if len(indices):
                shown = ", ".join(map(str, indices[:_INDICES_SHOWN].tolist()))
                more = ", ..." if len(indices) > _INDICES_SHOWN else ""
                lines.append(f"  {len(indices):,} escalated because {reason}: at {shown}{more}")
        return "\n".join(lines)


@kernel.standard_arithmetic
def explain(
    f: RegionLike,
    cells: CellsLike | None = None,
    g: PolynomialLike = 1,
    *,
    between: Between = NOT_NEGATIVE,
    triangles: CellsLike | None = None,
) -> Explanation:
    """Integrate as `integrate` does, and tell how each value was settled.

    Returns
    -------
    Explanation
        With `.value`, `.escalated` and `.bits`. Printed for one case, it describes the geometry too.

    Examples
    --------
    >>> explain("x^2 + y^2 <= 1", [(0, 0), (2, 0), (0, 2)]).escalated
    False
    >>> explain("x^2 + y^2 <= 1", [(0, 0), (2, 0), (0, 2)], "x - y").escalated  # zero by symmetry
    True
    """
    problem = pose(f, cells, g, between, triangles=triangles)
    values, statuses = np.zeros(problem.size), np.zeros(problem.size, np.uint8)
    cases = list(kernel.values(problem, values, statuses=statuses))
    bits = np.full(problem.size, _BALL_BITS)
    bits[statuses == Status.BY_FLOATS] = _PLAIN_BITS
    bits[statuses == Status.BY_DEEP_BALLS] = _DEEP_BITS
    reasons = np.zeros(problem.size, np.uint8)
    for case in cases:
        values[case], bits[case] = exact.nearest(exact_integral(problem, case))
        reasons[case] = _reason(problem, case, statuses[case])
    warn_of_overflow(np.abs(values[cases]).max(initial=0))
    np.put(values, *spoilt(problem, None))
    results = map(problem.shaped, (values, reasons != 0, bits, reasons))
    return Explanation(problem, *results, in_plane=cells is None and triangles is None)


def _reason(problem: Problem, case: int, status: int) -> Reason:
    if loading.extension is None:
        return Reason.NO_KERNEL
    if status == Status.BEYOND_REACH:
        return Reason.BEYOND_REACH
    # A row that all cases share may hold any numbers, but the vertices may not.
    rows = [numbers.exact(problem.shape, case) for numbers in problem.operands() if math.prod(numbers.batch) > 1]
    rows += problem.cells._points(problem.cell_of(case))
    if any(np.isnan(arguments.as_floats(np.array(row, object))).any() for row in rows):
        return Reason.NOT_FLOATS
    return Reason.SIGN_IN_DOUBT if status == Status.SIGN_IN_DOUBT else Reason.BALL_TOO_WIDE


def _in_words(problem: Problem, in_plane: bool) -> str:
    if in_plane:
        return describe_plane(problem.exact_curves(0))
    if isinstance(problem.cells, Mapped):
        nodal = [curve.is_nodal for curve in problem.curves]
        own = next(mapped_parts(problem, 0)).curves
        given = [own[k] if nodal[k] else exact_curve(curve, (), 0) for k, curve in enumerate(problem.curves)]
        return describe_mapped(problem.cells._noun, given, nodal)
    parts = islice(problem.parts(0), _TRIANGLES_READ + 1)
    return describe_region([(part.triangle, part.curves) for part in parts], _TRIANGLES_READ)


def _settled(escalated: bool, bits: int) -> str:
    if escalated:
        return f"by the exact engine at {bits:,} bits" if bits else "by the exact engine in rational arithmetic"
    return f"by the kernel in {'plain floats' if bits == _PLAIN_BITS else 'compensated arithmetic'} ({bits} bits)"
