import array
import collections
import contextlib
import tracemalloc
from decimal import Decimal
from fractions import Fraction

import dask.array as da
import mpmath
import numpy as np
import pandas as pd
import pytest
from gmpy2 import mpq

from robustconic.arguments import as_floats, broadcast, points, scalars, triangles
from tests.parsing.fpu import FLUSH_TO_ZERO, fpu_mode


def unaligned(values):
    view = np.zeros(values.nbytes + 1, np.uint8)[1:].view(values.dtype).reshape(values.shape)
    view[...] = values
    return view


LAYOUTS = [
    np.asfortranarray,
    unaligned,
    lambda values: values.astype(values.dtype.newbyteorder()),
    lambda values: values[::-1, ::-1].copy()[::-1, ::-1],
]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("dtype", ["u1", "i2", "i4", "i8", "u8", "f2", "f4", "f8", "g"])
def test_any_dtype_and_layout_is_read_in_place(dtype, layout):
    given = layout(np.arange(12).reshape(2, 3, 2).astype(dtype))
    given.flags.writeable = False
    numbers = triangles(given)
    assert numbers.array is given
    assert numbers.exact((2,), 1) == (6, 7, 8, 9, 10, 11)
    floats = as_floats(given)
    assert floats.dtype == np.float64 and floats.flags.aligned
    assert floats.ravel().tolist() == list(range(12))


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ([0.5, 2**53 + 1], (0.5, 2**53 + 1)),
        ([-1, 2**64 - 1], (-1, 2**64 - 1)),
        ([np.int64(2**53 + 1), np.float32(0.5)], (2**53 + 1, 0.5)),
        ([np.array([2**53 + 1, 0]), np.array([0.5, 0])], (2**53 + 1, 0)),
        ([np.array([2**53 + 1, 0]), np.array([1, 0])], (2**53 + 1, 0)),
        ([Decimal("0.1"), Fraction(1, 3)], (mpq(1, 10), mpq(1, 3))),
        (np.array([10**400, 0.5], object), (10**400, 0.5)),
        (np.array([True, False]), (1, 0)),
        (np.ma.array([1, 2], mask=False), (1, 2)),
        ([np.array(1), np.array(0.5)], (1, 0.5)),
        (range(2), (0, 1)),
        (collections.deque([2**53 + 1, 0.5]), (2**53 + 1, 0.5)),
        (array.array("q", [2**53 + 1, 0]), (2**53 + 1, 0)),
    ],
)
def test_mixed_containers_round_nothing(value, expected):
    numbers = points(value, "p")
    assert numbers.exact(numbers.batch, 0) == expected


@pytest.mark.parametrize(
    ("values", "is_float"),
    [
        (np.array([2**53, 2**53 + 1, 2**63 - 1, -(2**63)]), [True, False, False, True]),
        (np.array([2**63, 2**64 - 1, 2**64 - 2048], np.uint64), [True, False, True]),
        (np.array([mpq(1, 2), mpq(1, 3), mpq(10**400), np.inf], object), [True, False, False, True]),
    ],
)
def test_as_floats_marks_what_is_no_float64(values, is_float):
    floats = as_floats(values)
    assert (~np.isnan(floats)).tolist() == is_float
    assert floats[is_float].tolist() == values[is_float].tolist()


@pytest.mark.skipif(np.finfo(np.longdouble).nmant <= 52, reason="longdouble is float64 here")
def test_as_floats_marks_long_doubles_that_would_round():
    info = np.finfo(np.longdouble)
    assert np.isnan(as_floats(np.array([1 + info.eps, info.max, info.tiny, 0.1]))).tolist() == [True, True, True, False]


@pytest.mark.parametrize(
    ("dtype", "exponent"), [("f2", 24), ("f4", 149), (">f4", 149), ("f8", 1074), (">f8", 1074), ("g", 1074)]
)
def test_subnormal_entries_survive_flush_to_zero(dtype, exponent):
    values = np.array([-3 * 2.0**-exponent, 1], dtype)
    with fpu_mode(FLUSH_TO_ZERO):
        exact, floats, alone = points(values, "p").exact((), 0), as_floats(values), scalars(values, "p").exact((2,), 0)
    assert exact == (mpq(-3, 2**exponent), 1) and alone == exact[:1]
    assert floats.tolist() == [-3 * 2.0**-exponent, 1]


def test_cases_follow_numpys_broadcasting():
    values = np.arange(6).reshape(3, 1, 2)
    expected = np.broadcast_to(values, (2, 3, 4, 2)).reshape(-1, 2).tolist()
    assert [list(points(values, "p").exact((2, 3, 4), index)) for index in range(24)] == expected


def test_batches_may_be_empty():
    assert triangles([]).batch == points([], "p").batch == (0,)
    assert triangles(np.empty((4, 0, 3, 2), object)).batch == (4, 0)
    assert broadcast(a=(0,), b=(5, 1)) == (5, 0)


def test_shapes_that_do_not_broadcast_are_named():
    with pytest.raises(ValueError, match=r"f \(2,\), triangles \(3,\)"):
        broadcast(f=(2,), g=(), triangles=(3,))


