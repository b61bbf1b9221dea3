"""The examples of audits run, and the faults that docs/audited-libraries.md reports are real."""

import math
import runpy
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest
from matplotlib.path import Path as Polyline

from robustconic import audit

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "audited-libraries.md").read_text(encoding="utf-8")


def as_reported(module, library):
    """Return the module, if it has the page's version. A later one may have the fault fixed."""
    found = pytest.importorskip(module)
    if f"| {library} {version(library)}," not in PAGE:
        pytest.skip(f"the page is about another version of {library}")
    return found


def test_the_adapters_are_right_on_easy_cases_and_the_tables_have_the_page_s_columns(capsys):
    for module in "photutils", "sep", "shapely":
        pytest.importorskip(module)
    example = runpy.run_path(str(DOCS / "examples" / "audit_libraries.py"))
    for library, shape, adapter, where in example["AREAS"]:
        report = audit.run(adapter, shape=shape, cell="box", where=where, families="generic", count=10)
        assert report.worst_digits > (3 if library == "Shapely" else 13)
    for _, name, adapter, where in example["PREDICATES"]:
        assert audit.predicate(name, adapter, where=where, families="generic", count=20).wrong == 0
    example["main"](2)
    areas, predicates = (table.splitlines() for table in capsys.readouterr().out.split("\n\n"))
    assert areas[0] in PAGE and predicates[0] in PAGE and (len(areas), len(predicates)) == (7, 6)


def test_photutils_loses_part_of_a_tangent_ellipse():
    aperture = as_reported("photutils.aperture", "photutils").EllipticalAperture
    assert aperture((10.5, 10), 1, 0.5).to_mask().data.sum() == pytest.approx(0.8636, abs=1e-4)
    assert aperture((10.3, 10.1), 1, 0.5).to_mask().data.sum() == pytest.approx(math.pi / 2)


def test_sep_takes_a_pixel_for_whole_that_is_not():
    sep, image = as_reported("sep", "sep"), np.ones((21, 21))
    assert sep.sum_ellipse(image, [10], [10], 1, 0.5, 0, 1, subpix=0)[0] == pytest.approx(1.6142, abs=1e-4)
    assert sep.sum_circle(image, [10], [10], 0.5, subpix=0)[0] == 1
    assert sep.sum_circle(image, [10.3], [10.1], 2, subpix=0)[0] == pytest.approx(4 * math.pi)


def test_matplotlib_misses_a_small_cross():
    as_reported("matplotlib", "Matplotlib")
    crosses = [(Polyline([(-s, 0), (s, 0)]), Polyline([(0, -s), (0, s)])) for s in (1e-6, 1e-7)]
    assert [across.intersects_path(up, filled=False) for across, up in crosses] == [True, False]


def test_shapely_overflows_on_a_huge_triangle():
    shapely, s = as_reported("shapely", "Shapely"), 1e160
    with pytest.warns(RuntimeWarning):
        assert not shapely.contains_xy(shapely.Polygon([(0, 0), (4 * s, 0), (0, 4 * s)]), s, s)


def test_the_picture_of_a_predicate_s_audit_is_drawn(tmp_path):
    runpy.run_path(str(DOCS / "examples" / "predicate_audit.py"))["main"](tmp_path / "picture.png")
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")
