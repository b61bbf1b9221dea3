import json
import math
from decimal import Decimal

import mpmath
import pytest

import robustconic as rc
from robustconic import kernel
from tests.cli.support import DISC, QUARTER, refusal, run, total

AROUND_THE_DISC = ["--triangle", "-2,-2", "6,-2", "-2,6"]


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ([DISC, *QUARTER], math.pi / 4),
        (["-x^2-y^2+1", *AROUND_THE_DISC], math.pi),
        ([*AROUND_THE_DISC, "-x^2-y^2+1"], math.pi),
        ([*AROUND_THE_DISC, "--", "-x^2-y^2+1"], math.pi),
        (["x^2+y^2-1", *AROUND_THE_DISC, "--between", "-inf", "0"], math.pi),
        (["-x^2-y^2", *AROUND_THE_DISC, "--between", "-1", "-1/2"], math.pi / 2),
        (["-1", *QUARTER, "--between", "−Infinity", "+∞"], 2),
        ([DISC, *QUARTER, "--g", "-x"], -1 / 3),
        ([DISC, *QUARTER, "--g=-x"], -1 / 3),
        (["-x+1", *QUARTER, "--g", "-1e-1"], -0.15),
        (["-1", *QUARTER], 0),
        ([DISC, "--triangle", "(0,0)", "(2, 0)", "[0,2]"], math.pi / 4),
        ([DISC, "--triangle", "(0,0),", "(-2,0),", "((1-1),(4/2))"], math.pi / 4),
        ([DISC, "--triangle", "(0),(0)", "(4/2),(0)", "0,2"], math.pi / 4),
        ([DISC, "--triangle", "[(0, 0), (-2, 0), (0, 2)]"], math.pi / 4),
        (["--triangle", "-2,0 0,0 0,2", DISC], math.pi / 4),
        ([DISC], math.pi),
        (["1 <= x^2 + y^2 <= 4 and y >= 0", "--g", "y"], 14 / 3),
        (["x^2 + y^2", "--between", "1", "2"], math.pi),
        ([DISC, "--polygon", "0,0", "2,0", "2,2", "-2,2", "-2,-2", "0,-2"], 3 * math.pi / 4),
        (["--polygon", "0,0", "1,0", "1,1", "0,1", "-x^2-y^2+1"], math.pi / 4),
        (["not (x <= 1/2 or y <= 0)", "--grid", "-1:1:3", "1/3:-1:7"], 1 / 6),
    ],
)
def test_values_work_as_typed_minus_signs_included(words, expected):
    assert total(*words) == repr(float(expected))


def test_typed_numbers_are_exact():
    assert total("1", "--triangle", "1e30,0", "1e30+0.1,0", "1e30, 1/3") == repr(1 / 60)
    assert total("x", "--triangle", "0,0", "1,0", "0,1", "--between", "0.9", "1") == "0.005"


@pytest.mark.parametrize("digits", [1, 17, 50, 5000])
def test_digits_of_a_quarter_of_pi(digits):
    with mpmath.workdps(digits + 30):
        assert total(DISC, *QUARTER, "--digits", digits) == mpmath.nstr(mpmath.pi / 4, digits, strip_zeros=False)


@pytest.mark.parametrize(
    ("value", "digits", "expected"),
    [
        ("1/2", 4, "0.5000"),
        ("0.125", 2, "0.12"),
        ("0.375", 2, "0.38"),
        ("0.125 + 1e-2000", 2, "0.13"),
        ("-0.9996", 3, "-1.00"),
        ("12345", 2, "1.2e+4"),
        ("2e-400/3", 3, "6.67e-401"),
        ("1e400", 1, "1e+400"),
        ("0", 5, "0"),
    ],
)
def test_digits_are_rounded_once_with_ties_to_even(value, digits, expected):
    assert total("1", "--triangle", "0,0", "2,0", "0,1", "--g", value, "--digits", digits) == expected


def test_a_tie_reached_through_irrational_numbers_goes_to_even():
    # The integral of x over a quarter of the unit disc is 1/3.
    assert total(DISC, *QUARTER, "--g", "0.375x", "--digits", 2) == "0.12"
    assert total(DISC, *QUARTER, "--g", "0.375x + 1e-50", "--digits", 2) == "0.13"


def test_a_zero_that_is_not_proven_says_how_small_it_is():
    status, out, err = run("integrate", "x^2 + y^2 <= 3", *QUARTER, "--g", "x - y", "--digits", 5)
    assert (status, out) == (0, "0\n")
    assert Decimal(err.partition("zero to within ")[2]) < Decimal("1e-320")


