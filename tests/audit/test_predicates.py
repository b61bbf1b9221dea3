import json
import math
import os
import pickle
from fractions import Fraction

import numpy as np
import pytest

import robustconic as rc
from robustconic import audit
from robustconic.families.predicate_families import PREDICATES, descriptions
from tests.audit.test_report import MARKUP, Page


def turn(a, b, c):
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def exact_turn(*points):
    value = turn(*([Fraction(c) for c in point] for point in points))
    return (value > 0) - (value < 0)


def cases_of(name, family, count=40):
    cases = []
    audit.predicate(name, getattr(rc, name), families=family, count=count, where=lambda case: not cases.append(case))
    return cases


@pytest.fixture(scope="module")
def report():
    return audit.predicate("orientation", turn, count=350)


@pytest.mark.parametrize("name", PREDICATES)
def test_the_library_is_never_wrong_and_gets_floats_and_tuples(name):
    def is_plain(value):
        return type(value) is float or (type(value) is tuple and all(map(is_plain, value)))

    def subject(*arguments):
        assert is_plain(arguments)
        return getattr(rc, name)(*arguments)

    found = audit.predicate(name, subject, count=100)
    assert (found.count, found.wrong, found.smallest, list(found.families)) == (100, 0, None, list(descriptions(name)))


def test_wrong_answers_are_those_that_fractions_call_wrong(report):
    for name, family in report.families.items():
        cases = cases_of("orientation", name, family.count)
        assert family.wrong == sum(np.sign(turn(*case)) != exact_turn(*case) for case in cases)
    assert report.families["generic"].wrong == 0 < report.families["near_collinear"].wrong
    assert audit.predicate("orientation", exact_turn, count=140).wrong == 0


@pytest.mark.parametrize(
    ("name", "family", "answers"),
    [
        ("orientation", "collinear", {0}),
        ("incircle", "cocircular", {0}),
        ("side_of_conic", "on_curve", {0}),
        ("point_in_triangle", "on_side", {rc.Location.BORDER}),
        ("point_in_polygon", "on_side", {rc.Location.BORDER}),
        ("segment_intersection_count", "tangent", {1}),
        ("segment_intersection_count", "in_line_pair", {rc.OVERLAP}),
        ("segments_meet", "collinear", {0, rc.OVERLAP}),
        ("classify", "parabola", {rc.ConicKind.PARABOLA}),
    ],
)
def test_a_tie_is_exact_and_its_neighbours_fall_off_it(name, family, answers):
    assert {getattr(rc, name)(*case) for case in cases_of(name, family)} == answers
    assert {getattr(rc, name)(*case) for case in cases_of(name, f"near_{family}")} - answers


def test_the_smallest_case_can_be_pasted(report):
    names = {}
    exec(report.smallest.snippet, names)
    case = names["a"], names["b"], names["c"]
    assert case == tuple(report.smallest.case) and len(repr(case)) < 50
    assert np.sign(turn(*case)) != exact_turn(*case) == names["expected"]
    assert report.smallest.snippet in str(report)


def test_the_grid_has_the_answers_on_the_floats_about_the_smallest_case(report):
    grid, arguments = report.grid, dict(report.smallest.case.arguments)
    (x, y), middle = arguments[grid.labels[0][0]], len(grid.expected) // 2
    for up, across in (0, 0), (3, -2), (-16, 16):
        arguments[grid.labels[0][0]] = x + across * grid.steps[0], y + up * grid.steps[1]
        assert grid.expected[middle + up][middle + across] == exact_turn(*arguments.values())
        assert grid.results[middle + up][middle + across] == np.sign(turn(**arguments))


def test_a_bool_is_judged_as_a_bool():
    for inside in {rc.Location.INSIDE}, {rc.Location.INSIDE, rc.Location.BORDER}:
        subject = lambda *case, inside=inside: rc.point_in_triangle(*case) in inside  # noqa: E731
        assert audit.predicate("point_in_triangle", subject, count=90).wrong == 0
    assert audit.predicate("point_in_triangle", lambda *_: True, count=90).wrong > 20
    assert audit.predicate("orientation", lambda *case: exact_turn(*case) > 0, count=70).wrong == 0
    assert audit.predicate("segments_meet", lambda *case: rc.segments_meet(*case) != 0, count=90).wrong == 0


@pytest.mark.parametrize("answer", [math.nan, None, "1", (1, 1)])
def test_what_is_no_answer_is_wrong(answer):
    assert audit.predicate("orientation", lambda *_: answer, count=7).wrong == 7


def test_crashes_are_wrong_answers_and_their_words_stay_text(tmp_path):
    def subject(a, b, c):
        if a[0] > 2**20:
            print(MARKUP)
            os.abort()
        return -exact_turn(a, b, c)

    found = audit.predicate("orientation", subject, count=70, isolate=True)
    ((count, first),) = found.causes
    assert 0 < count < found.wrong and first.error == f"killed by SIGABRT: {MARKUP}"
    found.to_html(tmp_path / "a.html")
    page = Page(tmp_path / "a.html")
    assert "script" not in page.tags and page.tags.count("img") == 1
    assert MARKUP in page.text and found.smallest.snippet in page.text


def test_json_is_strict_and_reads_back(report, tmp_path):
    report.to_json(tmp_path / "a.json")
    document = json.loads((tmp_path / "a.json").read_text(), parse_constant=pytest.fail)
    assert (document["version"], document["count"], document["wrong"]) == (1, 350, report.wrong)
    for copy in audit.PredicateReport.from_json(tmp_path / "a.json"), pickle.loads(pickle.dumps(report)):
        assert (str(copy), copy.grid, copy.losses(report)) == (str(report), report.grid, {})
    with pytest.raises(ValueError, match="its format is 'robustconic predicate audit'"):
        audit.Report.from_json(tmp_path / "a.json")


def test_an_unknown_name_lists_the_known():
    with pytest.raises(ValueError, match=r"'orient2d'.*orientation, incircle"):
        audit.predicate("orient2d", turn)
