import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import robustconic
from robustconic import kernel
from robustconic.kernel import packing


@pytest.fixture
def python_without_kernel(tmp_path):
    """Runs code beside a copy of the package that has no kernel, with the dependencies but no robustconic installed."""
    ignore = shutil.ignore_patterns("*.so", "*.pyd")
    shutil.copytree(Path(robustconic.__file__).parent, tmp_path / "robustconic", ignore=ignore)
    for entry in Path(np.__file__).parents[1].iterdir():
        if "robustconic" not in entry.name:
            (tmp_path / entry.name).symlink_to(entry)
    inherited = {
        name: value for name, value in os.environ.items() if not name.startswith(("ROBUSTCONIC", "PYTHONPATH"))
    }

    def run(code, **variables):
        command = [sys.executable, "-S", "-c", code]  # -S skips the hook of an editable install
        return subprocess.run(command, cwd=tmp_path, env=inherited | variables, capture_output=True, text=True)

    return run


def test_a_checkout_that_hides_an_installed_kernel_says_what_to_do(python_without_kernel, tmp_path):
    installed = tmp_path / "site" / "robustconic-1.dist-info"
    installed.mkdir(parents=True)
    (installed / "RECORD").write_text("_portable.abi3.so,,\n")
    (installed.parent / "_portable.abi3.so").touch()
    result = python_without_kernel("import robustconic", PYTHONPATH=str(installed.parent))
    assert "ImportError: robustconic's compiled kernel is not in" in result.stderr
    assert "pip install -e ." in result.stderr


def test_an_install_without_a_kernel_warns_once(python_without_kernel):
    result = python_without_kernel("from robustconic import kernel; print(kernel.description())")
    assert result.stdout == "pure Python, no kernel\n"
    assert result.stderr.count("Warning: robustconic was installed without its compiled kernel") == 1


def test_choosing_no_kernel_hides_the_warning(python_without_kernel):
    result = python_without_kernel("import robustconic", ROBUSTCONIC_INSTRUCTION_SET="none")
    assert (result.returncode, result.stderr) == (0, "")


def test_a_required_kernel_that_is_missing_stops_the_import(python_without_kernel):
    result = python_without_kernel("import robustconic", ROBUSTCONIC_REQUIRE_KERNEL="1")
    assert "ImportError: ROBUSTCONIC_REQUIRE_KERNEL is set" in result.stderr


def test_an_unknown_instruction_set_is_refused():
    with pytest.raises(ValueError, match=r"must be one of .*none here, not .mmx"), kernel.using("mmx"):
        pass


def test_omp_num_threads_caps_the_default_number_of_threads(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(12), raising=False)
    (large,), (small,) = packing.slabs((10**6,), []), packing.slabs((100,), [])
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    assert (large.threads(None), small.threads(None)) == (12, 1)
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    assert (large.threads(None), large.threads(5)) == (3, 5)