@pytest.mark.parametrize(
    ("value", "error", "message"),
    [
        ([[0, 0], [0, np.nan], [np.nan, 0]], ValueError, r"p at index \(1, 1\) .*NaN"),
        ([Fraction(1), np.inf], ValueError, "p at index 1 .*infinity"),
        (np.array([0, -np.inf], "f2"), ValueError, "p at index 1 .*-infinity"),
        (np.ma.array([[0, 0], [0, 0]], mask=[[0, 0], [1, 0]]), ValueError, r"p at index \(1, 0\) is masked"),
        ([np.ma.array([0, 0]), np.ma.array([0, 0], mask=[0, 1])], ValueError, r"p at index \(1, 1\) is masked"),
        ([0, np.ma.masked], ValueError, "p at index 1 is masked"),
        ([[0, 0], [0]], ValueError, "p at index 1 .*ragged"),
        ([[0, 0], 0], ValueError, "p at index 1 .*ragged"),
        ([0, [0, 0]], ValueError, "p at index 1 .*ragged"),
        ([0, 0, 0], ValueError, r"p must have shape \(..., 2\), not \(3,\)"),
        (1.0, ValueError, "p must have shape"),
        ([0, "1"], TypeError, "p at index 1 .*not str"),
        ([0, None], TypeError, "p at index 1 .*NoneType"),
        ([0, 1j], TypeError, "p at index 1 .*complex"),
        ("12", TypeError, "p .*not str"),
        (b"12", TypeError, "p .*not bytes"),
        ({1, 2}, TypeError, "p .*not set"),
        (None, TypeError, "p .*an array of them, not NoneType"),
        (np.array(["0", "1"]), TypeError, "p .*text"),
        (np.zeros(2, complex), TypeError, "p .*complex"),
        ([np.zeros(2, "M8[ns]")], TypeError, "p .*datetime"),
        (np.zeros(2, "f8,f8"), TypeError, "p must hold real numbers"),
    ],
)
def test_bad_arrays_name_the_argument_the_cause_and_the_index(value, error, message):
    with pytest.raises(error, match=message):
        points(value, "p")


def test_a_list_that_holds_itself_is_refused():
    loop = []
    loop += [loop, loop]
    with pytest.raises(ValueError, match="axes"):
        points(loop, "p")


@pytest.mark.parametrize("order", "CF")
def test_the_first_bad_index_is_found_across_blocks(order):
    values = np.zeros((2, 50_000, 3, 2), order=order)
    values[1, 40_000, 2, 1] = values[1, 40_001, 0, 0] = np.inf
    with pytest.raises(ValueError, match=r"\(1, 40000, 2, 1\)"):
        triangles(values)


def test_validation_takes_bounded_memory_and_never_expands_a_broadcast():
    large = np.zeros((2_000_000, 3, 2), np.float32)
    endless = np.broadcast_to(np.array([[Fraction(1, 2), 0]] * 3), (10**12, 3, 2))
    tracemalloc.start()
    try:
        triangles(large)
        floats = as_floats(triangles(endless).array)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 1_000_000
    assert floats[-1, 0, 0] == 0.5


def test_a_matrix_of_mpmath_keeps_its_digits():
    with mpmath.workprec(200):
        matrix = mpmath.matrix([[1 + mpmath.mpf(2) ** -100, 0]])
    assert points(matrix, "p").exact((1,), 0) == points([matrix], "p").exact((1, 1), 0) == (1 + mpq(1, 2**100), 0)


@pytest.mark.parametrize(
    ("x", "y"),
    [
        (pd.Series([2**60 + 1]), pd.Series([0.5])),
        (pd.Series([2**60 + 1], dtype="Int64"), pd.Series([0.5], dtype="Float32")),
        (pd.Series([2**64 - 1], dtype="uint64"), pd.Series([-1])),
        (pd.Series([2**60 + 1], dtype="category"), pd.Series([Fraction(1, 3)])),
        (pd.Series([3]), pd.Series([0.5])),
    ],
)
def test_a_tables_columns_keep_their_own_types(x, y):
    frame = pd.concat([x, y], axis=1, keys=["same", "same"])
    expected = tuple(Fraction(column.tolist()[0]) for column in (x, y))
    assert points(frame, "p").exact((1,), 0) == points([frame], "p").exact((1, 1), 0) == expected


@pytest.mark.parametrize("column", [pd.to_datetime(["2001-01-01"]).as_unit("ns"), ["1"], pd.array([None], "Int64")])
def test_a_column_that_is_not_of_numbers_is_refused(column):
    with pytest.raises((TypeError, ValueError), match=r"at index \(0, 1\) must be a"):
        points(pd.DataFrame({"x": [0.5], "y": column}), "p")


def test_a_lazy_array_keeps_its_mask():
    lazy = da.ma.masked_equal(da.arange(6, chunks=2).reshape(3, 2), 3)
    with pytest.raises(ValueError, match=r"at index \(1, 1\) is masked"):
        triangles(lazy)
    with pytest.raises(ValueError, match=r"at index \(0, 1, 1\) is masked"):
        triangles([lazy])


@pytest.mark.parametrize("mode", [contextlib.nullcontext, lambda: fpu_mode(FLUSH_TO_ZERO)])
@pytest.mark.parametrize("beyond_range", [[], [Fraction(2**1024)]])
def test_many_fractions_are_floats_only_where_they_equal_them(mode, beyond_range):
    equal = [0.0, -0.375, 5e-324, 2.0**-1022, 2.0**1023] * 4
    others = [Fraction(1, 3), Fraction(2**53 + 1), Fraction(1, 2**1075), Fraction(3, 2**1075), *beyond_range]
    given = [*map(Fraction, equal), *others]
    with mode():
        floats = as_floats(scalars(given, "s").array)
    assert floats[: len(equal)].tolist() == equal
    assert np.isnan(floats[len(equal) :]).all()
