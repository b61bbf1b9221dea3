"""Polynomials to and from text. Text is parsed, never evaluated.

region     = clause {"or" clause}
clause     = {"not"} chain {"and" {"not"} chain}
chain      = sum {("<=" | "<" | ">=" | ">") sum}
sum        = product {("+" | "-") product}
product    = factor {["*" | "/"] factor}        the operator may be left out before x, y or "("
factor     = {"+" | "-"} atom ["^" factor | superscript]
atom       = number | "x" | "y" | "(" region ")"       a bracket that holds a region takes no arithmetic
"""

import re
from collections.abc import Callable
from itertools import pairwise
from typing import Literal, NamedTuple, TypeVar

from gmpy2 import mpq, mpz

from robustconic.parsing import terms
from robustconic.parsing.budget import Budget
from robustconic.parsing.terms import Terms

MAX_LENGTH = 100_000
MAX_NESTING = 100
MAX_DIGITS = 10_000

# One character for one, so that positions stay those of the caller's text.
_SPELLINGS = str.maketrans("XY−–×·⋅÷⩽⩾", "xy--***/≤≥")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_TOKEN = re.compile(
    r"""\s*(?:
        (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
        | (?P<superscript>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)
        | (?P<power>\^|\*\*) | (?P<less><=?|≤) | (?P<greater>>=?|≥)
        | (?<![A-Za-z_])(?:(?P<keyword>(?i:and|or|not))(?![A-Za-z_]) | (?P<misread>xor))
        | (?P<symbol>[-+*/()xy])
        | (?P<word>[A-Za-z_]+) | (?P<other>.) | (?P<end>\Z)
    )""",
    re.VERBOSE | re.DOTALL,
)

_REGION_SIGNS = re.compile(r"(?is)and|or|not|[<>≤≥⩽⩾][^<>≤≥⩽⩾]*[<>≤≥⩽⩾]")

T = TypeVar("T")


_HINTS = {
    ",": "write a decimal point, as in 0.25",
    **dict.fromkeys("{}[]", "use round brackets, as in x^(2), or none"),
    **dict.fromkeys("&|~!", "write and, or and not"),
    "xor": "write (a and not b) or (b and not a)",
    **dict.fromkeys(("pi", "π", "e"), "numbers are taken exactly, so write out as many of its digits as you need"),
    "\\": "this is plain text and no LaTeX, as in x^2 + y^2/4 <= 1",
    "abs": "write -1 <= x <= 1 for abs(x) <= 1",
    **dict.fromkeys(("np", "numpy", "math"), "text is not Python, so write out a number's digits"),
    **dict.fromkeys(("sin", "cos", "tan", "exp", "log"), "write out its digits, or use quadrature for a function"),
    **dict.fromkeys(("sqrt", "√"), "numbers are taken exactly, so write out its digits, or square both sides"),
}


class Logic(NamedTuple):
    """A region that text spells. Polynomials among the operands stand for p ≥ 0."""

    operator: Literal["and", "or", "not"]
    operands: tuple["Terms | Logic", ...]


class _Inequality(NamedTuple):
    """p ≥ 0, kept apart from p so that it takes no arithmetic."""

    polynomial: Terms


_Value = Terms | _Inequality | Logic


def parse(text: str, *, inequality: bool = False) -> Terms:
    """The polynomial that `text` spells. An inequality gives its greater side less its smaller."""
    parsed = _parse(text, 1 if inequality else 0)
    assert not isinstance(parsed, Logic)
    return parsed


def parse_region(text: str) -> Terms | Logic:
    """The region that `text` spells. A polynomial or one inequality gives what `parse` gives."""
    return _parse(text, None)


def may_spell_region(text: str) -> bool:
    """False only for text that is at most one inequality."""
    return _REGION_SIGNS.search(text) is not None


