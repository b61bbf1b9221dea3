"""The options that `integrate` and `explain` share, and the exact reading of typed values."""

import argparse
import itertools
import math
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from robustconic import arguments
from robustconic.parsing.scanning import Array
from robustconic.polynomial import Polynomial
from robustconic.polynomial.inequalities import read_region

_INFINITIES = {"inf", "infinity", "∞"}
_MOST_GRID_CELLS = 10**7  # along one axis

_BALANCED = r"(?:[^,()\[\]]|\([^,()]*\))*"
_BRACKETED = re.compile(rf"[(\[]({_BALANCED},{_BALANCED})[)\]]")
_DECIMAL_POINT = "decimals take a point, as in 0.25"
_VERTICES = "put a comma and no space within a vertex, and spaces between vertices, as in 0,0 2,0 0,2"


def prepared(argv: Sequence[str]) -> list[str]:
    """The words as argparse needs them."""
    # Values such as -x^2+1, -1,-1 and -inf would be taken for options, but not after a space.
    words = [f" {word}" if re.match("-(?!-|h$)", word) else word for word in argv]
    for option in {"--triangle", "--polygon"} & set(words):
        start = words.index(option) + 1
        given = list(itertools.takewhile(lambda word: not word.startswith("-"), words[start:]))
        vertices = [vertex for word in given for vertex in _listed_vertices(word)]
        # F may follow the vertices, of which a polygon would take it for one more.
        if option == "--triangle" and len(vertices) < 3:
            raise ValueError(f"--triangle needs three vertices: {_VERTICES}")
        has_f = len(vertices) > 3 and "," not in vertices[-1] and all("," in vertex for vertex in vertices[:-1])
        ordered = [vertices[-1], option, *vertices[:-1]] if has_f else [option, *vertices]
        words[start - 1 : start + len(given)] = ordered
    return words


def _listed_vertices(word: str) -> list[str]:
    """The vertices in one word, such as "(0,0), (2,0), (0,2)" or "0,0 2,0 0,2". Any other word stays as it is."""
    if (found := _BRACKETED.findall(word)) and re.fullmatch(r"[\s,;()\[\]]*", _BRACKETED.sub("", word)):
        return [f" {vertex}" if vertex.startswith("-") else vertex for vertex in found]
    parts = re.split(r"[\s;]+", word.strip())
    if len(parts) > 2 and all(re.fullmatch(r"[^,]+,[^,]+", part) for part in parts):
        return [f" {part}" if part.startswith("-") else part for part in parts]
    return [word]


def as_typed(word: str) -> str:
    """Take away the space that `prepared` puts before a minus sign."""
    return word[1:] if word.startswith(" -") else word


def add_polynomials(parser: argparse.ArgumentParser, remark: str = "") -> None:
    parser.add_argument(
        "f", metavar="F", type=as_typed, help=f'the region, as "1 - x^2 - y^2" or "x^2 + y^2 <= 1 and y >= 0"{remark}'
    )
    parser.add_argument("--g", default="1", type=as_typed, help=f"the integrand (default 1), a polynomial{remark}")
    parser.add_argument(
        "--between",
        nargs=2,
        type=_bound,
        default=(0, math.inf),
        metavar=("A", "B"),
        help="take the region where A <= F <= B (default 0 inf)",
    )


def check_polynomials(options: argparse.Namespace, *, has_fields: bool = False) -> None:
    """Read F, G and the bounds, so that an error comes early, and under the name that the command uses."""
    for text in (options.f, options.g):
        if "@" in text and not has_fields:
            raise ValueError(f"{text} names a point field, which needs --mesh")
    if "@" not in options.f and read_region(options.f, "F", options.between) is None:
        arguments.conic(options.f, "F")
    if "@" not in options.g:
        arguments.polynomial(options.g, "G")
    arguments.bounds(options.between)


def add_polygons(parser: argparse.ArgumentParser) -> argparse._MutuallyExclusiveGroup:
    """Add --triangle and --polygon, which both set `polygon`, in a group for all ways of giving cells."""
    cells = parser.add_argument_group("cells", "With none of these, the whole plane.").add_mutually_exclusive_group()
    shared: dict[str, Any] = {"dest": "polygon", "type": _vertex, "action": _Polygon, "metavar": "X,Y"}
    cells.add_argument("--triangle", nargs=3, help="the vertices; 0.1 and 1/3 are exact", **shared)
    cells.add_argument("--polygon", nargs="+", help="three or more vertices, in turn", **shared)
    return cells


def add_grid(cells: argparse._MutuallyExclusiveGroup) -> None:
    cells.add_argument(
        "--grid", nargs=2, type=_edges, metavar=("X0:X1:NX", "Y0:Y1:NY"), help="NX by NY equal rectangles"
    )


class _Polygon(argparse.Action):
    def __call__(self, _: object, options: argparse.Namespace, vertices: Any, __: object = None) -> None:
        if len(vertices) < 3:
            raise argparse.ArgumentError(self, f"it needs three vertices or more, not {len(vertices)}")
        options.polygon = np.array(vertices, object)


def _vertex(word: str) -> tuple[Fraction, Fraction]:
    text = as_typed(word).strip()
    x, comma, y = (bracketed[1] if (bracketed := _BRACKETED.fullmatch(text)) else text).partition(",")
    if "," in y:
        raise argparse.ArgumentTypeError(
            f"a vertex is written X,Y, not {text!r}: it has one comma, and {_DECIMAL_POINT}"
        )
    if not (comma and x.strip() and y.strip()):
        raise argparse.ArgumentTypeError(f"a vertex is written X,Y, not {text!r}: {_VERTICES}")
    return _number(x), _number(y)


def _edges(word: str) -> Array:
    *ends, count = as_typed(word).split(":")
    if len(ends) != 2 or not count.strip().isdecimal() or not 0 < int(count) <= _MOST_GRID_CELLS:
        raise argparse.ArgumentTypeError(
            f"an axis is written START:STOP:CELLS with 1 to {_MOST_GRID_CELLS:,} cells, as in 0:1:100, "
            f"not {as_typed(word)!r}"
        )
    start, stop = (arguments.rational(_number(end), "--grid") for end in ends)
    if start == stop:
        raise argparse.ArgumentTypeError(f"the axis {as_typed(word)!r} starts where it stops")
    edges: Array = start + np.arange(int(count) + 1).astype(object) * ((stop - start) / int(count))
    return edges


def _bound(word: str) -> Fraction | float:
    text = word.strip().lower().replace("−", "-")
    if (text[1:] if text.startswith(("+", "-")) else text) in _INFINITIES:
        return -math.inf if text.startswith("-") else math.inf
    return _number(as_typed(word))


def _number(text: str) -> Fraction:
    if "," in text:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number: {_DECIMAL_POINT}, and spaces part numbers")
    if any(letter.isalpha() for letter in text.lower().replace("e", "")) or re.search("[<>≤≥⩽⩾]", text):
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a finite number: numbers are taken exactly, so write a fraction, or as many digits as "
            "you need, as in 1/3 or 3.14159"
        )
    try:
        return Polynomial(text).coefficients[0]
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
