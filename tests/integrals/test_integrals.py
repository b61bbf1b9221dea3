import itertools
import json
import math
import re
from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import robustconic as rc
from robustconic import families, kernel, strategies
from robustconic.families.case import from_json
from tests.sample_meshes import grid, ring

UNIT = [(0, 0), (1, 0), (0, 1)]
CORNER = [(0, 0), (2, 0), (0, 2)]
DISC = "x^2 + y^2 <= 1"
ELLIPSE = np.array([0.55, 0.05, -0.03, -1, 0.3, -1.4])
QUARTIC = np.random.default_rng(1).uniform(-1, 1, 15)

pytestmark = pytest.mark.filterwarnings("ignore:overflow. an integral:RuntimeWarning")


@pytest.fixture(params=kernel.instruction_sets())
def build(request):
    with kernel.using(request.param):
        yield


def integrate(case, **options):
    return rc.integrate(case.f, case.triangle, case.g, between=case.between, **options)


def test_the_reference_values_are_met(build):
    for line in (Path(__file__).parents[1] / "data/integrals.jsonl").read_text().splitlines():
        case = json.loads(line)
        between = tuple(float(bound) for bound in case.get("between", (0, math.inf)))
        assert (
            rc.integrate(from_json(case["f"]), case["triangle"], from_json(case["g"]), between=between) == case["value"]
        )


@settings(max_examples=400)
@given(strategies.cases(plain=False))
def test_the_engines_agree_to_the_last_bit_on_every_instruction_set(case):
    exact = integrate(case, engine="exact").hex()
    for name in kernel.instruction_sets():
        with kernel.using(name):
            assert integrate(case).hex() == integrate(case, workers=1).hex() == exact  # alone, and as a batch


@given(strategies.cases())
def test_the_order_of_the_vertices_changes_nothing(case):
    values = rc.integrate(case.f, np.array(list(itertools.permutations(case.triangle))), case.g)
    assert len(set(map(float.hex, values))) == 1


@settings(max_examples=15)
@given(strategies.conics(), st.integers(2, 9))
def test_the_number_of_threads_changes_nothing(f, workers):
    triangles = grid(48, -1.1, 0.9)
    for total in False, True:
        one, many = (rc.integrate(f, triangles, QUARTIC, total=total, workers=count) for count in (1, workers))
        np.testing.assert_array_equal(one, many)


@pytest.mark.parametrize("name", families.NAMES)
def test_a_cell_does_not_depend_on_its_neighbours_in_the_lanes(name, build):
    cases = families.sample(name, 19, plain=True)
    f, g = (
        np.array([np.pad(p, (0, width - len(p))) for p in polynomials])
        for polynomials, width in (([c.f for c in cases], 6), ([c.g for c in cases], max(len(c.g) for c in cases)))
    )
    batch = rc.integrate(f, np.array([case.triangle for case in cases]), g)
    assert batch.tolist() == [integrate(case) for case in cases]


def test_any_layout_of_the_arrays_gives_the_same(build):
    triangles, levels = grid(5).reshape(5, 10, 3, 2), np.array([0.0, 0.1, 0.2]).reshape(3, 1, 1)
    expected = [
        [[rc.integrate(ELLIPSE, t, QUARTIC, between=(level, 0.4)) for t in row] for row in triangles]
        for level in levels.flat
    ]
    layouts = (
        np.asfortranarray(triangles),
        triangles.astype(">f8"),
        np.repeat(triangles, 2, -1)[..., ::2],
        triangles[::-1].copy()[::-1],
    )
    for layout in triangles, *layouts:
        assert rc.integrate(ELLIPSE, layout, QUARTIC, between=(levels, 0.4)).tolist() == expected
    assert rc.integrate(ELLIPSE, triangles[:0], np.ones((4, 1, 1, 3))).shape == (4, 0, 10)


@pytest.mark.parametrize(
    ("f", "g", "between"),
    [
        (ELLIPSE, QUARTIC, (0, math.inf)),
        (rc.ellipse((0.1, 0), 0.8, 0.6, 0.5), "1/3 + x^2 y^2/7", (0, math.inf)),
        (ELLIPSE, "(1 + x/3 + y/5)^12", (Fraction(1, 10), 0.3)),
        (
            rc.product("x - 1/3", "y + x/7"),
            rc.product(rc.Nodal([1, 2, 3]), rc.Nodal([1, 0, 2, 3, 1, 1]), "x + 3"),
            (-1, 0),
        ),
        ("x^2 + y^2 <= 1/4", rc.Nodal([1, 0, 0, 0, 0, 0]), (0, math.inf)),  # zero on whole cells; vertices on the curve
        ("x", 1, (0, math.inf)),
        ("x y", "x + 3", (0, math.inf)),
        (0, QUARTIC, (0, 0)),
        (ELLIPSE, 0, (0, math.inf)),
    ],
)
def test_everyday_forms_and_zeros_stay_in_the_kernel(f, g, between):
    explanation = rc.explain(f, grid(128), g, between=between)
    assert explanation.escalated.sum() <= 3
    cells = [*np.flatnonzero(rc.classify_triangles(f, grid(128)) == 0)[::97], 16500, 20000]
    assert (
        explanation.value[cells].tolist()
        == rc.integrate(f, grid(128)[cells], g, between=between, engine="exact").tolist()
    )


