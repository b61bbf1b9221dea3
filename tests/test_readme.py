import re
import shlex
from pathlib import Path

import pytest

import robustconic as rc
from tests.cli.support import run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def test_the_first_command_prints_what_its_comment_says(monkeypatch):
    monkeypatch.chdir(ROOT)
    shown, words = re.search(r"# .*: (\S+)\n.* \.venv/bin/robustconic (.*)", PAGES[0].read_text("utf-8")).groups()
    assert run(*shlex.split(words)) == (0, f"{shown}\n", "")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([\w./-]*)#?([\w-]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_reference_has_every_public_name():
    code = " ".join(re.findall(r"`([^`\n]+)`", (ROOT / "docs" / "api.md").read_text("utf-8")))
    assert set(rc.__all__) <= set(re.findall(r"\w+", code))
