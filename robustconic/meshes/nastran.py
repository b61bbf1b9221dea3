"""Nastran bulk data in small, large and free fields, with includes."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from robustconic.meshes import text
from robustconic.meshes.listing import LINEAR, QUADRATIC, Listing, define, positions, refuse_unknown, refuse_volume

_BULK = re.compile(r"^[ \t]*BEGIN[ \t]+BULK[ \t]*(?:\$.*)?$", re.MULTILINE | re.IGNORECASE)
_INCLUDE = re.compile(r"""^[ \t]*INCLUDE[ \t,]*(?:'([^']*)'|"([^"]*)"|(\S+)).*""", re.MULTILINE | re.IGNORECASE)
_REAL = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+))(?:[ED]([-+]?\d+)|([-+]\d+))?")

# The number of corners, and of all nodes. Those past the corners may be left out.
_FLAT = {
    **dict.fromkeys(("CTRIA3", "CTRIAR", "CTRAX3", "CPLSTN3", "CPLSTS3"), (3, 3)),
    **dict.fromkeys(("CTRIA6", "CTRAX6", "CTRIAX", "CTRIAX6", "CPLSTN6", "CPLSTS6"), (3, 6)),
    **dict.fromkeys(("CQUAD4", "CQUADR", "CSHEAR", "CQUADX4", "CPLSTN4", "CPLSTS4"), (4, 4)),
    **dict.fromkeys(("CQUAD8", "CQUADX8", "CPLSTN8", "CPLSTS8"), (4, 8)),
    **dict.fromkeys(("CQUAD", "CQUAD9", "CQUADX"), (4, 9)),
}
_GEOMETRY = re.compile(rf"^[ \t]*(?:GRID|{'|'.join(_FLAT)})\*?[ \t,]+\d", re.MULTILINE | re.IGNORECASE)
_VOLUME = re.compile("CTETRA|CPYRAM?|CPENTA|CHEXA")
# Elements without area, properties, materials, constraints, loads, contact, and what steers a solution.
_HARMLESS = re.compile(
    r"""
    (?:CBAR|CBEAM|CBEND|CROD|CONROD|CTUBE|CBUSH|CELAS|CDAMP|CMASS|CONM|CGAP|CVISC|CWELD|CFAST|PLOTEL|RBE|RBAR|RROD
    |RSPLINE|RTRPLT|RJOINT|BAROR|BEAMOR|SPOINT|EPOINT|CORD[12]|PSHELL|PSHEAR|PCOMP|PPLANE|PLPLANE|PSOLID|PLSOLID|PSHLN
    |PBAR|PBEAM|PBEND|PROD|PTUBE|PBUSH|PELAS|PDAMP|PMASS|PGAP|PVISC|PWELD|PFAST|NSM|MAT|CREEP|SPC|MPC|SUPORT|[ABCQU]SET
    |OMIT|SET|FORCE|MOMENT|LOAD|PLOAD|[DRST]LOAD|LSEQ|GRAV|ACCEL|RFORCE|DAREA|DELAY|DPHASE|TEMP|TIC|QBDY|QVOL|QHBDY
    |CONV|PCONV|RAD[BM]|CHBDY|PHBDY|BC[A-Z]|BSURF|BG[AS]|PARAM|MDLPRM|EIG|FREQ|TSTEP|NL[A-Z]|TAB|RAND|DESVAR|DRESP
    |DCON|DVPREL|DVMREL|DOPTPRM|DLINK|DEQATN|DTABLE|DTI|DMI|ECHO)\w*
    """,
    re.VERBOSE,
)