def test_fewer_than_one_cell_in_ten_thousand_escalates(build):
    for triangles in grid(256), ring(ELLIPSE, 40_000):
        assert rc.explain(ELLIPSE, triangles, QUARTIC).escalated.mean() < 1e-4


@pytest.mark.parametrize(
    "name", ["tiny_element", "far_from_origin", "sliver", "grazing_side", "clipped_corner", "near_parabola"]
)
def test_ill_conditioned_elements_stay_in_the_kernel(name):
    assert sum(rc.explain(case.f, case.triangle, case.g).escalated for case in families.sample(name, 200)) <= 1


@pytest.mark.parametrize("engine", ["auto", "exact"])
def test_ties_go_to_even_and_the_ends_of_the_range_are_right(engine):
    for g, value in (
        (2**53 + 1, 2**53),
        (2**53 + 3, 2**53 + 4),
        (Fraction(3, 2**1075), 1e-323),
        (Fraction(-1, 2**1075), 0),
    ):
        assert rc.integrate(1, CORNER, Fraction(g) / 2, engine=engine).hex() == float(value).hex()
    with pytest.warns(RuntimeWarning, match="overflow") as caught:
        assert rc.integrate(1, np.array(CORNER) * 1e200, -1, engine=engine) == -math.inf
    assert caught[0].filename == __file__


@given(strategies.cases(), st.sampled_from([1e-3, 1e-12]))
def test_a_tolerance_is_kept(case, tolerance):
    exact = integrate(case)
    assert integrate(case, rtol=tolerance) == pytest.approx(exact, rel=tolerance + 2**-52, abs=5e-324)
    assert integrate(case, atol=tolerance) == pytest.approx(exact, rel=2**-52, abs=tolerance)


def test_moments_of_a_quarter_disc_have_their_closed_form(build):
    with mpmath.workdps(40):
        expected = [
            float(mpmath.beta((n - j + 1) / 2, (j + 1) / 2) / (2 * n + 4)) for n in range(13) for j in range(n + 1)
        ]
    assert rc.moments(DISC, CORNER, 12).tolist() == expected
    third = Fraction(1, 3)
    moved = np.array(CORNER, object) + third
    assert rc.moments(rc.circle((third, third), 1), moved, 12, origin=(third, third)).tolist() == expected


@given(strategies.cases(plain=False), st.sampled_from([0, 1, 2]))
def test_moments_are_the_integrals_of_monomials(case, vertex):
    origin = case.triangle[vertex]
    x, y = rc.x - origin[0], rc.y - origin[1]
    expected = [
        rc.integrate(case.f, case.triangle, g, between=case.between, engine="exact")
        for g in (1, x, y, x * x, x * y, y * y)
    ]
    assert rc.moments(case.f, case.triangle, 2, between=case.between, origin=origin).tolist() == expected


def test_each_triangle_may_have_its_own_origin():
    assert rc.moments(1, CORNER, 1, origin=[(0, 0), (1, 2)]).tolist() == [[2, 4 / 3, 4 / 3], [2, -2 / 3, -8 / 3]]


def test_an_enclosure_has_the_digits_asked_for():
    enclosure = rc.enclose(DISC, CORNER, digits=500)
    with mpmath.workdps(1200):
        truth = Fraction(str(mpmath.pi / 4))
    assert enclosure.lower < truth < enclosure.upper < enclosure.lower + Fraction(1, 10**500)


@pytest.mark.parametrize(
    "options",
    [{"engine": "fast"}, {"rtol": -1}, {"atol": math.nan}, {"workers": 0}, {"workers": 1.5}, {"between": (1, 0)}],
)
def test_a_bad_option_is_named(options):
    with pytest.raises((TypeError, ValueError), match=next(iter(options))):
        rc.integrate(ELLIPSE, np.array(UNIT, float), **options)


@pytest.mark.parametrize("bad", [math.nan, math.inf])
@pytest.mark.parametrize("name", ["f", "triangles", "g"])
def test_a_single_call_on_arrays_refuses_what_is_not_finite(name, bad):
    given = {"f": -np.ones(6), "triangles": np.array(UNIT, float), "g": np.ones(3)}
    given[name].flat[-1] = bad
    with pytest.raises(ValueError, match=f"^{name}"):
        rc.integrate(**given)


@pytest.mark.parametrize("total", [False, True])
@pytest.mark.parametrize("bad", [math.nan, math.inf, -math.inf])
@pytest.mark.parametrize("f", [ELLIPSE, -1, 1, 0, "y", rc.product("y", "y"), rc.Nodal([-1, -1, -1])])
def test_a_vertex_that_is_not_finite_is_refused_wherever_it_lies(f, bad, total, build):
    for index in itertools.product((0, 12, 49), range(3), range(2)):
        triangles = grid(5)
        triangles[12] = 0
        triangles[index] = bad
        for g, between in (1, (0, math.inf)), (0, (-math.inf, math.inf)), (np.ones((0, 1, 1)), (0, 0)):
            with pytest.raises(ValueError, match=re.escape(f"triangles at index {index}")):
                rc.integrate(f, triangles, g, between=between, total=total)
