"""`@name` in the text of F and G."""

import re
from typing import Any
from urllib.parse import unquote

import robustconic as rc
from robustconic.parsing import text as grammar
from robustconic.parsing.terms import MAX_DEGREE, Terms

_HOW = 'a field can stand alone, or be compared with numbers, as in "20 <= @temperature <= 80 and x >= 0"'


def integrand(text: str, mesh: rc.Mesh) -> Any:
    if "@" not in text:
        return text
    if not text.startswith("@") or (_name(text, mesh) not in mesh.fields and re.search(r"[*/+^<>]", text)):
        raise ValueError(f"G is a polynomial, or one field alone, not {text!r}")
    return mesh.field(_name(text, mesh))


def region(text: str, mesh: rc.Mesh) -> Any:
    """F as the library takes it: text, a field, or a region that fields help to bound."""
    if "@" not in text:
        return text
    if text.startswith("@") and (_name(text, mesh) in mesh.fields or re.fullmatch(r"@[\w ]*", text)):
        return mesh.field(_name(text, mesh))

    # Each field is parsed as a monomial that no conic has.
    fields: dict[tuple[int, int], Any] = {}

    def monomial(match: re.Match[str]) -> str:
        powers = len(fields), MAX_DEGREE - len(fields)
        fields[powers] = mesh.field(match[1])
        return "(x^{}*y^{})".format(*powers)

    names = "".join(rf"{re.escape(name)}(?!\w)|" for name in sorted(mesh.fields, key=len, reverse=True))
    spelled = re.sub(rf"@({names}\w*)", monomial, text)
    try:
        return _built(grammar.parse_region(spelled), fields)
    except ValueError as error:
        cause = str(error).partition(" at position ")[0]
        raise ValueError(f"F: cannot read {text!r}: {'' if 'degree' in cause else f'{cause}; '}{_HOW}") from None


def _name(text: str, mesh: rc.Mesh) -> str:
    """A name may also be spelled as in a legacy VTK file, with %20 for a space."""
    return text[1:] if text[1:] in mesh.fields else unquote(text[1:]).strip()


def _built(parsed: Terms | grammar.Logic, fields: dict[tuple[int, int], Any]) -> Any:
    if isinstance(parsed, grammar.Logic):
        operands = [_built(operand, fields) for operand in parsed.operands]
        if parsed.operator == "not":
            return ~operands[0]
        return rc.intersection(operands) if parsed.operator == "and" else rc.union(operands)
    if not parsed.keys() & fields.keys():
        return rc.region(grammar.spell(parsed))
    powers, *others = parsed.keys() - {(0, 0)}
    if others:
        raise ValueError("it mixes a field with other terms")
    level = -parsed.get((0, 0), 0) / parsed[powers]
    return fields[powers] >= level if parsed[powers] > 0 else fields[powers] <= level
