import ctypes
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import robustconic as rc
from robustconic import audit

CORNER = [(0, 0), (2, 0), (0, 2)]
# The second case is the one on which a subject misbehaves.
CASES = [(level, CORNER) for level in (1, 2, 3)]
ROOT = Path(rc.__file__).parents[1]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def misbehaving(action):
    def subject(f, triangle, g):
        if f[0] == 2:
            action()
        return 2.0

    return subject


def spin():
    while True:
        pass


def hoard():
    kept = []
    while True:
        kept.append(b"x" * 2**20)


def interrupt():
    raise KeyboardInterrupt


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.parametrize(
    ("action", "options", "error"),
    [
        (os.abort, {}, "killed by SIGABRT"),
        (lambda: ctypes.string_at(0), {}, "killed by SIGSEGV"),
        (lambda: os._exit(0), {}, "exited with status 0"),
        (lambda: (os.write(2, b"bad root\n"), os._exit(3)), {}, "exited with status 3: bad root"),
        (spin, {"timeout": 0.5}, "timed out after 0.5 s"),
        (lambda: (os.closerange(3, 256), spin()), {"timeout": 0.5}, "timed out after 0.5 s"),
        (lambda: os.kill(os.getpid(), signal.SIGSTOP), {"timeout": 0.5}, "timed out after 0.5 s"),
        (lambda: sys.exit("no"), {}, "SystemExit: no"),
        (interrupt, {}, "KeyboardInterrupt: "),
        pytest.param(hoard, {"memory": 2**25}, "used more than 32 MiB of memory", marks=on_linux),
    ],
)
def test_a_disaster_is_one_case_s_outcome(action, options, error):
    report = audit.run(misbehaving(action), cases=CASES, isolate=True, **options)
    assert (report.families["own"].digits, report.families["own"].crashes) == ((17, 0, 17), 1)
    assert (report.worst.error, report.worst.case.f[0]) == (error, 2)
    assert error.strip() in str(report)


def test_isolation_changes_no_result():
    options = {"families": ["generic", "extreme_exponents", "tangent_side"], "count": 8}
    here, there = (audit.run(audit.plain_floats, isolate=isolate, **options) for isolate in (False, True))
    assert str(here) == str(there)
    assert [family.digits for family in here.families.values()] == [family.digits for family in there.families.values()]


def test_every_cause_is_counted_and_stored(tmp_path):
    def subject(f, triangle, g):
        return os.abort() if f[0] == 2 else {}[f[0].item()]

    audit.run(subject, cases=CASES, isolate=True).to_json(tmp_path / "a.json")
    causes = audit.Report.from_json(tmp_path / "a.json").causes
    assert [(n, first.error, first.fatal) for n, first in causes] == [
        (2, "KeyError: 1.0", False),
        (1, "killed by SIGABRT", True),
    ]


def test_what_a_subject_prints_goes_to_standard_error(capfd):
    report = audit.run(misbehaving(lambda: (print("0.5"), os.write(1, b"7\n"))), cases=CASES, isolate=True)
    assert (report.worst_digits, *capfd.readouterr()) == (17, "", "0.5\n7\n")


@on_linux
def test_what_a_subject_started_ends_with_the_audit(tmp_path):
    def start():
        (tmp_path / "pids").write_text(f"{os.getpid()} {subprocess.Popen(['sleep', '100']).pid}")

    assert audit.run(misbehaving(start), cases=CASES, isolate=True).worst_digits == 17
    wait_for(lambda: not any(map(is_running, (tmp_path / "pids").read_text().split())))


@on_linux
@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)])
def test_no_worker_outlives_a_command_that_is_stopped(number, status, tmp_path):
    (tmp_path / "stuck.py").write_text(
        "import os, pathlib, signal, time\n"
        "def area(*_):\n"
        "    signal.signal(signal.SIGINT, signal.SIG_IGN)\n"
        "    pathlib.Path('new').write_text(str(os.getpid()))\n"
        "    os.rename('new', 'pid')\n"
        "    time.sleep(1000)\n"
    )
    starter = (
        "import signal as s; s.signal(s.SIGINT, s.default_int_handler); import robustconic.cli as c; exit(c.main())"
    )
    words = [sys.executable, "-c", starter, "audit", "stuck:area", "--count", "1", "--timeout", "100"]
    with subprocess.Popen(words, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(ROOT)}) as auditor:
        try:
            wait_for((tmp_path / "pid").exists)
        finally:
            auditor.send_signal(number)
    assert auditor.returncode == status
    wait_for(lambda: not is_running((tmp_path / "pid").read_text()))


@on_linux
def test_an_audit_leaves_no_file_open():
    before = os.listdir("/proc/self/fd")
    audit.run(misbehaving(os.abort), cases=CASES, isolate=True)
    assert len(os.listdir("/proc/self/fd")) <= len(before)


@pytest.mark.parametrize("options", [{"timeout": 0}, {"timeout": float("nan")}, {"memory": -1}, {"timeout": "1"}])
def test_a_bad_limit_is_named(options):
    with pytest.raises((TypeError, ValueError), match=next(iter(options))):
        audit.run(pytest.fail, cases=CASES, isolate=True, **options)
