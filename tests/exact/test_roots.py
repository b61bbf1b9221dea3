import random

import pytest
from flint import fmpq, fmpq_poly
from gmpy2 import mpq

from robustconic.exact.arithmetic import ends, working_precision
from robustconic.exact.roots import isolate

Z = fmpq_poly([0, 1])


def assert_near(polynomial, expected, bits):
    """Each root is near its guess, and lies in a ball that is as narrow as the precision."""
    stops = isolate([polynomial])
    assert len(stops) == len(expected)
    for stop, guess in zip(stops, expected, strict=True):
        with working_precision(bits):
            low, high = ends(stop.root.ball())
        at_low, at_high = (polynomial(fmpq(int(end.numerator), int(end.denominator))) for end in (low, high))
        assert at_low * at_high < 0
        assert high - low < abs(low) / 2 ** (bits - 6)
        assert abs(low / guess - 1) < 2**-20


@pytest.mark.parametrize("seed", range(10))
def test_roots_of_any_sizes(seed):
    dice = random.Random(seed)
    roots = sorted(dice.choice((-3, 5, 7)) * mpq(2) ** k for k in dice.sample(range(-2000, 2000, 50), 3 + seed % 2))
    polynomial = fmpq_poly([1])
    for root in roots:
        polynomial *= Z - fmpq(int(root.numerator), int(root.denominator))
    assert_near(polynomial + polynomial[0] / 3**40, roots, 300)


def test_roots_that_nearly_coincide_or_nearly_exist():
    square, tiny = (Z * Z - 2) ** 2, Z / fmpq(10) ** 300
    assert_near(square - tiny, [mpq(2**0.5)] * 2, 5000)
    assert_near(square + tiny, [-mpq(2**0.5)] * 2, 5000)
    assert_near(square + tiny * Z, [], 64)
