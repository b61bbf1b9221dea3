"""Regions whose curves share lines or conics."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest
import sympy
from gmpy2 import mpq

import robustconic as rc
from robustconic import fem, x, y
from robustconic.regions.sharing import factors_of

GRID = rc.Grid(np.linspace(-1.1, 12.2, 8), np.linspace(12.3, -1.2, 6))


def pixels(mask):
    return rc.union(rc.rectangle(np.argwhere(mask), 1, 1))


def test_factors_are_sympys():
    u, v = sympy.symbols("u v")
    monomials, dice = (1, u, v, u * u, u * v, v * v), random.Random(0)

    def row(p):
        return tuple(mpq(str(sympy.Poly(p, u, v).coeff_monomial(m))) for m in monomials)

    def line():
        return sum(dice.choice([-2, -1, 0, 0, 1, 3]) * m for m in monomials[:3])

    for _ in range(200):
        p = line() * line() / dice.choice([-3, 1, 4]) + dice.choice([0, 0, 0, 1, -2])
        odd = [row(factor) for factor, power in sympy.factor_list(p, u, v)[1] if power % 2]
        sign, factors = factors_of(row(p))
        assert sorted(factors) == sorted(tuple(c / next(filter(None, f[::-1])) for c in f) for f in odd), p
        value = sign * math.prod(
            sum(c * m for c, m in zip(f, (1, 97, 13, 97**2, 97 * 13, 169), strict=True)) for f in factors
        )
        assert value * mpq(str(p.subs({u: 97, v: 13}))) > 0 or p == 0


@pytest.mark.parametrize("engine", ["auto", "exact"])
@pytest.mark.parametrize("size", [2, 3, 9])
def test_a_union_of_pixels_has_their_integrals(size, engine):
    mask = np.random.default_rng(size).random((size, size)) < 0.7
    expected = sum((i + 1) * (j * j + Fraction(1, 12)) for i, j in np.argwhere(mask).tolist())
    for cells in None, GRID:
        assert rc.integrate(pixels(mask), cells, (x + 1) * y * y, total=True, engine=engine) == float(expected)
    assert np.array_equal(rc.integrate(~pixels(mask), rc.Grid.pixels(mask.shape), engine=engine), ~mask.T)


@pytest.mark.parametrize("engine", ["auto", "exact"])
def test_any_formula_over_touching_boxes_counts_its_pixels(engine):
    dice, grid = random.Random(1), rc.Grid([0, 2.5, 6], [0, 6])
    centres = np.array(list(itertools.product(np.arange(0.25, 6, 0.5), repeat=2)))
    for _ in range(12):
        region, inside = rc.union([]), np.zeros(len(centres), bool)
        for _ in range(dice.randint(2, 10)):
            (a, b), (c, d) = sorted(dice.sample(range(7), 2)), sorted(dice.sample(range(7), 2))
            part, own = dice.choice(
                [
                    (
                        rc.rectangle(((a + b) / 2, (c + d) / 2), b - a, d - c),
                        ((centres > (a, c)) & (centres < (b, d))).all(axis=1),
                    ),
                    ((x - a) * (y - d) / 3 <= 0, (centres - (a, d)).prod(axis=1) < 0),
                    (3 * y > 3 * c, centres[:, 1] > c),
                ]
            )
            region, inside = (region | part, inside | own) if dice.random() < 0.6 else (region & ~part, inside & ~own)
        left = inside[centres[:, 0] < 2.5].sum()
        assert rc.integrate(region, grid, engine=engine).tolist() == [[left / 4, (inside.sum() - left) / 4]]


def test_shared_curves_stay_in_the_kernel(monkeypatch):
    monkeypatch.setattr("robustconic.exact.Overlay", None)
    block, pair = pixels(np.ones((10, 10))), rc.rectangle((1, 1), 2, 2) | rc.rectangle((3, 1.5), 2, 2)
    assert (rc.integrate(block), rc.integrate(pair)) == (100, 8)
    assert rc.integrate("1 <= x^2 + y^2 <= 4 or 8 <= 2x^2 + 2y^2 <= 10") == 4 * math.pi
    assert rc.quadrature(block, GRID, 2).weights.sum() == pytest.approx(100, rel=1e-14)
    assert fem.mass_matrices(pair, [(-1, -1), (19, -1), (-1, 18)]).sum() == pytest.approx(8, rel=1e-14)


def test_a_shared_line_keeps_its_segments_and_points():
    touching = rc.rectangle((0, 0), 1, 1) & rc.rectangle((1, 0), 1, 1)
    assert rc.integrate(touching) == 0
    assert rc.integrate(touching, rc.Segments((0.5, -2), (0.5, 2))) == 1
    assert rc.contains(touching, (0.5, 0))


def test_curves_that_vary_in_a_batch_are_not_taken_for_shared():
    region = rc.rectangle((0, 0), 1, 1) | rc.rectangle((1, 0), 1, 1) | rc.rectangle([(2, 0), (1.75, 0)], 1, 1)
    assert rc.integrate(region, [(-1, -1), (9, -1), (-1, 8)]).tolist() == [3, 2.75]


def test_segments_across_and_along_shared_sides():
    ring = pixels([[1, 1, 1], [1, 0, 1], [1, 1, 1]])
    # Across the hole, along two of its sides, along the outer border, and through four corners.
    ends = np.array(
        [[(-2, 1), (4, 1)], [(0.5, -2), (0.5, 4)], [(-2, 1.5), (4, 1.5)], [(2.5, -2), (2.5, 4)], [(-2, -2), (4, 4)]]
    )
    segments, inside = rc.Segments(ends[:, 0], ends[:, 1]), [2, 3, 3, 3, math.sqrt(8)]
    assert rc.integrate(ring, segments).tolist() == inside
    assert rc.integrate(~ring, segments).tolist() == [4, 3, 3, 3, math.sqrt(32)]
    rule = rc.quadrature(ring, segments, 1)
    assert rule.integrate(np.ones(len(rule.weights))) == pytest.approx(inside, rel=1e-14)
    assert not rc.explain(ring, rc.Segments((-2, 0.1), (4, 1.7))).escalated


def test_the_boundary_of_pixels_leaves_out_shared_sides():
    rule = rc.interface_quadrature(pixels([[1, 1, 1], [1, 0, 1], [1, 1, 1]]), GRID, 1)
    assert rule.weights.sum() == pytest.approx(16, rel=1e-14)
    assert rule.weights @ (rule.points * rule.normals).sum(axis=1) == pytest.approx(2 * 8, rel=1e-14)
