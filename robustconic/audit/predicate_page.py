"""Internal: an audit of a predicate as one self-contained HTML page."""

from itertools import cycle

import numpy as np

from robustconic.audit import markup
from robustconic.audit.markup import Figure, image, tally, text
from robustconic.audit.predicate_report import PredicateFamily, PredicateReport, UlpGrid
from robustconic.audit.writing import counted
from robustconic.families.predicate_families import descriptions
from robustconic.geometry.predicates import OVERLAP
from robustconic.kinds import ConicKind, Location

_COLOURS = (
    "#f6b98a",
    "#475569",
    "#b5d4ee",
    "#bbdfb4",
    "#d8c4ea",
    "#f3e3a1",
    "#5b9aa0",
    "#a9825a",
    "#e8a6c3",
    "#7b86c9",
)
_WRONG, _RIGHT = "#b91c1c", "#f1f5f9"


def render(report: PredicateReport) -> str:
    """Return the page. Every name and message in it is escaped."""
    described = descriptions(report.predicate)
    families = list(enumerate(report.families.items()))
    cards = [
        f'<h3 id="family-{index}">{text(name)}</h3>\n<pre>{text(family.smallest.snippet)}</pre>'
        for index, (name, family) in families
        if family.smallest
    ]
    body = markup.fill(
        "answers.html",
        rows="\n".join(_row(index, name, described.get(name, ""), family) for index, (name, family) in families),
        smallest=_smallest(report),
        crashes=markup.crashes(report.causes),
        cards="\n".join(["<h2>The smallest of each family</h2>", *cards] if cards else []),
    )
    outcome = f"Wrong answers: {report.wrong:,}." if report.wrong else "Every answer was right."
    verdict = f"{counted(report.count)} of {report.predicate}, seed {report.seed}. {outcome}"
    return markup.fill("page.html", subject=text(report.subject), verdict=text(verdict), body=body)


def _row(index: int, name: str, description: str, family: PredicateFamily) -> str:
    title = f'<a href="#family-{index}">{text(name)}</a>' if family.wrong else text(name)
    counts = f"<td>{family.count}</td>{tally(family.wrong)}{tally(family.crashes)}"
    return f'<tr><th scope="row">{title}</th><td class="first">{text(description)}</td>{counts}</tr>'


def _smallest(report: PredicateReport) -> str:
    if not report.smallest:
        return ""
    parts = ["<h2>The smallest wrong case</h2>", f"<pre>{text(report.smallest.snippet)}</pre>"]
    if report.grid:
        parts.append('<p class="note">Each square is a case, one ulp from its neighbours. The ring marks this one.</p>')
        parts.append(image(_picture(report.grid, report.predicate), "The answers on the ulp grid about that case"))
    return "\n".join(parts)


def _picture(grid: UlpGrid, predicate: str) -> Figure:
    from matplotlib.colors import to_rgb
    from matplotlib.patches import Patch

    expected, results = np.array(grid.expected, object), np.array(grid.results, object)
    answers = sorted({*expected.flat, *results.flat} - {None})
    colours = dict(zip(answers, cycle(_COLOURS))) | ({None: "#000000"} if None in results else {})
    wrong = expected != results
    panels = {
        "the subject's answers": [[colours[answer] for answer in row] for row in results],
        "the exact answers": [[colours[answer] for answer in row] for row in expected],
        f"wrong: {wrong.sum():,} of {wrong.size:,}": np.where(wrong, _WRONG, _RIGHT).tolist(),
    }
    figure = Figure(figsize=(9.6, 4.1), layout="constrained")
    edge = len(expected) / 2
    for axes, (title, squares) in zip(figure.subplots(1, 3, sharey=True), panels.items(), strict=True):
        pixels = np.array([list(map(to_rgb, row)) for row in squares])
        axes.imshow(pixels, origin="lower", extent=(-edge, edge, -edge, edge), interpolation="nearest")
        axes.plot(0, 0, "o", markersize=12, markerfacecolor="none", color="black")
        axes.set_title(title, fontsize=10)
        axes.set_xlabel(f"{grid.labels[0]}, in steps of {grid.steps[0]:.2g}", parse_math=False)
    figure.axes[0].set_ylabel(f"{grid.labels[1]}, in steps of {grid.steps[1]:.2g}", parse_math=False)
    key = [Patch(color=colour, label=_meaning(predicate, answer)) for answer, colour in colours.items()]
    figure.legend(handles=key, loc="outside lower center", ncols=min(len(key), 6), frameon=False)
    return figure


def _meaning(predicate: str, answer: int | None) -> str:
    if answer is None:
        return "no answer"
    names = {OVERLAP: "overlap"} if predicate.startswith("segment") else {}
    if predicate == "classify" or predicate.startswith("point_in"):
        members = ConicKind if predicate == "classify" else Location
        names = {member.value: member.name.lower().replace("_", " ") for member in members}
    return names.get(answer, str(answer).replace("-", "−"))
