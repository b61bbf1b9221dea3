"""Internal: the parts that both kinds of HTML report are made of."""

import base64
import io
from collections.abc import Sequence
from html import escape
from importlib.resources import files
from string import Template
from typing import TYPE_CHECKING

from robustconic._extras import require
from robustconic.audit.writing import Attempt, counted, printable, split_error

if TYPE_CHECKING:
    from matplotlib.figure import Figure
else:
    Figure = require("matplotlib.figure", "audit").Figure

__all__ = ["Figure", "crashes", "fill", "image", "tally", "text"]


def fill(template: str, **parts: str) -> str:
    return Template(files(__package__).joinpath(template).read_text(encoding="utf-8")).substitute(parts)


def text(words: str) -> str:
    """Whatever a subject or a user wrote goes through here, and so stays text."""
    return escape("\n".join(map(printable, words.split("\n"))))


def tally(count: int | str) -> str:
    return f'<td class="{"some" if int(count) else "none"}">{count}</td>'


def image(figure: Figure, description: str) -> str:
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=130, metadata={"Software": None})
    return (
        f'<img alt="{text(description)}" src="data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}">'
    )


def crashes(causes: Sequence[tuple[int, Attempt]]) -> str:
    if not causes:
        return ""
    parts = [
        "<h2>Crashes</h2>",
        '<p class="note">Each cause, with what the subject said and the case, the first time.</p>',
    ]
    for count, first in causes:
        cause, said = split_error(first)
        parts.append(f"<details open><summary><b>{text(cause)}</b>: {counted(count)}</summary>")
        parts += [f'<pre class="said">{text(said)}</pre>'] if said else []
        parts.append(f"<pre>{text(first.snippet)}</pre></details>")
    return "\n".join(parts)
