import functools
import math
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

import robustconic as rc
from robustconic import families, fem, kernel
from robustconic.fem import matrices

FUNCTIONS = {"mass": fem.mass_matrices, "stiffness": fem.stiffness_matrices, "load": fem.load_vectors}
THIN = ["tiny_element", "sliver", "grazing_side", "clipped_corner"]
UNIT = [(0, 0), (1, 0), (0, 1)]


def shape_functions(triangle, order):
    """As polynomials in x and y, with rational coefficients."""
    a, b, c = ([Fraction(number) for number in vertex] for vertex in triangle)

    def area(p, q, r):
        return (q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0])

    linear = [area(p, q, (rc.x, rc.y)) / area(a, b, c) for p, q in ((b, c), (c, a), (a, b))]
    quadratic = [p * (2 * p - 1) for p in linear] + [4 * linear[i] * linear[(i + 1) % 3] for i in range(3)]
    return linear if order == 1 else quadratic


def gradient(polynomial):
    _, x, y, xx, xy, yy = [*polynomial.coefficients, 0, 0, 0, 0, 0, 0][:6]
    return rc.Polynomial([x, 2 * xx, xy]), rc.Polynomial([y, xy, 2 * yy])


def enclosed(case, order):
    """For each kind, a list of (index, enclosure of the entry, lower bound on the square of its scale)."""
    functions = shape_functions(case.triangle, order)
    gradients = [gradient(function) for function in functions]
    nodes = range(len(functions))
    enclose = functools.cache(lambda g: rc.enclose(case.f, case.triangle, g, between=case.between, digits=25))
    mass = {(i, j): enclose(functions[i] * functions[j]) for i in nodes for j in nodes}
    stiffness = {(i, j): enclose(sum(p * q for p, q in zip(gradients[i], gradients[j], strict=True))) for i, j in mass}
    return {
        "mass": [((i, j), mass[i, j], mass[i, i].lower * mass[j, j].lower) for i, j in mass],
        "stiffness": [((i, j), stiffness[i, j], stiffness[i, i].lower * stiffness[j, j].lower) for i, j in mass],
        "load": [(i, enclose(functions[i]), enclose(1).lower * mass[i, i].lower) for i in nodes],
    }


def assert_within_bound(values, entries, case):
    for index, enclosure, squared_scale in entries:
        error = max(abs(Fraction(values[index]) - end) for end in (enclosure.lower, enclosure.upper))
        assert error**2 <= squared_scale / 2**104, (case, index)


def check_family(name, order, count):
    for case in families.sample(name, count, seed=order):
        for kind, entries in enclosed(case, order).items():
            for instruction_set in kernel.instruction_sets():
                with kernel.using(instruction_set):
                    values = FUNCTIONS[kind](case.f, case.triangle, order=order, between=case.between)
                assert_within_bound(values, entries, case)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("name", THIN)
def test_entries_are_within_their_bound_on_thin_cuts(name, order):
    check_family(name, order, 8)


@pytest.mark.parametrize("name", ["generic", "many_crossings", "band", "nodal_product", "small_ellipse"])
def test_entries_are_within_their_bound_on_other_regions(name):
    check_family(name, 2, 2)


@pytest.mark.parametrize("instruction_set", kernel.instruction_sets())
@pytest.mark.parametrize("name", THIN)
def test_a_batch_agrees_with_integrate(name, instruction_set):
    cases = families.sample(name, 67, seed=3, plain=True)  # which leaves the last lanes unfilled
    f, triangles = np.array([case.f for case in cases]), np.array([case.triangle for case in cases])
    products = rc.product(rc.Nodal(np.eye(6)[:, None]), rc.Nodal(np.eye(6)))
    nearest = rc.integrate(f[:, None, None], triangles[:, None, None], products)
    roots = np.sqrt(np.einsum("cii->ci", nearest))
    with kernel.using(instruction_set):
        error = np.abs(fem.mass_matrices(f, triangles) - nearest)
    assert (error <= 2.0**-52 * roots[:, :, None] * roots[:, None] + np.spacing(np.abs(nearest)) / 2).all()


@pytest.mark.parametrize("order", [1, 2])
def test_what_the_kernel_hands_over_is_correctly_rounded(order, monkeypatch):
    handed_over, exact_entries = [], matrices._exact_entries
    monkeypatch.setattr(matrices, "_exact_entries", lambda *given: handed_over.append(given) or exact_entries(*given))
    third = Fraction(1, 3)
    triangle = np.array([(third, 0), (1, third), (0, 1)])
    case = families.Case(rc.circle((third, 0), Fraction(1, 10**40)), triangle)
    for kind, entries in enclosed(case, order).items():
        values = FUNCTIONS[kind](case.f, triangle, order=order)
        assert [values[index] for index, _, _ in entries] == [float(entry.lower) for _, entry, _ in entries]
    assert len(handed_over) == 3


def test_a_whole_triangle_has_the_textbook_quadratic_mass_matrix():
    vertices, midpoints = 7 * np.eye(3) - 1, 16 * np.eye(3) + 16
    opposite = -4 * np.roll(np.eye(3), 1, axis=1)
    expected = np.block([[vertices, opposite], [opposite.T, midpoints]])
    assert np.array_equal(fem.mass_matrices(1, [(0, 0), (36, 0), (5, 10)]), expected)