def test_json_holds_the_float_and_the_digits():
    plain = {"version": 1, "total": math.pi / 4, "cells": 1}
    assert json.loads(total(DISC, *QUARTER, "--json")) == plain
    assert json.loads(total(DISC, *QUARTER, "--json", "--digits", 3)) == plain | {"digits": 3, "decimal": "0.785"}


def test_overflow_warns_in_one_line_and_keeps_json_valid():
    status, out, err = run("integrate", "1", *QUARTER, "--g", "-1e400", "--json")
    assert (status, json.loads(out)["total"], err.count("\n")) == (0, "-inf", 1)
    assert err.startswith("robustconic: warning: overflow")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["x >= 0"], "unbounded"),
        (["x >= 0 and y >= 0", *QUARTER, "--between", "0", "1"], "between"),
        ([DISC, "--polygon", "0,0", "1,1"], "three vertices or more, not 2"),
        ([DISC, "--polygon", "0,0", "1,1", "1,0", "0,1"], "crosses itself"),
        ([DISC, "--polygon", "0,0", "1,0", "0,1", "--grid", "0:1:2", "0:1:2"], "not allowed with"),
        ([DISC, "--grid", "0:1", "0:1:2"], "START:STOP:CELLS"),
        ([DISC, "--grid", "0:1:0.1", "0:1:2"], "START:STOP:CELLS"),
        ([DISC, "--grid", "1:1:2", "0:1:2"], "starts where it stops"),
        ([DISC, "--grid", "0,5:1:2", "0:1:2"], "decimals take a point, as in 0.25"),
        ([DISC, *QUARTER, "--between", "0,25", "1"], "decimals take a point, as in 0.25"),
        ([DISC, *QUARTER[:-1], "0,5;1,5"], "decimals take a point, as in 0.25"),
        ([DISC, *QUARTER[:-1], "pi,0"], "as many digits as you need"),
        ([DISC, *QUARTER[:-1], "(sqrt(2),0)"], "as many digits as you need"),
        ([DISC, "--triangle", "0 0", "2 0", "0 2"], "as in 0,0 2,0 0,2"),
        ([DISC, "--triangle", "0 0 2 0 0 2"], "as in 0,0 2,0 0,2"),
        ([DISC, "--triangle", "0", "0", "2", "0", "0", "2"], "as in 0,0 2,0 0,2"),
        ([DISC, "--polygon", "0,", "0", "2,", "0", "0,", "2"], "as in 0,0 2,0 0,2"),
        ([DISC, *QUARTER, "--mesh", "a.msh"], "not allowed with"),
        ([DISC, *QUARTER[:-1]], "three vertices: put a comma"),
        ([DISC, *QUARTER, "-o", "a.csv"], "unrecognized arguments"),
        ([DISC, *QUARTER[:-1], "-1"], "a vertex is written X,Y, not '-1'"),
        ([DISC, *QUARTER[:-1], "0,1,2"], "a vertex is written X,Y"),
        ([DISC, *QUARTER[:-1], "nan,0"], "'nan' is not a finite number"),
        ([DISC, *QUARTER[:-1], "x,0"], "'x' is not a finite number"),
        ([DISC, *QUARTER[:-1], "1/0,0"], "division by zero"),
        (["x^3", *QUARTER], "F must have degree 2 at most"),
        (["-x+*y", *QUARTER], "position 3 of '-x+*y'"),
        (["__import__('os')", *QUARTER], "unknown name"),
        ([DISC, *QUARTER, "--g", "x<1"], "G: unexpected inequality"),
        ([DISC, *QUARTER, "--between", "1", "-1"], "reversed"),
        ([DISC, *QUARTER, "--digits", "-3"], "--digits must be from 1 to 100000, not -3"),
        ([DISC, *QUARTER, "--digits", "100001"], "--digits must be"),
        (["@u", *QUARTER], "needs --mesh"),
        ([DISC, "--mesh", "-missing.msh"], "cannot read -missing.msh: no such file"),
        ([DISC, "--mesh", "."], "it is not a file"),
    ],
)
def test_bad_input_is_one_line_and_status_2(words, cause):
    assert cause in refusal(*words)


def test_version_and_help():
    assert run("--version") == (0, f"robustconic {rc.__version__} ({kernel.description()})\n", "")
    status, out, _ = run("integrate", "-h")
    assert (status, "--between A B" in out) == (0, True)
    assert run().status == 2
