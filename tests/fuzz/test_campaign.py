import json
import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import robustconic as rc
from fuzz import corpus, elements, reach, rounds, swarms
from fuzz.__main__ import main
from fuzz.editing import shrink
from robustconic import fem, kernel
from robustconic.arguments import Problem
from robustconic.exact import lemmas, subdivide
from robustconic.families import sample
from robustconic.families.dice import SeededDice


@pytest.fixture
def no_shrinking(monkeypatch):
    monkeypatch.setattr(rounds, "shrink", lambda examples, fails: examples)


@pytest.mark.parametrize("path", sorted(corpus.FOLDER.glob("*.json")), ids=lambda path: path.stem)
def test_a_saved_failure_stays_fixed(path):
    failure = corpus.load(path)
    rounds.check(failure.property, failure.examples)


def test_a_short_campaign_is_clean(tmp_path, capsys):
    status = main(["--rounds", "1", "--seed", "0", "--processes", "2", "--corpus", str(tmp_path)])
    output = capsys.readouterr().out
    assert status == 0, output + "".join(path.read_text() for path in tmp_path.iterdir())
    counts = {line.split()[0]: line.split()[1] for line in output.splitlines() if len(line.split()) > 1}
    assert all(int(counts[name].replace(",", "")) >= subject.batch for name, subject in rounds.PROPERTIES.items())


def test_a_campaign_goes_on_until_it_has_both_counts(tmp_path, capsys):
    budget = ["--cases", "30000", "--compared", "500", "--only", "areas", "swarms", "parser"]
    assert main([*budget, "--seed", "0", "--corpus", str(tmp_path)]) == 0
    rows = [line.rsplit(maxsplit=3) for line in capsys.readouterr().out.partition("\nCases of")[0].splitlines()[2:]]
    counts = {row[0]: int(row[1].replace(",", "")) for row in rows if row}
    assert counts[rounds.ENGINES] == counts["areas"] >= 500
    assert counts["all"] == sum(counts[kind] for kind in rounds.KINDS) >= 30000


@pytest.mark.parametrize(
    ("name", "message"), [("areas", "exact engine"), ("swarms", "mirror"), ("region_swarms", "mirror")]
)
@pytest.mark.usefixtures("no_shrinking")
def test_a_swarm_catches_a_kernel_that_is_an_ulp_off_now_and_then(name, message, monkeypatch):
    right, random = kernel.values, np.random.default_rng(0)

    def wrong(problem, out, *arguments, **options):
        yield from right(problem, out, *arguments, **options)
        out += np.spacing(out) * (random.random(out.shape) < 0.02)

    monkeypatch.setattr(kernel, "values", wrong)
    monkeypatch.setattr(swarms, "_misses", lambda *_: False)
    (failure,) = rounds.play(name, 0, 0).failures
    assert message in failure.message and "RegionCase(" in failure.message


@pytest.mark.usefixtures("no_shrinking")
def test_a_swarm_catches_a_fault_that_mirror_images_share(monkeypatch):
    right = kernel.values

    def wrong(problem, out):
        yield from right(problem, out)
        out *= 1 + 2.0**-48 * (out < 0.1)

    monkeypatch.setattr(kernel, "values", wrong)
    (failure,) = rounds.play("swarms", 0, 0).failures
    assert "do not fill" in failure.message


@pytest.mark.parametrize(
    ("name", "is_wrong"),
    [
        ("parts", lambda f, cells, options: len(f.curves) > 2),
        ("algebra", lambda f, cells, options: len(f.curves) % 2),
        ("polygons", lambda f, cells, options: options.get("total")),
        ("holes", lambda f, cells, options: options.get("total")),
        ("grids", lambda f, cells, options: isinstance(cells, rc.Grid)),
        ("batches", lambda f, cells, options: isinstance(f, list)),
        ("overlaps", lambda f, cells, options: options.get("total")),
    ],
)
@pytest.mark.usefixtures("no_shrinking")
def test_a_form_of_input_that_is_a_few_ulps_off_is_caught(name, is_wrong, monkeypatch):
    right = rc.integrate

    def wrong(f, cells, *arguments, **options):
        return right(f, cells, *arguments, **options) * (1 + 2.0**-50 * bool(is_wrong(f, cells, options)))

    monkeypatch.setattr(rc, "integrate", wrong)
    (failure,) = rounds.play(name, 0, 0).failures
    assert failure.message.startswith("Violation")


@pytest.mark.parametrize("name", ["balls", "predicates"])
def test_a_search_by_hypothesis_is_clean(name):
    tally = rounds.play(name, 0, 1)
    assert tally.cases > 20 and not tally.failures


def test_the_families_reach_every_lemma_and_base_case():
    reached = Counter()
    with reach.watching(reached):
        for name in ("crossing_patterns", "tangent_side", "vertex_on_curve", "small_ellipse"):
            for case in sample(name, 400):
                subdivide(*Problem(case.f, case.triangle, 1, case.between).case(0)[:2])
    assert set(reached) >= {label for label in reach.ALL if label.startswith(("lemma", "base case"))}


