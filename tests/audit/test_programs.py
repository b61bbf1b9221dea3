import math
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from robustconic import audit
from robustconic.families import sample

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
CASES = [(level, [(0, 0), (2, 0), (0, 2)]) for level in (1, 2, 3)]


def script(text, *words):
    return audit.command([sys.executable, "-I", "-S", "-c", f"import os, sys, time\n{text}", *words])


def on_second_case(statement):
    return script(
        f"for line in sys.stdin:\n    if line.split()[1] == '2.0':\n        {statement}\n    else: print(2, flush=True)"
    )


def compiled(compiler, source, folder):
    if not shutil.which(compiler):
        pytest.skip(f"needs {compiler}")
    subprocess.run([compiler, "-O2", "-Wall", "-Werror", "-o", folder / "a b", EXAMPLES / source, "-lm"], check=True)
    return audit.command(folder / "a b")


def test_the_c_example(tmp_path):
    program = compiled("cc", "circle_in_box.c", tmp_path)
    assert program((0, 0), 1, (0, 0, 2, 2)) == pytest.approx(math.pi / 4, rel=1e-15)
    report = audit.run(program, shape="circle", cell="box", families=["generic", "tiny_element"], count=30)
    assert report.families["generic"].median_digits > 14
    assert report.families["tiny_element"].unstable > 10


def test_the_fortran_example_answers_as_the_same_formula_does_here(tmp_path):
    def turn(a, b, c):
        return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])

    # These families have the same answers with a fused multiply-add.
    options = {"families": ["generic", "lattice", "collinear"], "count": 90}
    report = audit.predicate("orientation", compiled("gfortran", "orientation.f90", tmp_path), **options)
    assert report.wrong == audit.predicate("orientation", turn, **options).wrong == 0


def test_every_bit_arrives(tmp_path):
    recorder = script(
        "with open(sys.argv[1], 'w', 1) as log:\n    for line in sys.stdin: log.write(line); print(0, flush=True)",
        tmp_path / "log",
    )
    audit.run(recorder, families=["extreme_exponents", "high_degree"], count=5)
    cases = sample("extreme_exponents", 5) + sample("high_degree", 5)
    for line, case in zip((tmp_path / "log").read_text().splitlines(), cases, strict=True):
        count, *numbers = line.split()
        assert (int(count), list(map(float, numbers))) == (len(numbers), [*case.f, *case.triangle.flat, *case.g])


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("  0.10000000000000001\r", 0.1),
        ("\n-0x1.8p-1", -0.75),
        ("2.5D-03", 0.0025),
        ("0.25-300", 2.5e-301),
        ("-Infinity", -math.inf),
        ("-nan(ind)", math.nan),
        (" T", True),
    ],
)
def test_numbers_are_read_as_other_languages_print_them(text, value):
    assert repr(script("print(sys.argv[1])", text)(0.0)) == repr(value)


@pytest.mark.parametrize(
    ("statement", "error"),
    [
        ("print('assertion failed', file=sys.stderr); os.abort()", "killed by SIGABRT: assertion failed"),
        ("sys.exit()", "exited with status 0"),
        ("time.sleep(100)", "timed out after 2 s"),
        ("print('1,5', flush=True)", "did not answer with one number: 1,5"),
        ("os.write(1, b'2\\n9\\n')", "wrote more than one line for a case: 9"),
        ("while True: os.write(1, b'1' * 9999)", "wrote a line without end"),
    ],
)
def test_a_bad_answer_spoils_only_its_own_case(statement, error):
    report = audit.run(on_second_case(statement), cases=CASES, timeout=2)
    assert (report.families["own"].digits, report.worst.error) == ((17, 0, 17), error)


def test_a_program_may_leave_after_each_answer():
    assert audit.run(script("input(); print(2, end='')"), cases=CASES).worst_digits == 17
    assert audit.run(script("input(); print(2)"), cases=CASES).worst_digits == 17


def test_a_program_that_does_not_flush_is_told_so():
    with pytest.raises(ValueError, match="flush"):
        audit.run(script("for line in sys.stdin: print(2)"), cases=CASES, timeout=0.3)


def test_no_shell_reads_the_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    program = audit.command(f"{sys.executable} -S -c 'import sys; print(len(sys.argv))' ; touch made $HOME > *")
    assert (program(0.0), list(tmp_path.iterdir())) == (7, [])


def test_a_command_that_cannot_run_is_refused_at_once(tmp_path):
    (tmp_path / "source.c").write_text("")
    with pytest.raises(FileNotFoundError, match="no program"):
        audit.command([tmp_path / "absent"])
    with pytest.raises(PermissionError, match="not executable"):
        audit.command([tmp_path / "source.c"])
    with pytest.raises(ValueError, match="empty"):
        audit.command([])
    with pytest.raises(TypeError, match="strings"):
        audit.command([sys.executable, 1])
