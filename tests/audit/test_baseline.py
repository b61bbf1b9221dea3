import math
from pathlib import Path

import numpy as np
import pytest

import robustconic as rc
from robustconic import audit

OPTIONS = {"families": ["generic", "tiny_element", "near_parabola"], "count": 60, "degree": 0}


@pytest.fixture(scope="module")
def baseline():
    return audit.run(audit.plain_floats, **OPTIONS)


def is_tiny(triangle):
    return np.ptp(triangle, axis=0).max() < 1e-2


def test_the_same_code_and_a_better_one_lose_nothing(baseline):
    assert baseline.worst_digits == 0
    assert audit.run(audit.plain_floats, **OPTIONS).losses(baseline) == {}
    assert audit.run(audit.plain_floats, **OPTIONS | {"count": 70}).losses(baseline) == {}
    assert audit.run(rc.integrate, **OPTIONS).losses(baseline) == {}


def test_rounding_errors_that_are_dealt_afresh_are_no_loss(baseline):
    turned = audit.run(lambda f, t, g: audit.plain_floats(f, np.roll(t, 1, axis=0), g), **OPTIONS)
    assert turned.families["tiny_element"].digits != baseline.families["tiny_element"].digits
    assert turned.losses(baseline) == {}


def test_the_last_bits_are_no_loss():
    exact = audit.run(rc.integrate, **OPTIONS)
    assert audit.run(lambda *case: rc.integrate(*case) * (1 + 2.0**-51), **OPTIONS).losses(exact) == {}
    assert len(audit.run(lambda *case: rc.integrate(*case) * (1 + 1e-13), **OPTIONS).losses(exact)) == 3


@pytest.mark.parametrize(("factor", "message"), [(1.001, "digits, down from"), (math.nan, "NaN, up from 0")])
def test_a_loss_is_found_in_a_family_whose_worst_case_had_no_digits(baseline, factor, message):
    def worse(f, triangle, g):
        return audit.plain_floats(f, triangle, g) * (factor if is_tiny(triangle) else 1)

    assert baseline.families["tiny_element"].worst_digits == 0
    losses = audit.run(worse, **OPTIONS).losses(baseline)
    assert list(losses) == ["tiny_element"] and message in losses["tiny_element"]


def test_one_case_is_enough(baseline):
    factors = iter([1] * 7 + [1 + 1e-6] + [1] * 52)
    report = audit.run(lambda *case: audit.plain_floats(*case) * next(factors), **OPTIONS | {"families": "generic"})
    assert report.losses(baseline)["generic"].startswith(("the worst case has 6.0", "the worst case has 5.9"))


@pytest.mark.parametrize(
    ("change", "message"),
    [({"seed": 1}, "other cases"), ({"families": "sliver"}, "none of"), ({"cell": "box"}, "on boxes")],
)
def test_other_cases_are_not_compared(baseline, change, message):
    with pytest.raises(ValueError, match=message):
        audit.run(lambda *_: 0, **OPTIONS | change | {"count": 3}).losses(baseline)


def test_a_released_report_serves_as_a_baseline():
    stored = audit.Report.from_json(Path(__file__).parents[1] / "released" / "1c66af0" / "report.json")
    assert audit.run(rc.integrate, count=2).losses(stored) == {}
    assert "generic" in audit.run(lambda *_: 0, count=2).losses(stored)
