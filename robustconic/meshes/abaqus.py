"""Abaqus input files, with their includes, parts and instances."""

import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from robustconic.meshes import text
from robustconic.meshes.abaqus_names import element_size, is_harmless
from robustconic.meshes.listing import LINEAR, QUADRATIC, Listing, define, joined, positions, refuse_unknown
from robustconic.parsing.scanning import Array

_COMMENT = re.compile(r"^[ \t]*\*\*.*\n?", re.MULTILINE)
# A keyword line that ends in a comma goes on in the next, unless that holds data or another keyword.
_REST = r"(?:.*,[ \t]*\n(?=[ \t]*[A-Za-z]))*.*"
_KEYWORD = re.compile(rf"^[ \t]*\*(?!\*)({_REST})", re.MULTILINE)
_INCLUDE = re.compile(rf"^[ \t]*\*([ \t]*include\b{_REST})", re.MULTILINE | re.IGNORECASE)
_PARAMETER = re.compile(r'(?:"[^"]*"|[^,])+')
_PARAMETERS = {
    "NODE": {"NSET", "INPUT", "SYSTEM"},
    "ELEMENT": {"TYPE", "ELSET", "INPUT"},
    "ELGEN": {"ELSET"},
    "PART": {"NAME"},
    "INSTANCE": {"NAME", "PART"},
}


class _Card(NamedTuple):
    written: str
    keyword: str
    parameters: dict[str, str]
    data: str


@dataclass
class _Body:
    """The nodes and flat elements of a part, an instance or the model, each of which has its own numbering."""

    nodes: dict[int, tuple[float, ...]] = field(default_factory=dict)
    elements: dict[int, tuple[int, ...]] = field(default_factory=dict)
    without_area: set[int] = field(default_factory=set)
    placement: list[list[float]] = field(default_factory=list)


def read(content: bytes, path: Path) -> Listing:
    model = body = _Body()
    parts: dict[str, _Body] = {}
    instances = []
    open_blocks: list[str] = []
    for card in _cards(content, path):
        keyword = card.keyword
        if keyword == "NODE":
            _add_nodes(body, card)
        elif keyword == "ELEMENT":
            _add_elements(body, card)
        elif keyword == "ELGEN":
            _generate_elements(body, card)
        elif keyword in ("PART", "INSTANCE", "ASSEMBLY"):
            if body is not model:
                raise ValueError(f"*{card.written} comes before *END {open_blocks[-1]}")
            open_blocks.append(keyword)
            if keyword == "PART":
                body = _Body()
                if parts.setdefault(card.parameters.get("NAME", "").upper(), body) is not body:
                    raise ValueError(f"two parts have the name {card.parameters.get('NAME')}")
            elif keyword == "INSTANCE":
                body = _instance(card, parts)
                instances.append(body)
        elif open_blocks and keyword == f"END{open_blocks[-1]}":
            open_blocks.pop()
            body = model
        elif not is_harmless(keyword) and not (keyword == "SYSTEM" and not card.data.strip()):
            refuse_unknown(f"the keyword *{card.written}")
    if open_blocks:
        raise ValueError(f"*{open_blocks[-1]} has no *END {open_blocks[-1]}, so the file may be truncated")
    return _listing([*(instances or parts.values()), model])


def _cards(content: bytes, path: Path) -> Iterator[_Card]:
    deck = text.with_includes(text.decoded(content), _INCLUDE, _included_name, path)
    before, *pieces = _KEYWORD.split(_COMMENT.sub("", deck))
    if not pieces or re.search(r"(?m)^[ \t]*\d+[ \t]*,", before):
        raise ValueError("it is no Abaqus input file, in which data follow a keyword such as *NODE")
    for line, data in zip(pieces[::2], pieces[1::2], strict=True):
        card = _card(line, data)
        if card.keyword in _PARAMETERS:
            for name in sorted(card.parameters.keys() - _PARAMETERS[card.keyword]):
                refuse_unknown(f"the parameter {name} of *{card.written}")
            if "INPUT" in card.parameters:
                stored = text.decoded(text.load(text.beside(card.parameters["INPUT"], path)))
                card = card._replace(data=f"{_COMMENT.sub('', stored)}\n{data}")
        yield card


def _card(line: str, data: str = "") -> _Card:
    written, *settings = _PARAMETER.findall(line) or [""]
    pairs = (setting.partition("=") for setting in settings if setting.strip())
    parameters = {_squeezed(name): value.strip().strip('"') for name, _, value in pairs}
    return _Card(written.strip()[:40], _squeezed(written), parameters, data)


def _squeezed(name: str) -> str:
    return "".join(name.split()).upper()


def _included_name(match: re.Match[str]) -> str:
    parameters = _card(match[1]).parameters
    if parameters.keys() != {"INPUT"}:
        refuse_unknown(text.shown(match[0]))
    return parameters["INPUT"]


