"""The campaigns catch a fault in each bound and each rounding of the geometry."""

import numpy as np
import pytest

import robustconic as rc
from fuzz import rounds
from robustconic import exact, kernel


@pytest.fixture(autouse=True)
def no_shrinking(monkeypatch):
    monkeypatch.setattr(rounds, "shrink", lambda examples, fails: examples)


def test_an_incircle_bound_that_is_too_small_is_caught(monkeypatch):
    right = kernel.incircle_estimates
    monkeypatch.setattr(kernel, "incircle_estimates", lambda points: right(points) * [1, 1 / 6])
    (failure,) = rounds.play("incircles", 0, 0).failures
    assert "is off by more than" in failure.message


def test_an_incircle_bound_that_forgets_underflow_is_caught(monkeypatch):
    right = kernel.incircle_estimates
    monkeypatch.setattr(kernel, "incircle_estimates", lambda points: right(points) - [0, 2.0**-1000])
    (failure,) = rounds.play("incircles", 0, 0).failures
    assert "is off by more than" in failure.message


def test_an_unguarded_incircle_is_caught(monkeypatch):
    right = rc.incircle

    def in_floats(*points):
        if np.ndim(points[0]) == 1:
            return right(*points)
        return np.sign(np.nan_to_num(kernel.incircle_estimates(np.stack(points, axis=1))[:, 0]))

    monkeypatch.setattr(rc, "incircle", in_floats)
    (failure,) = rounds.play("predicates", 0, 0).failures
    assert "incircle" in failure.message


@pytest.mark.parametrize("job", ["crossings", "segment_crossings"])
def test_a_crossing_that_the_kernel_rounds_wrongly_is_caught(job, monkeypatch):
    right = getattr(kernel, job)

    def wrong(*arguments):
        handed_over = list(right(*arguments))
        arguments[-1][:] = np.nextafter(arguments[-1], 0)
        return handed_over

    monkeypatch.setattr(kernel, job, wrong)
    (failure,) = rounds.play("crossings", 0, 0).failures
    assert f"{job} on" in failure.message


def test_a_crossing_that_the_exact_engine_rounds_wrongly_is_caught(monkeypatch):
    right = exact.nearest
    monkeypatch.setattr(exact, "nearest", lambda quantity: (right(quantity)[0] * (1 + 2.0**-50), 0))
    (failure,) = rounds.play("crossings", 0, 0).failures
    assert "is no crossing" in failure.message


def test_a_crossing_that_is_rounded_from_a_hundred_bits_without_proof_is_caught(monkeypatch):
    right = rc.crossings
    monkeypatch.setattr(rc, "crossings", lambda f, h: right(f + 2.0**-100, h))
    (failure,) = rounds.play("ties", 0, 0).failures
    assert "misses" in failure.message


def test_a_point_that_is_located_by_the_filter_alone_is_caught(monkeypatch):
    right = kernel.locate_in_rings

    def wrong(shape, points, polygons, out):
        out[list(right(shape, points, polygons, out, stages=1))] = rc.Location.BORDER
        return ()

    monkeypatch.setattr(kernel, "locate_in_rings", wrong)
    (failure,) = rounds.play("containment", 0, 0).failures
    assert "point_in_polygon" in failure.message
