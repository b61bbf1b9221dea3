"""Internal: an audit as one self-contained HTML page."""

from typing import TYPE_CHECKING

import numpy as np

from robustconic.audit import markup
from robustconic.audit.forms import Form, arguments_of, corners_of
from robustconic.audit.markup import Figure, image, text
from robustconic.audit.report import ALL_DIGITS, FamilyReport, Outcome, Report, cells
from robustconic.audit.writing import counted, digits_text
from robustconic.plotting import plot

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CORRECT, _STABLE = "#c2410c", "#94a3b8"
# A family whose sizes span more decades than this has a panel of its own.
_NARROW_RANGE = 4
_PANELS_IN_A_ROW = 3


def render(report: Report) -> str:
    """Return the page. Every name and message in it is escaped."""
    families = list(enumerate(report.families.items()))
    skipped = f"No supported case in: {', '.join(report.skipped)}." if report.skipped else ""
    form = Form(report.shape, report.cell)
    body = markup.fill(
        "digits.html",
        rows="\n".join(_row(index, name, family) for index, (name, family) in families),
        skipped=text(skipped),
        crashes=markup.crashes(report.causes),
        plot=_digits_against_size(report),
        cards="\n".join(_card(index, name, family.worst, form) for index, (name, family) in families),
    )
    return markup.fill("page.html", subject=text(report.subject), verdict=text(_verdict(report)), body=body)


def _verdict(report: Report) -> str:
    opening = f"{counted(report.count)} of {Form(report.shape, report.cell)}, seed {report.seed}."
    if report.worst_digits == ALL_DIGITS:
        return f"{opening} Every result was correctly rounded."
    crashes, nans, unstable = (
        sum(getattr(family, name) for family in report.families.values()) for name in ("crashes", "nans", "unstable")
    )
    return (
        f"{opening} The worst has {digits_text(report.worst_digits)} correct digits."
        f" Crashes: {crashes:,}. NaNs: {nans:,}. Unstable: {unstable:,}."
    )


def _row(index: int, name: str, family: FamilyReport) -> str:
    count, *digits, crashes, nans, unstable = cells(family)
    columns = [f"<td>{count}</td>"]
    for shown, style in zip(digits, ("correct", "correct", "stable", "stable"), strict=True):
        columns.append(f'<td class="bar {style}" style="--share: {float(shown) / ALL_DIGITS:.0%}">{shown}</td>')
    columns += map(markup.tally, (crashes, nans, unstable))
    return f'<tr><th scope="row"><a href="#family-{index}">{text(name)}</a></th>{"".join(columns)}</tr>'


def _card(index: int, name: str, worst: Outcome, form: Form) -> str:
    figure = Figure(figsize=(3.6, 3.2), layout="constrained")
    arguments = arguments_of(worst.case)
    band = {"between": arguments["between"]} if "between" in arguments else {}
    corners = corners_of(worst.case)
    plot(
        form.region(arguments),
        corners if len(corners) == 3 else corners[[[0, 1, 2], [0, 2, 3]]],
        ax=figure.subplots(),
        **band,
    )
    return f"""<section id="family-{index}">
{image(figure, f"The worst case of {name}")}
<div><h3>{text(name)}</h3>
<p class="note">{text(form.describe(name))}</p>
<p><b>{digits_text(worst.digits)}</b> correct digits, where {digits_text(worst.stable_digits)} survive one ulp.</p>
<pre>{text(worst.snippet)}</pre></div>
</section>"""


def _digits_against_size(report: Report) -> str:
    panels = [(name, [family]) for name, family in report.families.items() if _decades(family) > _NARROW_RANGE]
    if narrow := [family for family in report.families.values() if _decades(family) <= _NARROW_RANGE]:
        panels.append(("the other families" if panels else "all families", narrow))
    columns = min(len(panels), _PANELS_IN_A_ROW)
    rows = -(-len(panels) // columns)
    figure = Figure(figsize=(9.6, 0.8 + 2.5 * rows), layout="constrained")
    for index, (title, families) in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, index)
        axes.set_title(ascii(title)[1:-1][:40], loc="left", fontsize=10, parse_math=False)
        _scatter(axes, families)
    figure.supxlabel("element size", fontsize=10)
    figure.supylabel("digits", fontsize=10)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper right", ncols=2, frameon=False, markerscale=2)
    return image(figure, "Digits against element size")


def _scatter(axes: "Axes", families: list[FamilyReport]) -> None:
    sizes, digits, stable = np.concatenate([(f.sizes, f.digits, f.stable_digits) for f in families], axis=1)
    visible = (sizes > 0) & np.isfinite(sizes)
    decades = np.log10(sizes[visible])
    axes.scatter(decades, stable[visible], s=18, color=_STABLE, alpha=0.5, linewidths=0, label="survive one ulp")
    axes.scatter(decades, digits[visible], s=8, color=_CORRECT, alpha=0.7, linewidths=0, label="correct digits")
    axes.set(ylim=(-0.7, 17.7), yticks=[0, 4, 8, 12, 16])
    if visible.any():
        axes.set_xlim(np.floor(decades.min() - 0.01), np.ceil(decades.max() + 0.01))
    axes.locator_params(axis="x", integer=True, nbins=5)
    axes.xaxis.set_major_formatter("$10^{{{x:.0f}}}$")
    axes.spines[["top", "right"]].set_visible(False)


def _decades(family: FamilyReport) -> float:
    """The span of the family's sizes, without a few outliers."""
    decades = np.log10([size for size in family.sizes if 0 < size < np.inf] or [1])
    return float(np.ptp(np.percentile(decades, [5, 95])))
