"""One case of plain numbers goes straight to the kernel, and must answer and fail just as a batch does."""

import gc
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

import robustconic as rc
from robustconic import kernel
from tests.parsing import fpu

DISC, TRIANGLE = (1.0, 0.0, 0.0, -1.0, 0.0, -1.0), ((0.0, 0.0), (2.0, 0.0), (0.0, 2.0))
DART = ((0.0, 0.0), (4.0, 2.0), (0.0, 4.0), (1.0, 2.0), (0.0, 0.0))
CALLS = {
    rc.orientation: (TRIANGLE, 1),
    rc.incircle: ((*TRIANGLE, (2.0, 2.0)), 0),
    rc.segments_meet: ((*TRIANGLE[:2], (1.0, 0.0), (3.0, 0.0)), rc.OVERLAP),
    rc.side_of_conic: ((DISC, (1.0, 1.0)), -1),
    rc.segment_intersection_count: ((DISC, (-1.0, 1.0), (1.0, 1.0)), 1),
    rc.point_in_triangle: (((1.0, 1.0), TRIANGLE), rc.Location.BORDER),
    rc.classify_triangles: ((DISC, TRIANGLE), 0),
    rc.point_in_polygon: (((1.0, 2.0), DART), rc.Location.BORDER),
    rc.contains: ((DISC, (0.0, 1.0)), True),
    rc.classify_cells: ((DISC, DART), 0),
    rc.classify: ((DISC,), rc.ConicKind.ELLIPSE),
}
each_predicate = pytest.mark.parametrize("function", CALLS, ids=lambda function: function.__name__)


@pytest.fixture
def no_general_path(monkeypatch):
    monkeypatch.setattr(kernel.loading.extension, "standard_call", None)


def converted(value, number, sequence):
    return sequence([converted(item, number, sequence) for item in value]) if np.ndim(value) else number(value)


def strided(value):
    return np.repeat(np.array(value), 2, axis=-1)[..., ::2]


@each_predicate
@pytest.mark.parametrize(
    ("number", "sequence"), [(float, tuple), (int, list), (np.float64, tuple), (float, np.array), (float, strided)]
)
@pytest.mark.usefixtures("no_general_path")
def test_plain_numbers_never_take_the_general_path(function, number, sequence):
    arguments, answer = CALLS[function]
    found = function(*(converted(argument, number, sequence) for argument in arguments))
    assert (found, type(found)) == (answer, type(answer))


@each_predicate
@pytest.mark.parametrize("build", [*kernel.instruction_sets(), "none"])
def test_other_numbers_and_builds_give_the_same_answer(function, build):
    arguments, answer = CALLS[function]
    with kernel.using(build):
        for number, sequence in (float, tuple), (Fraction, tuple), (np.float32, np.array), (int, np.array):
            found = function(*(converted(argument, number, sequence) for argument in arguments))
            assert (found, type(found)) == (answer, type(answer))
        assert function(*(np.array(argument, ">f8") for argument in arguments)) == answer
    assert pickle.loads(pickle.dumps(function)) is function


@each_predicate
@pytest.mark.parametrize("bad", [np.nan, np.inf])
@pytest.mark.parametrize("sequence", [list, np.array])
def test_a_number_that_is_not_finite_is_refused_wherever_it_stands(function, bad, sequence):
    arguments = CALLS[function][0]
    for position, argument in enumerate(arguments):
        for index in np.ndindex(np.shape(argument)):
            spoilt = np.array(argument)
            spoilt[index] = bad
            with pytest.raises(ValueError, match=r"finite|not NaN"):
                function(*arguments[:position], sequence(spoilt.tolist()), *arguments[position + 1 :])


@pytest.mark.parametrize("point", [(1.0,), (1.0, 2.0, 3.0), np.ones(3), (1.0, "2"), np.ma.masked_equal([1.0, 2], 2)])
def test_what_is_no_point_is_refused(point):
    with pytest.raises((ValueError, TypeError), match=r"^c"):
        rc.orientation((0.0, 0.0), (1.0, 1.0), point)


def test_integers_past_the_floats_are_not_rounded():
    for big in 2**53, 2**63, 2**64, 10**400:
        assert rc.orientation((0, 0), (1, 1), (big, big + 1)) == 1
        assert rc.orientation((0, 0), (1, 1), (-big - 1, -big)) == 1


@pytest.mark.parametrize("mode", [fpu.FLUSH_TO_ZERO, fpu.ROUND_UP, fpu.ROUND_DOWN])
def test_the_callers_floating_point_mode_changes_nothing(mode):
    least, steps = 5e-324, range(-4, 5)
    near = [((0.5 + i * 2.0**-53, 0.5 + j * 2.0**-53), np.sign(j - i)) for i in steps for j in steps]
    with fpu.fpu_mode(mode):
        assert rc.orientation((0.0, 0.0), (1.0, 0.0), (0.5, least)) == 1
        assert rc.side_of_conic((0.0, 1.0, 0.0), (least, 0.0)) == rc.side_of_conic("x", (least, 0.0)) == 1
        assert rc.segments_meet((0.0, 0.0), (least, 0.0), (0.0, 0.0), (1.0, 0.0)) == rc.OVERLAP
        assert all(rc.orientation(point, (12.1, 12.1), (24.3, 24.3)) == side for point, side in near)


@pytest.mark.usefixtures("no_general_path")
def test_text_and_polynomials_are_remembered_exactly_and_not_confused():
    for k in range(1, 100):  # each object dies at once, so that addresses are used again
        assert rc.side_of_conic(f"x - {k}", (50.0, 0.0)) == np.sign(50 - k)
        assert rc.side_of_conic(rc.x / 3 - Fraction(k, 3), (50.0, 0.0)) == np.sign(50 - k)
    assert rc.side_of_conic("x - 0.1", (0.1, 0.0)) == 1


def test_a_list_that_changes_is_read_again():
    f = [1.0, 0.0, 0.0]
    assert rc.side_of_conic(f, (2.0, 0.0)) == 1
    f[1] = -1.0
    assert rc.side_of_conic(f, (2.0, 0.0)) == -1


def test_a_polynomial_is_let_go_in_the_end():
    f = rc.x - 1
    before = sys.getrefcount(f)
    rc.side_of_conic(f, (0.0, 0.0))
    for k in range(100):
        rc.side_of_conic(rc.x - k, (0.0, 0.0))
    gc.collect()
    assert sys.getrefcount(f) == before


def test_threads_do_not_mix_up_their_conics():
    def sides(k):
        return [rc.side_of_conic(rc.x - k, (float(x), 0.0)) for x in range(60)]

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(20) as pool:
            found = list(pool.map(sides, range(40)))
    finally:
        sys.setswitchinterval(interval)
    np.testing.assert_array_equal(found, np.sign(np.arange(60) - np.arange(40)[:, None]))