@pytest.mark.parametrize("function", FUNCTIONS.values())
def test_empty_regions_and_flat_triangles_give_zeros(function):
    assert not function(-1, UNIT).any()
    assert not function("x^2 + y^2 <= 0", UNIT).any()
    assert not function(1, [(0, 0), (1, 1), (3, 3)]).any()
    assert not function(1, [(0, 0), (Fraction(1, 3), 1), (1, 3)]).any()


@pytest.mark.parametrize("function", FUNCTIONS.values())
def test_arguments_broadcast(function):
    triangles, uppers = np.array([UNIT, 2 * np.array(UNIT)]), np.array([[0.25], [0.5], [math.inf]])
    values = function("x^2 + y^2", triangles, between=(0.125, uppers))
    for i, j in np.ndindex(3, 2):
        assert np.array_equal(values[i, j], function("x^2 + y^2", triangles[j], between=(0.125, uppers[i, 0])))
    assert function(1, np.empty((0, 3, 2))).shape == (0, *values.shape[2:])


def test_threads_change_no_bit():
    triangles = np.random.default_rng(0).uniform(-1, 1, (20_000, 3, 2))
    one, two = (fem.stiffness_matrices(rc.circle((0, 0), 0.7), triangles, workers=count) for count in (1, 2))
    assert np.array_equal(one, two)


def test_overflow_warns():
    with pytest.warns(RuntimeWarning, match="overflow"):
        assert np.isinf(fem.mass_matrices(1, 1e200 * np.array(UNIT), order=1)).all()


@pytest.mark.parametrize("function", FUNCTIONS.values())
@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"order": 3}, ValueError, "order must be from 1 to 2"),
        ({"order": 2.0}, TypeError, "order must be an integer"),
        ({"f": "x^3"}, ValueError, "degree 2"),
        ({"triangles": [UNIT, [(0, 0), (1, math.nan), (0, 1)]]}, ValueError, r"triangles at index \(1, 1, 1\)"),
        ({"triangles": np.zeros((2, 3))}, ValueError, "shape"),
        ({"between": (1, 0)}, ValueError, "reversed"),
        ({"workers": 0}, ValueError, "workers"),
    ],
)
def test_bad_input_is_named(function, change, error, message):
    with pytest.raises(error, match=message):
        function(**{"f": 1, "triangles": UNIT} | change)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize(
    "region",
    [
        rc.circle((0.25, 0.25), 0.5) & ~rc.circle((0.5, 0.125), 0.25),
        rc.circle((0, 0), 0.5) & rc.circle((0.75, 0), 0.25 + 2**-30),
        (rc.x < 0.25) | rc.circle((9, 9), 1),
        rc.Nodal([1, -1, 2]) & rc.Nodal([1, 1, -3, 0.5, 0, 0]),
    ],
    ids=["bitten disc", "thin lens", "one curve near", "nodal"],
)
def test_entries_are_within_their_bound_on_regions(region, order):
    case = SimpleNamespace(f=region, triangle=[(0.125, 0), (1, -0.25), (0, 1)], between=(0, math.inf))
    for kind, entries in enclosed(case, order).items():
        values = FUNCTIONS[kind](region, cells=case.triangle, order=order)
        assert values.any()
        assert_within_bound(values, entries, case)


def test_cells_must_be_triangles():
    with pytest.raises(ValueError, match="cells must be straight triangles"):
        fem.mass_matrices(1, rc.Grid([0, 1], [0, 1]))
    with pytest.raises(TypeError, match="need cells"):
        fem.mass_matrices(rc.circle((0, 0), 1))


@pytest.mark.parametrize("corner", UNIT)
def test_a_clipped_corner_keeps_its_digits_in_a_region(corner, monkeypatch):
    monkeypatch.delattr(matrices, "_exact_entries")
    case = SimpleNamespace(f=rc.circle(corner, 1e-12) | rc.circle((9, 9), 1), triangle=UNIT, between=(0, math.inf))
    for kind, entries in enclosed(case, 2).items():
        assert_within_bound(FUNCTIONS[kind](case.f, UNIT), entries, case)


@pytest.mark.parametrize("instruction_set", kernel.instruction_sets())
def test_the_kernel_takes_a_region_of_several_curves_on_a_mesh(instruction_set, monkeypatch):
    monkeypatch.delattr(matrices, "_exact_entries")
    generator = np.random.default_rng(0)
    triangles = generator.uniform(0, 1, (301, 1, 2)) + generator.uniform(-0.15, 0.15, (301, 3, 2))
    region = rc.union(rc.circle(generator.uniform(0, 1, (9, 2)), 0.25)) & ~rc.ellipse((0.5, 0.5), 0.4, 0.1, 1)
    products = rc.product(rc.Nodal(np.eye(3)[:, None]), rc.Nodal(np.eye(3)))
    nearest = rc.integrate(region, triangles[:, None, None], products)
    roots = np.sqrt(np.einsum("cii->ci", nearest))
    with kernel.using(instruction_set):
        error = np.abs(fem.mass_matrices(region, triangles, order=1) - nearest)
    assert set(rc.classify_cells(region, triangles)) == {-1, 0, 1}
    assert (error <= 2.0**-52 * roots[:, :, None] * roots[:, None] + np.spacing(np.abs(nearest)) / 2).all()
