import runpy
import sys

import pytest

from tests.cli.support import refusal, run

SUBJECT = """
import robustconic as rc

def area(f, triangle, g):
    print("chatter")
    return rc.integrate(f, triangle, g) * {}
"""


def test_a_finding_is_printed_as_a_test_that_fails_until_the_fix(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path])
    (tmp_path / "my code.py").write_text(SUBJECT.format(1.001))
    status, out, err = run("fuzz", f"{tmp_path / 'my code.py'}:area", "--families", "generic", "--area-only")
    assert status == 1 and "found a fault" in err
    (tmp_path / "test_found.py").write_text(out)
    with pytest.raises(AssertionError):
        runpy.run_path(tmp_path / "test_found.py")["test_generic"]()
    (tmp_path / "my code.py").write_text(SUBJECT.format(1))
    runpy.run_path(tmp_path / "test_found.py")["test_generic"]()


def test_nothing_is_found_in_the_library():
    status, out, _ = run("fuzz", "robustconic:integrate", "--seconds", "1")
    assert status == 0 and out.startswith("Nothing found in")


def test_a_bad_budget_is_refused():
    assert "--seconds" in refusal("robustconic:integrate", "--seconds", "-1", command="fuzz")