def _parse(text: str, inequalities: int | None) -> Terms | Logic:
    if len(text) > MAX_LENGTH:
        raise ValueError(f"the text has more than {MAX_LENGTH:,} characters")
    parser = _Parser(text, inequalities)
    try:
        return parser.whole()
    except (ValueError, ZeroDivisionError) as error:
        start, stop = max(parser.position - 30, 0), parser.position + 30
        excerpt = "..." * (start > 0) + text[start:stop] + "..." * (stop < len(text))
        raise ValueError(f"{error} at position {parser.position} of {excerpt!r}") from None


def _operand(value: _Value) -> Terms | Logic:
    return value.polynomial if isinstance(value, _Inequality) else value


def _joined(operator: Literal["and", "or"], values: list[_Value]) -> _Value:
    return values[0] if len(values) == 1 else Logic(operator, tuple(map(_operand, values)))


def _polynomial(value: _Value) -> Terms:
    if not isinstance(value, dict):
        raise ValueError("an inequality takes no arithmetic (join inequalities with and or or)")
    return value


def spell(polynomial: Terms) -> str:
    """Text that parses to the polynomial, lowest degree first."""
    text = ""
    for i, j in sorted(polynomial, key=lambda monomial: (sum(monomial), monomial[1])):
        number = polynomial[i, j]
        factors = [name if count == 1 else f"{name}^{count}" for name, count in (("x", i), ("y", j)) if count]
        if abs(number.numerator) != 1 or not factors:
            factors.insert(0, str(abs(number.numerator)))
        text += (" - " if number < 0 else " + ") if text else "-" * (number < 0)
        text += "*".join(factors) + (f"/{number.denominator!s}" if number.denominator != 1 else "")
    return text or "0"


