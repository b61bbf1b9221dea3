"""Mesh files through meshio, guarded against its habits of printing, exiting, hanging and skipping cells."""

import codecs
import contextlib
import io
import re
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from robustconic.meshes import faces, gmsh

_OWN_READERS = {".msh": gmsh.read, ".obj": faces.read_obj, ".off": faces.read_off}
# Ansys uses the suffix .msh too.
_ANSYS = re.compile(rb"\s*\(")

# Readers that are handed a stream, because they wait for ever at the end of a truncated file or fail on a comment in
# another encoding: their format, and whether they take text.
_STREAMED = {
    ".inp": ("abaqus", True),
    ".ply": ("ply", False),
    ".mdpa": ("mdpa", False),
    ".msh": ("ansys", False),
    **dict.fromkeys((".bdf", ".fem", ".nas"), ("nastran", True)),
    **dict.fromkeys((".dat", ".tec"), ("tecplot", True)),
}
_READS_AT_THE_END = 100
_CUT_SHORT = "the file ends too early"

# What meshio passes over without a word: a pattern, how many matches it copes with, and a description.
_UNREAD = {
    ".vtu": (rb"<Piece\s", 1, "several pieces"),
    ".inp": (rb"(?im)^\*node[ \t]*(?:,|\r?$)", 1, "several *NODE sections"),
    **dict.fromkeys((".dat", ".tec"), (rb"(?im)^[ \t]*zone\b", 1, "several zones")),
    **dict.fromkeys(
        (".bdf", ".fem", ".nas"),
        (rb"(?m)^C(?:QUAD\b|QUADX|TRIAX\b|PLST|(?:TRIA|QUAD)[34R]\*)", 0, "CQUAD, CQUADX, CTRIAX, CPLST or long cards"),
    ),
}
# Counts that meshio does not check.
_CELL_COUNTS = {".ply": rb"element face +(\d+)", ".vtk": rb"\nCELL_TYPES +(\d+)"}
_HARMLESS_WARNING = re.compile(r"tag data|doesn't know keyword|know Gmf(?!Tri|Quad|Tet|Hex|Pri|Pyr|Poly)")


def read(name: str) -> Any:
    """The whole of a mesh file as a meshio mesh, or a ValueError."""
    path = Path(name)
    if not path.is_file():
        raise FileNotFoundError(f"cannot read {name}: {'it is not a file' if path.exists() else 'no such file'}")
    with meshio_errors(f"cannot read {name}") as said:
        mesh = _read(path)
        for warning in _sentences(said):
            if not _HARMLESS_WARNING.search(warning):
                raise ValueError(f"meshio would leave part of it out: {warning}")
    return mesh


@contextlib.contextmanager
def meshio_errors(failure: str) -> Iterator[io.StringIO]:
    """Collect what meshio prints, and turn each of the many ways in which it fails into a ValueError."""
    said = io.StringIO()
    try:
        with contextlib.redirect_stdout(said), contextlib.redirect_stderr(said), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield said
    except SystemExit:
        raise ValueError(f"{failure}: {' '.join(_sentences(said))}") from None
    except ImportError as error:
        raise ValueError(f"{failure}: this format needs another package (pip install {error.name})") from None
    except KeyError as error:
        raise ValueError(f"{failure}: meshio does not know the cell type or entry {error}") from None
    except Exception as error:
        raise ValueError(f"{failure}: {str(error) or 'it is not in the format that its name suggests'}") from None


def _sentences(said: io.StringIO) -> list[str]:
    plain = re.sub(r"\x1b\[[0-9;]*m", "", said.getvalue())
    return [" ".join(part.split()) for part in re.split("Warning:|Error:", plain) if part.strip()]


def _read(path: Path) -> Any:
    suffix, stored = path.suffix.lower(), path.read_bytes()
    content = _plain(stored)
    if not content or content.isspace():
        raise ValueError("the file is empty")
    _check_readable(suffix, content)
    if suffix in _OWN_READERS and not _ANSYS.match(content):
        return _OWN_READERS[suffix](content)
    if suffix == ".vtk" and not content.endswith(b"\n"):
        content += b"\n"  # Gmsh leaves it out after binary data, and meshio insists on it
    # An XML parser sees to the encoding itself.
    if content == stored or content.startswith(b"<"):
        mesh = _through_meshio(path)
    else:
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder, path.name)
            copy.write_bytes(content)
            mesh = _through_meshio(copy)
    if suffix in _CELL_COUNTS and (announced := re.search(_CELL_COUNTS[suffix], content)):
        found = sum(map(len, mesh.cells))
        if found < int(announced[1]):
            raise ValueError(f"it announces {int(announced[1])} cells, but only {found} could be read")
    return mesh


def _check_readable(suffix: str, content: bytes) -> None:
    """Refuse a file of which meshio would return a part, or on which it would hang."""
    if suffix in _UNREAD:
        pattern, allowed, description = _UNREAD[suffix]
        if len(re.findall(pattern, content)) > allowed:
            raise ValueError(f"it has {description}, and meshio would leave cells out")
    if suffix in (".node", ".ele"):
        raise ValueError("meshio reads only volume cells (tetra) from this format")
    if suffix == ".wkt" and content.count(b"(") > content.count(b")"):
        raise EOFError(_CUT_SHORT)
    if suffix == ".stl":
        binary_length = 84 + 50 * int.from_bytes(content[80:84], "little")
        if len(content) != binary_length and b"endsolid" not in content:
            raise EOFError(_CUT_SHORT)


def _plain(content: bytes) -> bytes:
    """Text as UTF-8 with no byte-order mark, and with line feeds. A binary file stays as it is."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        content = content.decode("utf-16").encode()
    content = content.removeprefix(codecs.BOM_UTF8)
    return content if b"\n" in content or b"\0" in content else content.replace(b"\r", b"\n")


def _through_meshio(path: Path) -> Any:
    import meshio

    if path.suffix.lower() not in _STREAMED:
        return meshio.read(path)
    file_format, is_text = _STREAMED[path.suffix.lower()]
    with io.BufferedReader(_EndingFile(path)) as stream:
        return meshio.read(io.TextIOWrapper(stream, "utf-8", "replace") if is_text else stream, file_format)


class _EndingFile(io.FileIO):
    """A file that raises an error when it is read again and again at its end."""

    _empty_reads = 0

    def readinto(self, buffer: Any, /) -> int | None:
        count = super().readinto(buffer)
        self._empty_reads = 0 if count else self._empty_reads + 1
        if self._empty_reads > _READS_AT_THE_END:
            raise EOFError(_CUT_SHORT)
        return count