def _reals(line: str) -> list[float]:
    """An empty field is zero."""
    try:
        return [float(word) if word.strip() else 0.0 for word in line.lower().replace("d", "e").split(",")]
    except ValueError:
        raise ValueError(f"the data line {text.shown(line)} is not a list of numbers with commas between") from None


def _add_nodes(body: _Body, card: _Card) -> None:
    if card.parameters.get("SYSTEM", "R").upper() != "R":
        refuse_unknown(f"*{card.written}, SYSTEM={card.parameters['SYSTEM']}")
    for line in card.data.splitlines():
        if line.strip(", \t"):
            number, *coordinates = _reals(line)
            if not number.is_integer() or not coordinates or len(coordinates) > 7:
                raise ValueError(f"the line {text.shown(line)} is not a node's number and coordinates")
            define(body.nodes, "node", int(number), (*coordinates, 0.0, 0.0)[:3])


def _add_elements(body: _Body, card: _Card) -> None:
    name = _squeezed(card.parameters.get("TYPE", "(none)"))
    if not (size := element_size(name)):
        body.without_area.update(map(int, re.findall(r"(?m)^[ \t]*(\d+)", card.data)))
        return
    values, starts, _ = text.rows(card.data.replace(",", " ").encode(), int)
    # An element may go on in the next line, but always begins one.
    firsts = np.arange(0, len(values), 1 + size)
    if len(values) % (1 + size) or not np.isin(firsts, starts).all():
        raise ValueError(f"an element of type {name} needs a number and {size} nodes")
    for number, *nodes in values.reshape(-1, 1 + size).tolist():
        define(body.elements, "element", number, tuple(nodes))


def _generate_elements(body: _Body, card: _Card) -> None:
    """A line has a master element, and for each of three directions a count and the steps of nodes and elements."""
    for line in filter(str.strip, card.data.splitlines()):
        master, *given = map(int, [*_reals(line), *[0] * 9][:10])
        if master not in body.elements and master not in body.without_area:
            raise ValueError(f"*{card.written} has the master element {master}, which no line before it defines")
        counts = [count or 1 for count in given[::3]]
        steps = [(given[1] or 1, given[2] or 1), given[4:6], given[7:9]]
        if min(counts) < 0 or math.prod(counts) > len(body.nodes):
            raise ValueError(f"*{card.written} makes more elements than there are nodes, in {text.shown(line)}")
        for place in np.ndindex(*counts[::-1]):
            node_step, step = np.dot(place[::-1], steps).tolist()
            if nodes := body.elements.get(master):
                define(body.elements, "element", master + step, tuple(node + node_step for node in nodes))
            else:
                body.without_area.add(master + step)


def _instance(card: _Card, parts: dict[str, _Body]) -> _Body:
    name = card.parameters.get("PART", "")
    if name.upper() not in parts:
        raise ValueError(f"an instance is of the part {name!r}, which the file does not define before it")
    placement = [_reals(line.rstrip(", \t") or "0") for line in card.data.splitlines() if line.strip()]
    lengths = [len(line) for line in placement]
    if lengths[1:] not in ([], [7]) or max(lengths[:1], default=0) > 3:
        raise ValueError("*INSTANCE takes a line of three numbers to move it, and then one of seven to turn it")
    part = parts[name.upper()]
    return _Body(dict(part.nodes), dict(part.elements), set(part.without_area), placement)


def _placed(body: _Body) -> Array:
    """An instance is first moved, and then turned about the axis from a to b."""
    points: Array = np.array(list(body.nodes.values())).reshape(-1, 3)
    if body.placement:
        points = points + [*body.placement[0], 0.0, 0.0][:3]
    if len(body.placement) < 2 or body.placement[1][6] % 360 == 0:
        return points
    a, b, (degrees,) = np.split(np.array(body.placement[1]), [3, 6])
    if (a == b).all():
        raise ValueError("an instance is turned about an axis whose two points are the same")
    axis = (b - a) / math.hypot(*(b - a))
    cosine, sine = math.cos(math.radians(degrees % 360)), math.sin(math.radians(degrees % 360))
    if degrees % 90 == 0:
        cosine, sine = round(cosine), round(sine)
    # Rodrigues' formula, in the form that leaves the part along the axis untouched.
    along = np.outer((points - a) @ axis, axis)
    across = points - a - along
    turned: Array = a + along + cosine * across + sine * np.cross(axis, across)
    return turned


def _listing(bodies: list[_Body]) -> Listing:
    nodes, offset = [], 0
    for body in bodies:
        labels = np.fromiter(itertools.chain.from_iterable(body.elements.values()), int)
        found = positions(np.fromiter(body.nodes, int), labels)
        if (found < 0).any():
            raise ValueError(f"an element has the node {labels[found.argmin()]}, which the file lacks")
        nodes.append(found + offset)
        offset += len(body.nodes)
    sizes = np.array([len(element) for body in bodies for element in body.elements.values()], int)
    points = np.concatenate([_placed(body) for body in bodies])
    return Listing(points, np.where(sizes > 4, QUADRATIC, LINEAR), sizes, joined(nodes))
