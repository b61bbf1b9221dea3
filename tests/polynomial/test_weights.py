import pickle
from decimal import Decimal
from fractions import Fraction
from math import inf, nan

import dask.array as da
import gmpy2
import mpmath
import numpy as np
import pytest

import robustconic as rc
from robustconic import x
from tests.closed_forms import disc_on_grid, exactly, rounded

ROW = rc.Grid([0, 1, 2, 3], [0, 1])
TRIANGLES = np.broadcast_to([(0.0, 0), (2, 0), (0, 1)], (3, 3, 3, 2))
engines = pytest.mark.parametrize("engine", ["auto", "exact"])


@engines
def test_each_product_with_an_area_is_rounded_once_and_so_is_their_sum(engine):
    image, edges = np.random.default_rng(1).normal(size=(4, 4)), np.arange(5) - 0.5
    fluxes = np.vectorize(exactly)(image) * disc_on_grid((1.3, 1.6), 1.7, edges, edges)
    arguments = rc.circle((1.3, 1.6), 1.7), rc.Grid.pixels(image.shape), rc.PerCell(image)
    assert np.array_equal(rc.integrate(*arguments, engine=engine), np.vectorize(rounded)(fluxes))
    assert rc.integrate(*arguments, total=True, engine=engine) == float(fluxes.sum())


@pytest.mark.parametrize(
    ("values", "total"),
    [
        (np.array([2**63 + 1, 0, 2**10], np.uint64), 2.0**63 + 2**11),
        (np.array([2**60 + 1, -(2**60), 0]), 1),
        ([2**60 + 1, -(2.0**60), Fraction(1, 3)], 4 / 3),
        (np.array([[1, 2, 4]], ">f4"), 7),
        (np.array([True, False, True]), 2),
        (np.array([1e300, 1e-300, -1e300]), 1e-300),
        (2, 6),
    ],
)
def test_values_of_any_type_are_exact_and_broadcast(values, total):
    assert rc.integrate(1, ROW, rc.PerCell(values), total=True) == total


def test_it_may_be_a_factor_and_pickles():
    g = rc.product(rc.PerCell(np.ma.array([2, 4, 6], mask=[0, 1, 0])), x, rc.PerCell([1, 1, -1]))
    assert rc.integrate(1, ROW, pickle.loads(pickle.dumps(g))).tolist() == [[1, 0, -15]]


@pytest.mark.parametrize(
    "values",
    [
        np.ma.array([1, nan, 3], mask=[0, 1, 0]),
        [np.ma.array([1, 2, 3], mask=[0, 1, 0])],
        [1, np.ma.masked, 3],
        da.ma.masked_equal(da.from_array(np.array([1, 2, 3])), 2),
    ],
)
def test_a_masked_entry_counts_as_zero(values):
    assert rc.integrate(1, ROW, rc.PerCell(values)).tolist() == [[1, 0, 3]]


@engines
@pytest.mark.parametrize("bad", [nan, inf, -inf, np.float32(inf), Decimal("nan"), mpmath.inf, gmpy2.nan()])
def test_nan_and_infinity_spoil_only_results_in_which_they_have_a_part(bad, engine):
    g = rc.PerCell([1, bad, 3])
    np.testing.assert_array_equal(rc.integrate(1, ROW, g, engine=engine), [[1, float(bad), 3]])
    np.testing.assert_array_equal(rc.integrate(x <= 1 + 2**-52, ROW, g, total=True, engine=engine), float(bad))
    assert rc.integrate((x <= 1) | rc.circle((2.5, 0.5), 0.5), ROW, g, engine=engine)[0, 1] == 0  # touched twice
    assert rc.integrate(x <= 1, ROW, g, total=True, engine=engine) == 1


def test_infinities_take_the_sign_of_the_other_factors_and_may_cancel_to_nan():
    g = rc.product(rc.PerCell([inf, 0, inf]), x - 1)
    assert rc.integrate(1, ROW, g).tolist() == [[-inf, 0, inf]]
    assert np.isnan(rc.integrate(1, ROW, g, total=True))


@pytest.mark.parametrize("bounds", [rc.enclose, rc.partial_total])
def test_a_spoilt_integral_has_no_bounds(bounds):
    with pytest.raises(ValueError, match=r"g at index \(0, 1\) makes the integral nan"):
        bounds(1, ROW, rc.PerCell([1, nan, 3]))


@pytest.mark.parametrize("image", [np.ones((1, 3)), [[1, 1, 1]], da.ones((1, 3))])
@pytest.mark.parametrize("call", [rc.integrate, rc.enclose, rc.overlaps])
def test_a_bare_image_on_a_grid_is_refused(call, image):
    with pytest.raises(ValueError, match=r"g has the grid's shape \(1, 3\).*PerCell"):
        call(x, ROW, image)


@pytest.mark.filterwarnings("error")
def test_on_other_cells_a_bare_array_is_rows_of_coefficients_with_a_warning_if_it_looks_like_an_image():
    with pytest.warns(UserWarning, match="PerCell") as caught:
        assert rc.integrate(1, TRIANGLES, np.eye(3))[0].tolist() == [1, 2 / 3, 1 / 3]
    assert caught[0].filename == __file__
    assert rc.integrate(1, TRIANGLES[0], np.eye(3)).tolist() == [1, 2 / 3, 1 / 3]
    assert rc.integrate(1, TRIANGLES[0], np.ones(3)).tolist() == [2, 2, 2]


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: rc.PerCell([1, None]), "PerCell values at index 1 must be a real number"),
        (lambda: rc.PerCell(np.ones(2, complex)), "not complex"),
        (lambda: rc.integrate(1, ROW, rc.PerCell([1, 2])), r"cells \(1, 3\), g \(2,\)"),
        (lambda: rc.integrate(rc.PerCell([1, 2, 3]), ROW), "f cannot be a PerCell"),
        (lambda: rc.integrate(rc.circle((0, 0), 1), g=rc.PerCell(1)), "need cells"),
    ],
)
def test_bad_uses(attempt, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        attempt()
