import itertools
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from robustconic.parsing.text import parse
from robustconic.polynomial import Polynomial, x, y


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 - x^2 - y**2", 1 - x**2 - y**2),
        ("2xy + 3(x-1)²/7", 2 * x * y + 3 * (x - 1) ** 2 / 7),
        ("1e-3*X − y", x / 1000 - y),
        ("0.1", Fraction(1, 10)),
        (".5x + 2.Y + 1E+2", x / 2 + 2 * y + 100),
        ("007", 7),
        ("-x^2", -(x**2)),
        ("2^3^2", 512),
        ("2^-2x + 10⁻¹", x / 4 + Fraction(1, 10)),
        ("x^2y", x**2 * y),
        ("x¹²", x**12),
        ("1/2x", x / 2),
        ("8/2/2", 2),
        ("1 - -x*+y", 1 + x * y),
        ("(x+1)(x-1) y", (x**2 - 1) * y),
        ("2×x·y ÷ 4", x * y / 2),
        ("\tx\n+\u00a0y ", x + y),
        ("x/(y - y + 2)", x / 2),
        ("0^0 + (-1)^(10^99 + 1)", 0),
        ("0e999999999", 0),
    ],
)
def test_text_means_what_it_does_in_mathematics(text, expected):
    assert Polynomial(text) == expected


@pytest.mark.parametrize(
    "text", ["x^2 <= 1 + y", "x^2 < 1 + y", "x² ≤ 1 + y", "1 + y >= x^2", "1 + y > x^2", "1+y ≥ x²"]
)
def test_an_inequality_is_its_greater_side_less_its_smaller(text):
    assert parse(text, inequality=True) == {(0, 0): 1, (0, 1): 1, (2, 0): -1}


@pytest.mark.parametrize(
    ("text", "cause", "position"),
    [
        ("", "found the end", 0),
        ("x +", "found the end", 3),
        ("(x + 1", r"expected '\)'", 6),
        ("x + 1)", r"found '\)'", 5),
        ("x2", "expected an operator", 1),
        ("1 000", "expected an operator", 2),
        ("0,5", "found ','.*decimal point", 1),
        ("2pi", "as many of its digits", 1),
        ("sqrt(2)", "square both sides", 0),
        ("x^{2}", "round brackets", 2),
        ("x \\le 1", "no LaTeX", 2),
        ("np.pi", "not Python", 0),
        ("exp(x)", "quadrature", 0),
        ("x + z", "unknown name 'z'", 4),
        ("__import__('os')", "unknown name", 0),
        ("nan", "unknown name", 0),
        ("٣", "expected a number", 0),
        ("1 + x/y", "divided only by a number", 5),
        ("x/(1-1)", "division by zero", 1),
        ("0^-1", "division by zero", 1),
        ("x^-1", "negative exponent", 1),
        ("x^0.5", "whole number", 1),
        ("2^x", "whole number", 1),
        ("x = 1", "<= or >=", 2),
        ("0 <= x <= 1", "use between", 7),
        ("x^16 y^17", "degree", 5),
    ],
)
def test_errors_give_the_cause_and_the_position(text, cause, position):
    with pytest.raises(ValueError, match=f"{cause}.* at position {position} "):
        parse(text, inequality=True)


def test_only_f_may_be_an_inequality():
    with pytest.raises(ValueError, match="inequality"):
        Polynomial("x <= 1")


def test_text_at_the_limits_is_read():
    assert Polynomial("(" * 100 + "x^2" + ")" * 100) == x**2
    assert Polynomial("x" + " " * 99_999) == x
    assert Polynomial("9" * 10_000) == 10**10_000 - 1
    assert Polynomial("1e9999 * 1e-9999") == 1
    assert Polynomial("-" * 99_999 + "x") == -x
    assert Polynomial("(x + y + 1)^32")(1, 1) == 3**32


def test_a_dense_shifted_polynomial_of_the_top_degree_is_within_the_work_limit():
    powers = [(i, j) for i, j in itertools.product(range(33), repeat=2) if i + j <= 32]
    text = " + ".join(f"0.25 (x - 1)^{i} (y + 2)^{j}" for i, j in powers)
    assert Polynomial(text)(3, 1) == Fraction(sum(2**i * 3**j for i, j in powers), 4)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x" + " " * 100_000, "100,000 characters"),
        ("(" * 101 + "x" + ")" * 101, "100 levels"),
        ("(" * 50_000, "100 levels"),
        ("1" + "^1" * 40_000, "100 levels"),
        ("x^33", "limit of 32"),
        ("x^999999999999", "limit of 32"),
        ("9^9^9", "digits"),
        ("10^10000", "10,000 digits"),
        ("1e10000", "10,000 digits"),
        ("1e999999999", "10,000 digits"),
        ("1e-" + "9" * 9000, "10,000 digits"),
        ("1" * 10_001, "10,000 digits"),
        ("(x + 1e9999)^32", "10,000 digits"),
        ("+".join(f"1/{k}^99" for k in range(2, 9000)), "10,000 digits"),
        ("+".join(["(x+y+1)^32"] * 9000), "too much work"),
        ("+".join(["0*9^9999"] * 9000), "too much work"),
    ],
    ids=lambda text: text[:20],
)
def test_text_past_a_limit_is_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        Polynomial(text)


@given(st.text("xy0129.e+-*/^()²⁻<=≥ ", max_size=12) | st.text())
def test_any_text_parses_or_raises_value_error(text):
    try:
        polynomial = Polynomial(text)
    except ValueError as error:
        assert "position" in str(error)
    else:
        assert Polynomial(str(polynomial)) == polynomial
