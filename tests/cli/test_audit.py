import json
import math
import sys
from contextlib import redirect_stdout

import pytest

from robustconic.cli import main

QUICK = ["--families", "generic,sliver", "--count", "3"]
SIX_DIGITS = """
import robustconic as rc

def integrate(f, triangle, g):
    print("chatter")
    return rc.integrate(f, triangle, g) * (1 + 5e-7)
"""


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    (tmp_path / "six_digits.py").write_text(SIX_DIGITS)
    (tmp_path / "broken_at_import.py").write_text("1 / 0")
    (tmp_path / "cases.jsonl").write_text('{"f": "x^2 + y^2 <= 1", "triangle": [[0, 0], [2, 0], [0, 2]]}\n\n')
    yield
    sys.modules.pop("six_digits", None)


@pytest.mark.parametrize("target", ["six_digits:integrate", "six_digits.py:integrate"])
@pytest.mark.parametrize(("gate", "status"), [([], 0), (["--min-digits", "6"], 0), (["--min-digits", "6.5"], 1)])
def test_the_gate_sets_the_exit_status(target, gate, status, capsys):
    assert main(["audit", target, *QUICK, *gate]) == status
    output = capsys.readouterr()
    assert f"Audit of {target}: 6 cases" in output.out
    assert "chatter" not in output.out
    assert ("fewer than 6.5" in output.err) == bool(status)


def test_reports_are_written_even_when_the_gate_fails(tmp_path):
    assert (
        main(["audit", "six_digits:integrate", *QUICK, "--min-digits", "9", "--json", "a.json", "--html", "a.html"])
        == 1
    )
    assert list(json.loads((tmp_path / "a.json").read_text())["families"]) == ["generic", "sliver"]
    assert "six_digits:integrate" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_own_cases_and_limits(capsys):
    limits = ["--area-only", "--kinds", "ellipse", "--min-digits", "17"]
    assert main(["audit", "robustconic:integrate", "--cases", "cases.jsonl", *limits]) == 0
    assert ": 1 case" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["six_digits"], "MODULE:FUNCTION"),
        ([], "--command is required"),
        (["six_digits:integrate", "--command", "true"], "not allowed"),
        (["--command", "./absent"], "no program ./absent"),
        (["six_digits:integrate", "--timeout", "0"], "--timeout"),
        (["six_digits:integrate", "--predicate", "orientation", "--shape", "circle"], "--shape does not go with"),
        (["six_digits:integrate", "--baseline", "cases.jsonl"], "cannot read cases.jsonl as an audit report"),
        (["absent_module:f"], "No module named 'absent_module'"),
        (["absent.py:f"], "no file absent.py"),
        (["six_digits:absent"], "no attribute 'absent'"),
        (["broken_at_import:f"], "ZeroDivisionError"),
        (["math:pi"], "not a function"),
        (["six_digits:integrate", "--families", "tiny"], "'tiny'"),
        (["six_digits:integrate", "--min-digits", "nan"], "--min-digits"),
        (["six_digits:integrate", "--html", "absent/a.html"], "folder does not exist"),
        (["six_digits:integrate", "--cases", "six_digits.py"], "line 2 of six_digits.py"),
        (["six_digits:integrate", "--cases", "absent.jsonl"], "absent.jsonl"),
    ],
)
def test_bad_input_ends_with_a_message_before_any_case_runs(arguments, message, capsys):
    assert main(["audit", *arguments]) == 2
    error = capsys.readouterr().err
    assert message in error
    assert "chatter" not in error and "Traceback" not in error


QUARTER = {"f": "x² + y² ≤ 1", "triangle": [[0, 0], [2, 0], [0, 2]], "note": "any other key"}
LINE = json.dumps(QUARTER, ensure_ascii=False)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text", [f"{LINE}\r\n\r\n{LINE}", f"{LINE}\n\ufeff{LINE}", json.dumps([QUARTER] * 2, indent=2)]
)
def test_own_cases_are_read_however_they_were_saved(text, encoding, tmp_path):
    (tmp_path / "own.json").write_bytes(text.encode(encoding))
    assert main(["audit", "six_digits:integrate", "--cases", "own.json", "--json", "a.json"]) == 0
    own = json.loads((tmp_path / "a.json").read_text())["families"]["own"]
    assert (own["count"], own["worst"]["expected"]) == (2, math.pi / 4)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\n", "holds no case"),
        (b'\n{"f": "x\xb2"}', "line 2 of own.json is not UTF-8"),
        (b'{"f": 1}\n[1, 2]', "line 2 of own.json"),
        (b'{"f": 1, // a disc\n}', "JSON has no comments"),
        (b'{"f": [1, 2,\n]}', "no comma after the last entry"),
        (b'# cases\n{"f": 1}', "JSON has no comments"),
        (json.dumps(QUARTER | {"G": "x"}).encode(), "write 'g'"),
        (json.dumps(QUARTER | {"betwen": [0, 1]}).encode(), "write 'between'"),
    ],
)
def test_a_bad_file_of_cases_is_refused_with_its_cause(data, message, tmp_path, capsys):
    (tmp_path / "own.json").write_bytes(data)
    assert main(["audit", "six_digits:integrate", "--cases", "own.json"]) == 2
    assert message in capsys.readouterr().err


