import pickle

import numpy as np
import pytest

from robustconic.arguments import conic, expand, polynomial
from robustconic.polynomial import Nodal, Polynomial, product, x, y


def test_large_arrays_are_not_copied():
    values, coefficients = np.ones((1000, 6)), np.ones((1000, 3), np.float32)
    nodal, batched = polynomial(product(product(Nodal(values)), coefficients), "g")
    assert nodal.numbers.array is values and batched.numbers.array is coefficients


def test_single_factors_are_multiplied_into_one():
    (factor,) = polynomial(product(x, "y + 1", [0.1, 0, 1], product(3, x)), "g")
    assert Polynomial(expand([factor], (), 0)) == 3 * x**2 * (y + 1) * (y + 0.1)
    assert polynomial(product(x, 0.5), "g")[0].numbers.array.dtype == np.float64
    assert expand(polynomial(product(), "g"), (), 0) == (1,)


def test_an_array_changed_after_wrapping_is_read_as_it_is_now():
    values, coefficients = np.ones((4, 3)), np.zeros((4, 3))
    wrapped = product(Nodal(values), coefficients)
    coefficients[1, 2] = 1
    assert [factor.degree for factor in polynomial(wrapped, "g")] == [1, 1]
    values[2, 0] = np.nan
    with pytest.raises(ValueError, match=r"g at index \(2, 0\)"):
        polynomial(wrapped, "g")


def test_products_pickle():
    original = product("x/3", Nodal([[1, 2, 10**30]]), [[1, 2, 3]])
    assert repr(pickle.loads(pickle.dumps(original))) == repr(original)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Nodal([1, 2, 3, 4, 5]), "Nodal values must have shape"),
        (lambda: Nodal(1), "Nodal values must have shape"),
        (lambda: Nodal([1, np.nan, 3]), "Nodal values at index 1"),
        (lambda: product(x, "y +"), "factor 1 of the product: .* position 3"),
        (lambda: product(x**32, Nodal([1, 2, 3])), "degree 32 at most, not 33"),
        (lambda: product(np.ones((2, 3)), Nodal(np.ones((3, 3)))), "broadcast"),
        (lambda: conic(product(x, Nodal(np.ones(6)))), "f must have degree 2 at most, not 3"),
    ],
)
def test_bad_fields_are_refused_by_name(make, message):
    with pytest.raises(ValueError, match=message):
        make()
