import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import Phase, example, find, given, settings
from hypothesis import strategies as st

import robustconic as rc
from robustconic import strategies
from robustconic.families import NAMES


@pytest.mark.parametrize("name", NAMES)
@settings(max_examples=20)
@given(st.data())
def test_cases_are_float_arrays_that_integrate(name, data):
    case = data.draw(strategies.cases(name))
    assert (case.f.shape, case.triangle.shape, case.between, case.family) == ((6,), (3, 2), (0, math.inf), name)
    assert case.f.dtype == case.triangle.dtype == case.g.dtype == np.float64
    assert math.isfinite(rc.integrate(case.f, case.triangle, case.g))


@pytest.mark.parametrize("kind", rc.ConicKind)
@settings(max_examples=15)
@given(st.data())
def test_conics_are_exactly_of_the_kind_asked_for(kind, data):
    assert rc.classify(data.draw(strategies.conics(kind))) == kind


@given(strategies.triangles(flat=False))
def test_flat_triangles_can_be_left_out(triangle):
    assert rc.orientation(*triangle) != 0


@settings(max_examples=30)
@given(strategies.cases(degree=0), strategies.cases(degree=2))
def test_the_degree_can_be_limited(area, quadratic):
    assert area.g.tolist() == [1]
    assert len(quadratic.g) <= 6


@settings(max_examples=10)
@given(strategies.cases("nodal_product", plain=False), strategies.cases("band", plain=False))
def test_other_forms_come_when_asked_for(nodal, band):
    assert isinstance(nodal.f, rc.Nodal)
    assert band.between != (0, math.inf)


def test_a_failure_shrinks_to_small_readable_numbers():
    def crosses_a_side_twice(case):
        return 2 in rc.segment_intersection_count(case.f, case.triangle, np.roll(case.triangle, 1, axis=0))

    case = find(strategies.cases(), crosses_a_side_twice)
    numbers = np.concatenate([case.f, case.triangle.ravel(), case.g])
    assert (numbers * 256 % 1 == 0).all() and abs(numbers).max() < 20


def test_hypothesis_prints_a_failing_case_as_its_numbers():
    @settings(phases=[Phase.generate])
    @given(strategies.cases("generic"))
    def fails(case):
        raise AssertionError

    with pytest.raises(AssertionError) as caught:
        fails()
    assert "triangle=[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]" in "".join(caught.value.__notes__)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: strategies.cases("tiny"), "'tiny'"),
        (lambda: strategies.cases([]), "empty"),
        (lambda: strategies.cases("high_degree", degree=2), "degree 2"),
        (lambda: strategies.cases(degree=2, plain=False), "plain"),
        (lambda: strategies.conics("oval"), "'oval'.*ellipse"),
    ],
)
def test_bad_choices_are_refused_at_once(make, message):
    with pytest.raises(ValueError, match=message):
        make()


@settings(max_examples=40)
@given(strategies.polygons())
def test_a_polygon_is_a_cell_with_the_shoelace_area(polygon):
    corners = [tuple(map(Fraction, vertex)) for vertex in polygon.tolist()]
    doubled = sum(a[0] * b[1] - a[1] * b[0] for a, b in zip(corners, corners[1:] + corners[:1], strict=True))
    assert rc.integrate(1, polygon) == float(abs(doubled) / 2)


@settings(max_examples=20)
@given(strategies.shapes(), strategies.grids())
@example(rc.circle([(9, 9)], 1), rc.Grid([0, 1], [0, 1]))
def test_shapes_are_bounded_batches_and_grids_have_area(shapes, grid):
    assert (rc.integrate(1, grid) > 0).all()
    assert (rc.overlaps(shapes, grid, total=True) <= rc.integrate(shapes)).all()


def test_a_failure_on_a_polygon_shrinks_to_short_numbers():
    case = find(strategies.region_cases("quadrilateral"), lambda case: len(case.cell) == 5)
    assert np.abs(case.cell).tolist() == [[1, 1]] * 5 and case.g.tolist() == [1]
    assert (case.curves % 1 == 0).all()
