"""Totals over a mesh that is held in chunks, perhaps on many machines."""

from collections.abc import Callable

from gmpy2 import mpq

from robustconic import arguments, exact, kernel
from robustconic._escalation import read_workers, warn_of_overflow
from robustconic._posing import pose
from robustconic._rounding import as_fraction, float_of_rank, float_rank, settled_float
from robustconic.enclosure import Enclosure
from robustconic.integrals import totals
from robustconic.integrals.spoiling import refuse_spoilt
from robustconic.parsing.interval import NOT_NEGATIVE
from robustconic.typing import Between, CellsLike, Integer, PolynomialLike, RegionLike

__all__ = ["partial_total", "round_total"]

_QUICK_DIGITS = 17
# The third settles any zero, since float64 spans 632 digits.
_DIGITS = (None, 50, 700, 10_000)


@kernel.standard_arithmetic
def partial_total(
    f: RegionLike,
    cells: CellsLike | None = None,
    g: PolynomialLike = 1,
    *,
    between: Between = NOT_NEGATIVE,
    digits: Integer | None = None,
    workers: Integer | None = None,
    triangles: CellsLike | None = None,
) -> Enclosure:
    """Bound the sum of the integrals over one chunk, for `round_total`.

    Parameters
    ----------
    f, cells, g, between, workers, triangles
        As for `integrate`.
    digits : int, optional
        As for `enclose`. By default the bounds are those of the kernel, at its speed: some 25 digits of each term.
    """
    problem, threads = pose(f, cells, g, between, triangles=triangles), read_workers(workers)
    refuse_spoilt(problem, threads)
    if digits is None:
        lower, upper = totals.quick_bounds(problem, threads)
        return Enclosure(as_fraction(lower), as_fraction(upper), _QUICK_DIGITS)
    digits = arguments.integer(digits, "digits", 1, arguments.MAX_DIGITS)
    return exact.enclose(totals.exact_total(problem, True, threads), digits)


def round_total(total_to: Callable[[int | None], Enclosure | int]) -> float:
    """Round a total over chunks to the float that ``integrate(..., total=True)`` gives on the whole.

    Parameters
    ----------
    total_to : callable
        ``total_to(digits)`` returns the sum of ``partial_total(..., digits=digits)`` over the chunks. It is called
        once, and again with more digits only while the sum's bounds round apart.

    Examples
    --------
    >>> chunks = [[(0, 0), (2, 0), (0, 2)], [(0, 0), (-2, 0), (0, 2)]]
    >>> round_total(lambda digits: sum(partial_total("x^2 + y^2 <= 1", chunk, digits=digits) for chunk in chunks))
    1.5707963267948966
    """
    if not callable(total_to):
        raise TypeError(f"total_to must be a function of digits, not {type(total_to).__name__}")
    for digits in _DIGITS:
        lower, upper = _ends(total_to(digits), digits)
        if (value := settled_float(lower, upper)) is not None:
            break
    else:
        below, above = float_rank(lower), float_rank(upper)
        if above > below + 1:
            raise ArithmeticError(f"the chunks' totals cancel in more than {digits} digits")
        value = float_of_rank(below + below % 2)  # a tie, as exact.nearest takes it
    warn_of_overflow(value)
    return value


def _ends(total: object, digits: int | None) -> tuple[mpq, mpq]:
    if isinstance(total, int) and total == 0:  # the sum of no chunks
        return mpq(0), mpq(0)
    if not isinstance(total, Enclosure):
        raise TypeError(f"total_to must return a sum of partial totals, not {type(total).__name__}")
    if digits is not None and total.digits < digits:
        raise ValueError(f"total_to({digits}) gave {total.digits} digits: pass its argument on to partial_total")
    return mpq(total.lower), mpq(total.upper)
