"""The scripts that draw the manual's pictures run, and each picture shows what its title says."""

import re
import runpy
from pathlib import Path

import pytest

import robustconic as rc

DOCS = Path(__file__).parents[2] / "docs"
METHOD = runpy.run_path(str(DOCS / "examples" / "method_pictures.py"))
TRIANGLE = METHOD["TRIANGLE"]


@pytest.mark.parametrize(
    ("pages", "script"),
    [
        (["method"], "method_pictures"),
        (["predicates"], "predicate_pictures"),
        (["regions", "apertures", "volume-fractions"], "task_pictures"),
    ],
)
def test_a_script_draws_the_pictures_of_its_pages(pages, script, tmp_path):
    runpy.run_path(str(DOCS / "examples" / f"{script}.py"))["main"](tmp_path)
    shown = re.findall(r"\(images/(.+?)\)", "".join((DOCS / f"{page}.md").read_text("utf-8") for page in pages))
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted(shown)


@pytest.mark.parametrize(("title", "f"), METHOD["LEMMAS"].items(), ids=METHOD["LEMMAS"])
def test_each_lemma_is_shown_on_a_proper_conic_with_the_crossings_of_its_title(title, f):
    assert rc.classify(f) <= rc.ConicKind.HYPERBOLA
    (crossings,) = re.findall("crossings: .*", str(rc.explain(f, TRIANGLE)))
    counts = re.findall(r"(\d) on side", crossings.replace("a touch", "1"))
    assert "+".join(sorted(counts, reverse=True)) == {"Two": "2", "Alm": "1"}.get(title[:3], title.split()[-1])


@pytest.mark.parametrize(("title", "f"), METHOD["BASE_CASES"].items(), ids=METHOD["BASE_CASES"])
def test_each_base_case_is_the_one_of_its_title(title, f):
    (piece,) = rc.subdivide(f, TRIANGLE)
    name, _, remark = title.partition(",")
    assert (piece.base_case.name, bool(piece.holds)) == (name.upper().replace(" ", "_"), bool(remark))