def read(content: bytes, path: Path) -> Listing:
    grids: dict[int, tuple[float, ...]] = {}
    elements: dict[int, tuple[int, ...]] = {}
    longest = 0
    for name, *fields in _cards(_bulk(content, path)):
        fields += [""] * 11
        try:
            if name in ("GRID", "GRDSET") and int(fields[1] or 0):
                refuse_unknown(f"the coordinate system {fields[1]}")
            if name == "GRID":
                define(grids, "node", int(fields[0]), tuple(map(_real, fields[2:5])))
                longest = max(longest, *map(len, fields[2:5]))
            elif name in _FLAT:
                define(elements, "element", int(fields[0]), (int(fields[1] or fields[0]), *_nodes(name, fields[2:])))
        except ValueError as error:
            raise ValueError(f"{name} {fields[0]}: {error}") from None
        if _VOLUME.fullmatch(name):
            refuse_volume(name)
        if name not in ("GRID", "GRDSET") and name not in _FLAT and not _HARMLESS.fullmatch(name):
            refuse_unknown(f"the card {text.shown(name)}")
    rows = [element[1:] for element in elements.values()]
    orders = [QUADRATIC if len(row) > 4 else LINEAR for row in rows]
    listing = Listing.of_rows(np.array(list(grids.values())).reshape(-1, 3), orders, rows)
    listing.nodes = positions(np.fromiter(grids, int), listing.nodes)
    listing.cell_fields["nastran:ref"] = np.array([element[0] for element in elements.values()])
    # A field of eight characters may keep only five digits, as in -0.12345. Gmsh puts nine in one of sixteen.
    listing.rounding = 1e-4 if longest in (7, 8) else 1e-7
    return listing


def _bulk(content: bytes, path: Path) -> str:
    """What follows BEGIN BULK, which a file of nothing but bulk data leaves out."""
    # The includes of the sections before it are not needed, unless it stands in one of them.
    *before, deck = _BULK.split(text.decoded(content), maxsplit=1)
    deck = text.with_includes(deck, _INCLUDE, _included_name, path)
    if not before and re.search(r"(?im)^[ \t]*CEND\b", deck):
        *before, deck = _BULK.split(deck, maxsplit=1)
    if _GEOMETRY.search("".join(before)):
        raise ValueError("it has nodes or elements before BEGIN BULK")
    return _BULK.sub("", deck)


def _included_name(match: re.Match[str]) -> str:
    """A quoted name may go on over several lines."""
    return "".join(line.strip() for line in (match[1] or match[2] or match[3] or "").splitlines())


def _cards(bulk: str) -> Iterator[list[str]]:
    """Each card's name and data fields, over all of its lines."""
    card: list[str] = []
    marker = ""
    lines = iter(bulk.upper().splitlines())
    for whole_line in lines:
        line = whole_line.partition("$")[0].rstrip()
        if not line or line.startswith(("//", "#")):
            continue
        first, fields, next_marker = _fields(line)
        if not first or first[0] in "+*":
            if not card or (marker[1:] and first[1:] and marker[1:] != first[1:]):
                raise ValueError(f"the line {text.shown(line)} does not continue the card before it")
            if fields[0].rstrip("*") in _FLAT:
                raise ValueError(f"the line {text.shown(line)} is indented, and so continues the card before it")
            card += fields
        else:
            if card:
                yield card
            if first.startswith("ENDDATA"):
                if _GEOMETRY.search("\n".join(lines)):
                    raise ValueError("it has nodes or elements after ENDDATA")
                return
            card = [first.rstrip("* "), *fields]
        marker = next_marker
    raise ValueError("it has no ENDDATA, so it may be truncated: if it is whole, add that line")


def _fields(line: str) -> tuple[str, list[str], str]:
    """A line's first field, its data fields, and the marker of its continuation."""
    if "," not in line:
        line = line.expandtabs(8)
        width = 16 if "*" in line[:8] else 8
        return line[:8].strip(), [line[at : at + width].strip() for at in range(8, 72, width)], line[72:80].strip()
    first, *fields = (field.strip() for field in line.split(","))
    count = 4 if "*" in first else 8
    has_marker = len(fields) > count and (fields[-1].startswith("+") or not _REAL.fullmatch(fields[-1]))
    marker = fields.pop() if has_marker and "." not in fields[-1] else ""
    return first, fields + [""] * (count - len(fields)), marker


def _real(field: str) -> float:
    """Nastran may leave out the E of an exponent, as in 1.5-3."""
    if not (match := _REAL.fullmatch(field or "0")):
        raise ValueError(f"{text.shown(field)} is not a number")
    return float(f"{match[1]}e{match[2] or match[3] or 0}")


def _nodes(name: str, fields: list[str]) -> list[int]:
    corners, size = _FLAT[name]
    nodes = [int(field or 0) for field in fields[:size]]
    if name == "CTRIAX6":  # its nodes go round the border
        nodes = nodes[::2] + nodes[1::2]
    if not any(nodes[corners : 2 * corners]):
        return nodes[:corners]
    if not all(nodes[: 2 * corners]):
        raise ValueError("it must have all of its mid-side nodes, or none")
    return nodes if nodes[-1] else nodes[:-1]
