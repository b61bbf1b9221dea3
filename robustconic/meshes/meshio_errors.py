"""meshio prints what it leaves out, and exits when it fails."""

import contextlib
import io
import re
import threading
import warnings
from collections.abc import Iterator

from robustconic.meshes import tables

_HARMLESS_WARNING = re.compile(
    rf"meshio doesn't know Gmf({tables.MEDIT_HARMLESS.pattern}) type"
    r"|Unknown entry (domains|mesh_value_collection|value|data)\."
)

# The standard streams belong to the whole process.
_ONE_AT_A_TIME = threading.Lock()


class MeshioError(ValueError):
    """meshio failed on a file, or would misread it."""


@contextlib.contextmanager
def meshio_errors(*, is_reading: bool = True) -> Iterator[None]:
    """Turn each of the many ways in which meshio fails, and what it prints of things left out, into a MeshioError."""
    said = io.StringIO()
    try:
        with _ONE_AT_A_TIME, contextlib.redirect_stdout(said), contextlib.redirect_stderr(said):  # noqa: SIM117
            with warnings.catch_warnings(action="ignore"):
                yield
    except SystemExit:
        raise MeshioError(" ".join(_sentences(said))) from None
    except ImportError as error:
        raise ImportError(f"this format needs another package (pip install {error.name})", name=error.name) from None
    except KeyError as error:
        raise MeshioError(f"meshio does not know the cell type or entry {error}") from None
    except MemoryError:
        raise
    except (IndexError, TypeError, AttributeError, AssertionError) as error:
        raise MeshioError(f"it is damaged, or in a form that meshio does not know ({error!r})") from None
    except Exception as error:
        raise MeshioError(str(error) or "meshio does not know this form of it") from None
    for warning in _sentences(said) if is_reading else ():
        if not _HARMLESS_WARNING.search(warning):
            raise MeshioError(f"meshio would leave part of it out: {warning}")


def _sentences(said: io.StringIO) -> list[str]:
    plain = re.sub(r"\x1b\[[0-9;]*m", "", said.getvalue())
    return [" ".join(part.split()) for part in re.split("Warning:|Error:", plain) if part.strip()]
