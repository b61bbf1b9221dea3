"""Programs and stored data from each release keep working. `record.py` wrote the folders beside this file."""

import importlib
import json
import math
import pickle
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import robustconic as rc
from robustconic import audit
from tests.released import record

RELEASE = Path(__file__).parent / "1c66af0"
DISC, TRIANGLE = record.DISC, record.TRIANGLE


def recorded(name):
    return json.loads((RELEASE / name).read_text())


def check(value, promised, name):
    if "parameters" in promised:
        now = record.parameters(value)
        kinds = {parameter: kind for parameter, kind, _ in now}
        positional = [parameter for parameter, kind, _ in now if kind == "POSITIONAL_OR_KEYWORD"]
        for position, (parameter, kind, default) in enumerate(promised["parameters"]):
            if parameter == "triangles" and "cells" in kinds:  # the keyword itself is tried below
                parameter = "cells"
            assert parameter in kinds, f"{name} lost {parameter}"
            assert kind != "POSITIONAL_OR_KEYWORD" or positional[position] == parameter, f"{name} moved {parameter}"
            assert default is None or [parameter, kinds[parameter], default] in now, f"{name}: default of {parameter}"
        old = {parameter for parameter, _, _ in promised["parameters"]} | {"cells"}
        required = [p for p, kind, default in now if default is None and not kind.startswith("VAR") and p not in old]
        assert not required, f"{name} has new required parameters"
    for member, number in promised.get("members", {}).items():
        assert repr(value[member].value) == number
    for attribute, inner in promised.get("attributes", {}).items():
        check(getattr(value, attribute), inner, f"{name}.{attribute}")


@pytest.mark.parametrize(("module", "names"), recorded("interface.json").items())
def test_every_name_and_keyword_is_still_there(module, names):
    loaded = importlib.import_module(module)
    assert module == "robustconic" or getattr(rc, module.partition(".")[2]) is loaded
    for name, promised in names.items():
        check(getattr(loaded, name), promised, f"{module}.{name}")


def test_the_keyword_triangles_still_works():
    from robustconic import fem

    given = {"f": DISC, "triangles": TRIANGLE}
    assert rc.integrate(**given, g="x") == 1 / 3
    assert rc.integrate(DISC, triangles=TRIANGLE, between=(0, math.inf)) == math.pi / 4
    assert rc.enclose(**given).nearest == rc.explain(**given).value == math.pi / 4
    assert rc.moments(**given, degree=1).tolist() == [math.pi / 4, 1 / 3, 1 / 3]
    assert rc.partial_total(**given).nearest == math.pi / 4
    assert rc.quadrature(**given, degree=0).weights.sum() == pytest.approx(math.pi / 4)
    assert rc.interface_quadrature(**given, degree=0).weights.sum() == pytest.approx(math.pi / 2)
    assert fem.mass_matrices(**given).sum() == pytest.approx(math.pi / 4)
    assert rc.classify_triangles(**given) == 0
    assert rc.plot(**given).has_data()


@pytest.fixture(scope="module")
def stored():
    return pickle.loads((RELEASE / "objects.pickle").read_bytes())


def test_pickled_polynomials_open(stored):
    assert stored["polynomial"] == rc.ellipse((1, 2), 3, Fraction(1, 3), 0.5)
    assert rc.integrate(1, TRIANGLE, stored["nodal"]).tolist() == [1, 4]
    assert rc.integrate(1, TRIANGLE, stored["product"]) == 1


def test_pickled_results_open(stored):
    for name, text in recorded("printed.json").items():
        assert repr(stored[name]) == text
    assert (stored["partial_total"] + stored["partial_total"]).exact == 3
    assert stored["explanations"].escalated.tolist() == [False, True]
    assert "1 escalated because an input is not a float64" in repr(stored["explanations"])
    assert stored["kinds"] == [rc.ConicKind.ELLIPSE, *rc.Location, *rc.BaseCase]
    assert stored["rule"].integrate(stored["rule"].points[:, 0]) == pytest.approx([1 / 3, 1 / 3])
    assert stored["interface_rule"].integrate(stored["interface_rule"].points[:, 0]) == pytest.approx(1)
    for rule in stored["rule"], stored["interface_rule"]:
        assert repr(pickle.loads(pickle.dumps(rule))) == repr(rule)
    control = stored["solution"].control(np.array([[0.5], [0.5]]))
    assert 0 <= control.item() <= 2


def test_pickled_functions_and_cases_open(stored):
    assert all(function is getattr(rc, function.__name__) for function in stored["functions"])
    for case in stored["cases"]:
        assert repr(case) == repr(rc.families.sample(case.family, 1)[0])


def test_a_stored_audit_report_opens(stored):
    opened = audit.Report.from_json(RELEASE / "report.json")
    assert str(opened) == str(stored["report"])
    assert len(opened.families) == len(recorded("families.json"))


@pytest.mark.parametrize(("name", "digest"), recorded("families.json").items())
def test_a_family_gives_the_same_cases_for_the_same_seed(name, digest):
    assert record.family_digest(name) == digest
