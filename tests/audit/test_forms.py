import math
import pickle
from fractions import Fraction

import numpy as np
import pytest

import robustconic as rc
from robustconic import audit
from tests.audit.test_report import Page

FORMS = [(shape, cell) for shape in (None, "circle", "ellipse") for cell in ("triangle", "box")][1:]


def by_triangles(shape, cell):
    """The library as such a subject, with a box as two triangles."""

    def subject(*arguments):
        *curve, where, g = arguments if shape is None else (*arguments, 1)
        if cell == "box":
            x0, y0, x1, y1 = where
            where = [[(x0, y0), (x1, y0), (x1, y1)], [(x0, y0), (x1, y1), (x0, y1)]]
        return rc.integrate(curve[0] if shape is None else getattr(rc, shape)(*curve), where, g, total=True)

    return subject


def cases_of(family, shape, cell, count=25):
    cases = []
    audit.run(lambda *case: cases.append(case) or 0, families=family, shape=shape, cell=cell, count=count)
    return cases


def corners(cell):
    return np.array(cell)[[[0, 1], [2, 1], [2, 3], [0, 3]]] if len(cell) == 4 else cell


@pytest.mark.parametrize(("shape", "cell"), FORMS)
def test_the_truth_is_that_of_the_very_numbers_and_the_report_reads_back(shape, cell, tmp_path):
    report = audit.run(by_triangles(shape, cell), shape=shape, cell=cell, count=2)
    assert (report.worst_digits, report.skipped) == (17, ())
    report.to_json(tmp_path / "a.json")
    for copy in audit.Report.from_json(tmp_path / "a.json"), pickle.loads(pickle.dumps(report)):
        assert (copy.shape, copy.cell, copy.worst.snippet) == (shape, cell, report.worst.snippet)
    assert audit.run(by_triangles(shape, cell), shape=shape, cell=cell, cases=report.worst.case).worst_digits == 17


def test_arguments_have_the_promised_types():
    ((center, a, b, angle, box),) = cases_of("generic", "ellipse", "box", 1)
    assert (type(center), type(box), {*map(type, (*center, a, b, angle, *box))}) == (tuple, tuple, {float})
    assert cases_of("generic", "circle", "triangle", 1)[0][2].shape == (3, 2)


@pytest.mark.parametrize(("shape", "cell"), FORMS)
def test_exact_coincidences_are_exact(shape, cell):
    def conic_and_corners(case):
        return (getattr(rc, shape)(*case[:-1]), corners(case[-1])) if shape else (case[0], corners(case[1]))

    for f, points in map(conic_and_corners, cases_of("vertex_on_curve", shape, cell, 12)):
        assert 0 in rc.side_of_conic(f, points)
    for f, points in map(conic_and_corners, cases_of("tangent_side", shape, cell, 12)):
        signs, counts = rc.side_of_conic(f, points), rc.segment_intersection_count(f, points, np.roll(points, 1, 0))
        assert ((signs * np.roll(signs, 1) > 0) & (counts == 1)).any()


@pytest.mark.parametrize("cell", ["triangle", "box"])
@pytest.mark.parametrize("family", ["generic", "pixel", "tiny_element", "sliver", "clipped_corner", "extreme_scale"])
def test_the_curve_cuts_the_cell(family, cell):
    for *shape, where in cases_of(family, "ellipse", cell, 6):
        points = corners(where)
        assert rc.segment_intersection_count(rc.ellipse(*shape), points, np.roll(points, 1, 0)).any()


def test_own_cases_come_in_order_or_by_name(tmp_path):
    cases = [((0, 0), 1, (0, 0, 2, 2)), {"center": [0, 0], "r": Fraction(2), "cell": [-3, -3, 3, 3], "family": "all"}]
    report = audit.run(lambda center, r, cell: 3.0, shape="circle", cell="box", cases=cases)
    assert {name: f.worst.expected for name, f in report.families.items()} == {"own": math.pi / 4, "all": 4 * math.pi}
    report.to_html(tmp_path / "a.html")
    assert "cell = (0.0, 0.0, 2.0, 2.0)" in Page(tmp_path / "a.html").text
    report = audit.run(lambda *_: 0, cell="box", cases=[("x <= 1", (0, 0, 2, 3), "y")])
    assert report.worst.expected == 4.5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shape": "disc"}, "shape must be"),
        ({"cell": "pixel"}, "cell must be"),
        ({"shape": "circle", "families": "near_parabola"}, "choose from generic, pixel"),
        ({"shape": "circle", "cases": [((0, 0), -1, [(0, 0), (1, 0), (0, 1)])]}, "index 0: .*radius"),
        ({"shape": "circle", "cases": [((0, 0), 1, (0, 0, 1, 1))]}, r"cell must have shape \(3, 2\)"),
        ({"shape": "circle", "cell": "box", "cases": [((0, 0), 1, (0, 1, 0, 1))]}, "xmin < xmax"),
        ({"cell": "box", "cases": [("x >= 0 and y >= 0", (0, 0, 1, 1))]}, "one polynomial in x and y"),
        ({"cell": "box", "cases": [(rc.Nodal([1, 2, -3]), (0, 0, 1, 1))]}, "one polynomial in x and y"),
        ({"cell": "box", "cases": [(rc.region("x", (1, math.inf)), (0, 0, 1, 1))]}, "must be f ≥ 0"),
        ({"cases": [("x >= 0 and y >= 0", [(0, 0), (1, 0), (0, 1)])]}, "index 0: .* one conic"),
        ({"cases": [("x", rc.Grid([0, 1], [0, 1]))]}, "index 0: .*triangle"),
    ],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        audit.run(pytest.fail, **options)


def test_a_search_shrinks_a_shape():
    right = by_triangles("circle", "box")
    finding = audit.search(
        lambda c, r, box: right(c, r, box) * (1 + (box[2] - box[0] < 1e-6)), shape="circle", cell="box"
    )
    assert finding.case.cell[2] - finding.case.cell[0] < 1e-6 and len(repr(finding.case)) < 90