def test_a_wrong_lemma_is_caught_shrunk_and_saved(monkeypatch, tmp_path, capsys):
    right = lemmas.one_free_side
    monkeypatch.setattr(lemmas, "one_free_side", lambda *arguments: right(*arguments)[1:])
    assert main(["--only", "engines", "--round", "0", "--seed", "0", "--corpus", str(tmp_path)]) == 1
    (path,) = tmp_path.iterdir()
    assert path.name in capsys.readouterr().out
    failure = corpus.load(path)
    assert len(failure.examples) == 1 and len(json.dumps(failure.examples)) < 400
    with pytest.raises(Exception, match="in place of"):
        rounds.check(failure.property, failure.examples)
    monkeypatch.undo()
    rounds.check(failure.property, failure.examples)


@pytest.mark.parametrize(
    ("name", "hook"), [("balls", "balls"), ("operations", "ball_operation"), ("segments", "ball_operation")]
)
@pytest.mark.usefixtures("no_shrinking")
def test_a_radius_that_is_too_small_is_caught(name, hook, monkeypatch):
    right = getattr(kernel, hook)

    def wrong(*arguments):
        balls = right(*arguments)
        balls[..., -1] *= 1e-4
        return balls

    monkeypatch.setattr(kernel, hook, wrong)
    (failure,) = rounds.play(name, 0, 0).failures
    assert "radii" in failure.message


@pytest.mark.usefixtures("no_shrinking")
def test_a_region_s_radius_that_is_too_small_is_caught(monkeypatch):
    right = kernel.calls.case_balls

    def wrong(problem, out, workers):
        yield from right(problem, out, workers)
        out[:, 2] *= 1e-4

    monkeypatch.setattr(kernel.calls, "case_balls", wrong)
    (failure,) = rounds.play("region_balls", 0, 0).failures
    assert "radii" in failure.message


@pytest.mark.usefixtures("no_shrinking")
def test_a_filter_bound_that_is_too_small_is_caught(monkeypatch):
    right = kernel.filter_estimates
    monkeypatch.setattr(kernel, "filter_estimates", lambda problem: right(problem) * [1, 0.01])
    (failure,) = rounds.play("filters", 0, 0).failures
    assert "is off by more than" in failure.message


@pytest.mark.usefixtures("no_shrinking")
def test_an_unguarded_predicate_is_caught(monkeypatch):
    def in_floats(a, b, c):
        u, v = b - a, c - a
        return np.sign(u[:, 0] * v[:, 1] - u[:, 1] * v[:, 0])

    monkeypatch.setattr(rc, "orientation", in_floats)
    (failure,) = rounds.play("predicates", 0, 0).failures
    assert "orientation" in failure.message


@pytest.mark.parametrize(
    ("name", "function", "field", "message"),
    [
        ("rules", "quadrature", "weights", "rule gives"),
        ("rules", "quadrature", "points", "not at its reference point"),
        ("interfaces", "interface_quadrature", "weights", "flux"),
        ("interfaces", "interface_quadrature", "normals", "length 1"),
    ],
)
@pytest.mark.usefixtures("no_shrinking")
def test_a_rule_that_is_off_in_the_twelfth_digit_is_caught(name, function, field, message, monkeypatch):
    right = getattr(rc, function)

    def wrong(*arguments, **options):
        rule = right(*arguments, **options)
        return replace(rule, **{field: getattr(rule, field) * (1 + 1e-12)})

    monkeypatch.setattr(rc, function, wrong)
    (failure,) = rounds.play(name, 0, 0).failures
    assert message in failure.message


@pytest.mark.usefixtures("no_shrinking")
def test_a_matrix_that_is_off_by_two_ulps_is_caught(monkeypatch):
    def wrong(*arguments, **options):
        return fem.mass_matrices(*arguments, **options) * (1 + 2.0**-51)

    monkeypatch.setitem(elements._FUNCTIONS, "mass", wrong)
    (failure,) = rounds.play("matrices", 0, 0).failures
    assert "mass entry" in failure.message


def test_an_endless_loop_is_caught_with_its_example(monkeypatch):
    def endless(text):
        while "y" in text:
            pass

    monkeypatch.setattr(rc, "Polynomial", endless)
    monkeypatch.setattr(rounds, "PATIENCE_SECONDS", 0.05)
    two_letters = replace(rounds.PROPERTIES["parser"], draw=lambda _: {"text": "xy"}, batch=1)
    monkeypatch.setitem(rounds.PROPERTIES, "parser", two_letters)
    (failure,) = rounds.play("parser", 0, 0).failures
    assert failure.examples == [{"text": "y"}] and "no answer" in failure.message


def test_a_search_by_hypothesis_catches_and_shrinks(monkeypatch):
    monkeypatch.setattr(rc, "Polynomial", lambda text: {}[text] if "y" in text else None)
    (failure,) = rounds.play("parser", 0, 1).failures
    assert failure == ("parser", "KeyError: 'y'", [{"text": "y"}])


def test_shrinking_keeps_only_what_the_failure_needs():
    examples = [{"f": [math.pi, math.e * n], "text": "x + (y"} for n in range(50)]
    shrunk = shrink(examples, lambda some: any(e["f"][1] > 130 and "(" in e["text"] for e in some))
    assert shrunk == [{"f": [0.0, 130.4375], "text": "("}]


def test_a_corpus_file_of_another_version_is_refused(tmp_path):
    (tmp_path / "later.json").write_text('{"version": 2}')
    with pytest.raises(ValueError, match="version 2"):
        corpus.load(tmp_path / "later.json")


@pytest.mark.parametrize("name", rounds.PROPERTIES)
def test_every_example_can_be_saved(name):
    dice = SeededDice(name, 0)
    assert all(json.dumps(rounds.PROPERTIES[name].draw(dice)) for _ in range(20))
