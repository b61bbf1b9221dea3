import math
import os
import runpy
import time

import numpy as np
import pytest

import robustconic as rc
from robustconic import audit


def wrong_when_tiny(f, triangle, g):
    return rc.integrate(f, triangle, g) * (1.01 if 0 < np.ptp(triangle, axis=0).max() < 1e-6 else 1)


def is_tangent(f, triangle):
    a, b = triangle, np.roll(triangle, 1, axis=0)
    same_side = rc.side_of_conic(f, a) * rc.side_of_conic(f, b) > 0
    return (same_side & (rc.segment_intersection_count(f, a, b) == 1)).any()


def wrong_when_tangent(f, triangle, g):
    return rc.integrate(f, triangle, g) * (2 if is_tangent(f, triangle) else 1)


def test_of(finding, integrator):
    """The test in a finding's snippet, run against this integrator."""
    names = {}
    exec("\n".join(line for line in finding.snippet.splitlines() if not line.startswith("from tests")), names)
    names |= {"integrator": integrator, "wrong_when_tiny": integrator, "wrong_when_tangent": integrator}
    return names[f"test_{finding.case.family}"]


test_of.__test__ = False


@pytest.mark.parametrize("subject", [wrong_when_tiny, wrong_when_tangent])
def test_a_confined_fault_is_found_and_shrunk_and_its_test_fails_until_it_is_fixed(subject):
    steps = []
    finding = audit.search(subject, progress=lambda *step: steps.append(step))
    case = finding.case
    assert subject(case.f, case.triangle, case.g) == finding.result != rc.integrate(case.f, case.triangle, case.g)
    assert finding.digits < 3 and len(repr(case)) < 140
    assert [count for count, _ in steps] == list(range(1, len(steps) + 1)) and steps[-1][1] > 3
    with pytest.raises(AssertionError):
        test_of(finding, subject)()
    test_of(finding, rc.integrate)()


def test_nothing_is_found_in_a_result_that_is_a_few_ulps_off():
    start, counts = time.monotonic(), []
    near = lambda *case: rc.integrate(*case) * (1 - 2.0**-51)  # noqa: E731
    assert audit.search(near, seconds=1.5, progress=lambda count, _: counts.append(count)) is None
    assert counts and time.monotonic() - start >= 1.5


def test_what_conditioning_explains_is_no_fault():
    def backward_stable(f, triangle, g):
        return rc.integrate(f, np.nextafter(triangle, math.inf), g)

    families = ["tiny_element", "sliver"]
    assert audit.run(backward_stable, families=families, count=20).worst_digits < 5
    assert audit.search(backward_stable, families=families, seconds=1) is None


def test_a_crash_is_a_finding_whose_test_is_isolated_too():
    def subject(f, triangle, g):
        return os.abort() if f[3] < 0 else rc.integrate(f, triangle, g)

    finding = audit.search(subject, families="lattice", isolate=True)
    assert finding.error == "killed by SIGABRT" and finding.case.f[3] < 0
    with pytest.raises(AssertionError):
        test_of(finding, subject)()
    test_of(finding, rc.integrate)()


def test_a_finding_keeps_to_what_the_integrator_supports():
    finding = audit.search(lambda *_: math.nan, families="generic", kinds="ellipse", where=lambda case: case.f[0] > 1)
    assert rc.classify(finding.case.f) == rc.ConicKind.ELLIPSE and finding.case.f[0] > 1


def test_a_snippet_imports_its_subject(tmp_path):
    (tmp_path / "test_it.py").write_text(audit.search(audit.plain_floats, families="near_parabola", degree=0).snippet)
    with pytest.raises(AssertionError):
        runpy.run_path(tmp_path / "test_it.py")["test_near_parabola"]()


@pytest.mark.parametrize(
    ("options", "message"),
    [({"seconds": 0}, "seconds"), ({"lost": -1}, "lost"), ({"families": "generic", "kinds": "point"}, "no case")],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        audit.search(pytest.fail, **options)