def test_a_comment_in_a_baseline_is_named(tmp_path, capsys):
    (tmp_path / "old.json").write_text("{\n// last week's\n}")
    assert main(["audit", "six_digits:integrate", "--baseline", "old.json"]) == 2
    assert "line 2: JSON has no comments" in capsys.readouterr().err


def test_a_file_is_not_mistaken_for_a_loaded_module_of_its_name(tmp_path):
    (tmp_path / "robustconic.py").write_text("def integrate(f, triangle, g):\n    return -1e9")
    assert main(["audit", "robustconic.py:integrate", *QUICK, "--min-digits", "1"]) == 1


def test_a_name_that_the_terminal_cannot_show_is_escaped(tmp_path):
    (tmp_path / "own.json").write_text(json.dumps([QUARTER | {"family": name} for name in ("é", None)]))
    with open("table.txt", "w", encoding="ascii") as terminal, redirect_stdout(terminal):
        assert main(["audit", "six_digits:integrate", "--cases", "own.json"]) == 0
    assert {"\\xe9", "own"} <= set((tmp_path / "table.txt").read_text().split())


def test_the_command_isolates(tmp_path, capsys):
    (tmp_path / "fatal.py").write_text("import os\ndef area(*_):\n    os.abort()")
    assert main(["audit", "fatal:area", *QUICK]) == 0
    assert "6  killed by SIGABRT" in capsys.readouterr().out
    (tmp_path / "fatal.py").write_text("import os\nos.abort()")
    assert main(["audit", "fatal.py:area", *QUICK]) == 2
    assert "cannot load fatal.py:area: killed by SIGABRT" in capsys.readouterr().err


def test_threads_that_a_module_starts_are_there_for_its_function(tmp_path):
    (tmp_path / "pooled.py").write_text(
        "import concurrent.futures, robustconic\n"
        "pool = concurrent.futures.ThreadPoolExecutor(1)\n"
        "pool.submit(int).result()\n"
        "def area(*case):\n    return pool.submit(robustconic.integrate, *case).result()"
    )
    assert main(["audit", "pooled:area", *QUICK, "--min-digits", "17"]) == 0


def test_a_baseline_sets_the_cases_and_fails_only_on_a_loss(tmp_path, capsys):
    assert main(["audit", "robustconic.audit:plain_floats", *QUICK, "--seed", "4", "--json", "old.json"]) == 0
    assert main(["audit", "robustconic.audit:plain_floats", "--baseline", "old.json"]) == 0
    assert main(["audit", "robustconic:integrate", "--baseline", "old.json"]) == 0
    assert capsys.readouterr().out.count("6 cases, seed 4") == 3
    stored = (tmp_path / "old.json").read_text()
    assert main(["audit", "six_digits:integrate", "--baseline", "old.json", "--json", "old.json"]) == 1
    assert "generic is worse than in the baseline" in capsys.readouterr().err
    assert (tmp_path / "old.json").read_text() == stored
    assert main(["audit", "six_digits:integrate", "--baseline", "old.json", "--seed", "0"]) == 2


def test_a_predicate_has_its_own_gates(capsys):
    exact = ["audit", "robustconic:orientation", "--predicate", "orientation"]
    assert main([*exact, "--count", "30", "--max-wrong", "0", "--json", "old.json"]) == 0
    assert main([*exact, "--baseline", "old.json"]) == 0
    always = f"{sys.executable} -S -u -c 'import sys; [print(1) for _ in sys.stdin]'"
    wrong = ["audit", "--command", always, "--predicate", "orientation", "--count", "30"]
    assert (main(wrong), main([*wrong, "--max-wrong", "0"]), main([*wrong, "--baseline", "old.json"])) == (0, 1, 1)
    assert "collinear is worse than in the baseline: 4 wrong, up from 0" in capsys.readouterr().err


@pytest.mark.parametrize("command", ["audit", "fuzz"])
def test_a_subject_of_another_form_is_told_how_it_was_called(command, tmp_path, capsys):
    (tmp_path / "boxed.py").write_text("def area(center, r, box):\n    return box[3]")
    main([command, "boxed.py:area", "--shape", "circle", "--families", "generic"])
    assert "it was given (center, r, cell), with a triangle; --shape" in capsys.readouterr().err