class _Parser:
    """Recursive descent with one token of lookahead. `position` is where an error would be reported.

    `inequalities` is how many the text may hold, or None if it may spell any region.
    """

    def __init__(self, text: str, inequalities: int | None) -> None:
        self._matches = _TOKEN.finditer(text.translate(_SPELLINGS))
        self._inequalities = inequalities
        self._compared = 0
        self._budget = Budget(MAX_DIGITS)
        self._kind = self._token = ""
        self.position = 0
        self._advance()

    def whole(self) -> Terms | Logic:
        value = self._region(0)
        if self._kind != "end":
            raise self._unexpected("an operator")
        return _operand(value)

    def _region(self, depth: int) -> _Value:
        """The three upper rules of the grammar in one loop, which keeps the recursion shallow."""
        clauses: list[list[_Value]] = [[]]
        while True:
            negations = 0
            while self._takes("not"):
                negations += 1
            sides, rising = [self._sum(depth)], []
            while self._kind in ("less", "greater"):
                rising.append(self._comparison())
                sides.append(self._sum(depth))
            value = self._chain(sides, rising)
            if negations:  # an even number still makes it a region
                value = Logic("not" if negations % 2 else "and", (_operand(value),))
            clauses[-1].append(value)
            if self._takes("or"):
                clauses.append([])
            elif not self._takes("and"):
                return _joined("or", [_joined("and", clause) for clause in clauses])

    def _takes(self, keyword: str) -> bool:
        if self._kind != "keyword" or self._token.lower() != keyword:
            return False
        if self._inequalities is not None:
            raise ValueError(f"unexpected {keyword!r} (one polynomial is needed here, not a region)")
        self._advance()
        return True

    def _comparison(self) -> bool:
        """Step over a comparison, and tell whether its greater side is on the right."""
        if self._compared == self._inequalities:
            second = "a second inequality (one polynomial is needed here: use between for a band)"
            raise ValueError(second if self._compared else "unexpected inequality")
        self._compared += 1
        return self._advance() == "less"

    def _chain(self, sides: list[_Value], rising: list[bool]) -> _Value:
        links: list[_Value] = []
        for (left, right), rises in zip(pairwise(sides), rising, strict=True):
            greater, smaller = map(_polynomial, (right, left) if rises else (left, right))
            difference = dict(greater)
            self._budget.add(difference, smaller, -1)
            links.append(_Inequality(difference))
        return _joined("and", links or sides)

    def _sum(self, depth: int) -> _Value:
        total = self._product(depth)
        while self._kind in ("+", "-"):
            position, sign = self.position, 1 if self._advance() == "+" else -1
            self._apply(position, self._budget.add, total, self._product(depth), sign)
        return total

    def _product(self, depth: int) -> _Value:
        total = self._factor(depth)
        while self._kind in ("*", "/", "(", "x", "y"):
            position = self.position
            divide = self._kind in ("*", "/") and self._advance() == "/"
            factor = self._factor(depth)
            if divide:
                factor = self._apply(position, terms.reciprocal, factor)
            total = self._apply(position, self._budget.multiply, total, factor)
        return total

    def _factor(self, depth: int, *, is_exponent: bool = False) -> _Value:
        if depth > MAX_NESTING:
            raise ValueError(f"more than {MAX_NESTING} levels of nesting")
        negative = False
        while self._kind in ("+", "-"):
            negative ^= self._advance() == "-"
        total = self._atom(depth)
        position = self.position
        if self._kind == "superscript":
            count = terms.constant(mpz(self._token.translate(_SUPERSCRIPTS), 10))
            total = self._apply(position, self._budget.power, total, count)
            self._advance()
        elif self._kind == "power":
            self._advance()
            # Only the exponent of an exponent counts as nesting.
            exponent = self._factor(depth + is_exponent, is_exponent=True)
            total = self._apply(position, self._budget.power, total, exponent)
        return self._budget.multiply(terms.constant(-1), _polynomial(total)) if negative else total

    def _atom(self, depth: int) -> _Value:
        atom: _Value
        if self._kind == "number":
            atom = terms.constant(self._number())
        elif self._kind in terms.VARIABLES:
            atom = {terms.VARIABLES[self._kind]: mpq(1)}
        elif self._kind == "(":
            self._advance()
            atom = self._region(depth + 1)
            if self._kind != ")":
                raise self._unexpected("')'")
        else:
            raise self._unexpected("a number, x, y or '('")
        self._advance()
        return atom

    def _number(self) -> mpq:
        mantissa, _, exponent = self._token.lower().partition("e")
        whole, _, fraction = mantissa.partition(".")
        digits = mpz(whole + fraction, 10)
        if not digits:
            return mpq(0)
        scale = mpz(exponent.lstrip("+") or "0", 10) - len(fraction)
        if abs(scale) > MAX_DIGITS + len(mantissa):
            raise self._budget.too_long()
        number = digits * mpq(10) ** scale
        self._budget.check(number)
        return number

    def _advance(self) -> str:
        """Step to the next token, and return the kind of the one left behind."""
        left, match = self._kind, next(self._matches)
        group = str(match.lastgroup)
        self._token, self.position = match[group], match.start(group)
        self._kind = self._token if group == "symbol" else group
        return left

    def _apply(self, position: int, operation: Callable[..., T], *operands: _Value | int) -> T:
        """Run an operation whose errors belong to the operator at `position`."""
        ahead, self.position = self.position, position
        result = operation(*(operand if isinstance(operand, int) else _polynomial(operand) for operand in operands))
        self.position = ahead
        return result

    def _unexpected(self, expected: str) -> ValueError:
        token = self._token[:20]
        hint = _HINTS.get(token.lower())
        if self._kind in ("word", "misread"):
            return ValueError(f"unknown name {token!r} ({hint or 'the variables are x and y'})")
        if token == "=":
            return ValueError("unexpected '=' (a region is written with <= or >=)")
        found = "the end" if self._kind == "end" else repr(token)
        return ValueError(f"expected {expected} but found {found}" + (f" ({hint})" if hint else ""))
