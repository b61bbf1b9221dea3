"""SymPy expressions as polynomials. SymPy is never imported: whoever passes an expression has loaded it."""

import sys
from typing import Any, Literal

from gmpy2 import mpq

from robustconic.parsing import terms
from robustconic.parsing.budget import Budget
from robustconic.parsing.scalars import MAX_DIGITS, rational
from robustconic.parsing.terms import Terms
from robustconic.parsing.text import MAX_NESTING, Logic

# A level of brackets holds a sum, a product and a power.
_MAX_DEPTH = 3 * MAX_NESTING
_OPERATORS: dict[str, Literal["and", "or", "not"]] = {"And": "and", "Or": "or", "Not": "not"}


def is_symbolic(value: object) -> bool:
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, sympy.Basic) and not hasattr(value, "shape")


def from_sympy(expression: Any, *, inequality: bool = False) -> Terms:
    """The polynomial in the symbols named x and y. An inequality gives its greater side less its smaller."""
    budget = Budget(MAX_DIGITS)
    try:
        if inequality and hasattr(expression, "gts"):
            total = _expand(expression.gts, budget, 0)
            budget.add(total, _expand(expression.lts, budget, 0), -1)
            return total
        return _expand(expression.as_expr() if expression.is_Poly else expression, budget, 0)
    except ZeroDivisionError as error:
        raise ValueError(error) from None


def logic_of(value: Any, depth: int = 0) -> Logic | None:
    """The region of an And, Or or Not of inequalities, and None for anything else."""
    operator = _OPERATORS.get(type(value).__name__) if is_symbolic(value) else None
    if operator is None:
        return None
    if depth > MAX_NESTING:
        raise ValueError(f"the expression has more than {MAX_NESTING} levels of nesting")
    parts = (logic_of(part, depth + 1) or from_sympy(part, inequality=True) for part in value.args)
    return Logic(operator, tuple(parts))


def _expand(node: Any, budget: Budget, depth: int) -> Terms:
    if depth > _MAX_DEPTH:
        raise ValueError(f"the expression has more than {MAX_NESTING} levels of nesting")
    if node.is_Symbol:
        if node.name.lower() not in terms.VARIABLES:
            raise ValueError(f"unknown symbol {node.name!r} (the variables are x and y)")
        return {terms.VARIABLES[node.name.lower()]: mpq(1)}
    if node.is_Rational or node.is_Float:
        return terms.constant(rational(node, "a coefficient"))
    if node.is_Pow:
        return budget.power(_expand(node.base, budget, depth + 1), _expand(node.exp, budget, depth + 1))
    if not (node.is_Add or node.is_Mul):
        raise ValueError(
            f"{node if node.is_Atom else type(node).__name__} is neither a rational number nor a polynomial"
        )
    total = terms.constant(0 if node.is_Add else 1)
    for argument in node.args:
        operand = _expand(argument, budget, depth + 1)
        if node.is_Add:
            budget.add(total, operand)
        else:
            total = budget.multiply(total, operand)
    return total
