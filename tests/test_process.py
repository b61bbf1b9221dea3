"""How calls behave within a process: its threads, forks, signals, memory and floating-point modes."""

import math
import multiprocessing
import signal
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import robustconic as rc
from robustconic import families, fem
from tests.parsing.fpu import FLUSH_TO_ZERO, ROUND_DOWN, ROUND_UP, fpu_mode
from tests.sample_meshes import grid

TRIANGLES, F = grid(48), np.array([0.55, 0.05, -0.03, -1, 0.3, -1.4])
CASES = [case for name in ("generic", "extreme_exponents", "nudged") for case in families.sample(name, 8)]
SMALL = np.array([(0, 0), (3e-160, 0), (0, 7e-161)])
SUBNORMAL = np.array([(0, 0), (1.5e-323, 5e-324), (5e-324, 1e-323)])

pytestmark = pytest.mark.filterwarnings("ignore:overflow. an integral:RuntimeWarning")


def everything(_=None):
    """Bits from both engines, with subnormal inputs and results among them."""
    results = [
        rc.integrate(F, TRIANGLES, "x^3 + 1/3", workers=2),
        rc.integrate(F, TRIANGLES, "x^3 + 1/3", total=True),
        rc.integrate(F, SMALL),
        *(rc.integrate(case.f, case.triangle, case.g, engine=engine) for case in CASES for engine in ("auto", "exact")),
        rc.moments(F, TRIANGLES, 2),
        float(rc.enclose(F, SMALL)),
        rc.round_total(lambda digits: rc.partial_total(F, SMALL, digits=digits)),
        rc.orientation(*SUBNORMAL),
        rc.side_of_conic(rc.x, SUBNORMAL),
        rc.quadrature(F, TRIANGLES, 2).weights,
        rc.interface_quadrature(F, TRIANGLES, 2).normals,
        fem.mass_matrices(F, TRIANGLES),
    ]
    return [np.asarray(result).tobytes() for result in results]


def python(code):
    head = "import numpy as np, robustconic as rc\nfrom tests.sample_meshes import grid, ring\n"
    return subprocess.Popen(
        [sys.executable, "-c", head + textwrap.dedent(code)],
        cwd=Path(__file__).parents[1],
        stdout=subprocess.PIPE,
        text=True,
    )


def test_calls_from_many_threads_give_the_same_bits():
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(everything, range(6))) == [everything()] * 6


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_calls_after_a_fork_give_the_same_bits():
    before = everything()
    with ThreadPoolExecutor(1) as thread:
        thread.submit(everything)  # so that the fork may find the library at work
        with multiprocessing.get_context("fork").Pool(1) as pool:
            assert pool.apply_async(everything).get(120) == before


@pytest.mark.parametrize("mode", [FLUSH_TO_ZERO, ROUND_UP, ROUND_DOWN, ROUND_UP | ROUND_DOWN | FLUSH_TO_ZERO])
def test_the_callers_floating_point_mode_changes_nothing_and_is_kept(mode):
    def symptoms(least=5e-324, one=1.0):
        return least == 0, one + 2.0**-80 > one, one - 2.0**-80 < one

    with fpu_mode(mode):
        before, found, after = symptoms(), everything(), symptoms()
    assert found == everything()
    assert before == after != symptoms()


@pytest.mark.parametrize(
    "call",
    [
        "rc.integrate(f, cells, '(1 + x + y)^32', workers=1)",
        "rc.integrate(f, cells, '(1 + x + y)^32', workers=2, total=True)",
        "rc.integrate(f, cells, engine='exact')",
        "rc.quadrature(f, cells, 32)",
    ],
)
def test_an_interrupt_stops_a_call_that_would_take_hours(call):
    code = f"""
        import os, signal, threading
        signal.signal(signal.SIGINT, signal.default_int_handler)
        f = [1, 0, 0, -1, 0, -1]
        cells = np.broadcast_to(ring(np.array(f, float), 1000), (10**5, 1000, 3, 2))
        threading.Timer(0.5, os.kill, (os.getpid(), {int(signal.SIGINT)})).start()
        try:
            {call}
        except KeyboardInterrupt:
            print(rc.integrate(f, grid(4), total=True))
    """
    with python(code) as process:
        try:
            assert float(process.communicate(timeout=60)[0]) == math.pi
        finally:
            process.kill()


def test_daemon_threads_at_work_do_not_spoil_the_end_of_the_program():
    code = """
        import threading, time
        f, cells = np.array([0.5, 0, 0, -1, 0, -1]), grid(64)
        long = np.broadcast_to(cells, (10**5, *cells.shape))

        def repeat(call):
            while True:
                call()

        class SlowToGo:
            def __del__(self, sleep=time.sleep):
                sleep(0.3)  # so that every thread asks for the lock during the shutdown

        for call in (
            lambda: rc.integrate(f, cells),
            lambda: rc.integrate(f, long, "(1 + x + y)^32", total=True, workers=2),
            lambda: rc.enclose(f, cells[:9], digits=300),
            lambda: rc.classify_triangles(f, cells),
            lambda: rc.quadrature(f, cells, 2),
        ):
            threading.Thread(target=repeat, args=[call], daemon=True).start()
        time.sleep(0.3)
        rc.slow_to_go = SlowToGo()
    """
    with python(code) as process:
        assert process.wait(60) == 0


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak of resident memory as Linux gives it")
def test_ten_million_cells_need_under_100_mb_beyond_their_input_and_output():
    code = """
        def peak():
            return next(int(line.split()[1]) * 1024 for line in open("/proc/self/status") if line.startswith("VmHWM"))

        cells = grid(71).astype(np.float32)[:, None]
        f = np.array([[radius, 0, 0, -1, 0, -1] for radius in np.linspace(0.01, 0.2, 1000)])
        before = peak()
        rc.integrate(f, cells, "1 + x", total=True)
        rc.classify_triangles(f, cells)
        print(peak() - before)
        values = rc.integrate(f, cells, "1 + x")
        print(peak() - before - values.nbytes, values.size)
    """
    with python(code) as process:
        without_output, beyond_output, cells = map(int, process.communicate()[0].split())
    assert cells > 10**7
    assert max(without_output, beyond_output) < 100e6


def test_importing_loads_nothing_heavy():
    with python("import sys; print(*sys.modules)") as process:
        loaded = set(process.communicate()[0].split())
    assert "robustconic" in loaded
    assert not loaded & {"scipy", "skfem", "matplotlib", "hypothesis", "meshio", "sympy", "dask"}
