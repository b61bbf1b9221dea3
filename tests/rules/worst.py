"""The errors of rules on polynomials that are as wild as their size allows, in units of the promised 1e-13."""

import math
from fractions import Fraction

import numpy as np

import robustconic as rc
from robustconic.arguments import Problem, expand_reference
from robustconic.cells.tiles import REFERENCE

S, T = rc.x, rc.y


def chebyshev(degree, of):
    before, value = of, of * 0 + 1
    for _ in range(degree):
        before, value = value, 2 * of * value - before
    return value


def wild(degree, s, t):
    """Each is at most 1 in size on the reference triangle."""
    yield s * 0 + 1
    for linear in (2 * s - 1, 2 * t - 1, 1 - 2 * s - 2 * t, s - t):
        yield chebyshev(degree, linear)
    yield chebyshev(degree // 2, 2 * s - 1) * chebyshev(degree - degree // 2, 2 * t - 1)


def on_reference(case):
    """The case's f in (s, t), and its triangle's two edges."""
    problem = Problem(case.f, case.triangle, 1, case.between)
    a, b, c = triangle = problem.case(0).triangle
    f = expand_reference(problem.f, (), 0, triangle)
    return rc.Polynomial(list(f)), (b[0] - a[0], b[1] - a[1]), (c[0] - a[0], c[1] - a[1])


def at_nodes(rule, degree):
    return wild(degree, *rule.reference_points.T.astype(np.longdouble))


def area_error(case, degree, rule):
    f, u, v = on_reference(case)
    scale = abs(u[0] * v[1] - u[1] * v[0])
    exact = [rc.integrate(f, REFERENCE, g * scale, between=case.between) for g in wild(degree, S, T)]
    errors = [abs(rule.weights @ values - value) for values, value in zip(at_nodes(rule, degree), exact, strict=True)]
    return float(max(errors) / (1e-13 * exact[0] + 1e-320))


def distance_from_region(case, rule):
    """In units of 2^-50 on the reference triangle: a bound on how far f must move, over how far it can move there."""
    f, worst = on_reference(case)[0], 0
    one, s, t, ss, st, tt = map(Fraction, (*f.coefficients, *[0] * 6)[:6])
    for x, y in rule.reference_points.tolist():
        x, y, step = Fraction(x), Fraction(y), Fraction(1, 2**50)
        assert min(x, y) >= 0 and x + y <= 1 + step
        value = one + s * x + t * y + ss * x * x + st * x * y + tt * y * y
        reach = step * (
            abs(s + 2 * ss * x + st * y) + abs(t + st * x + 2 * tt * y) + step * (abs(ss) + abs(st) + abs(tt))
        )
        for bound, side in zip(case.between, (1, -1), strict=True):
            if math.isfinite(bound) and side * (Fraction(bound) - value) > 0:
                worst = max(worst, side * (Fraction(bound) - value) / reach)
    return float(worst)


def interface_error(case, degree, rule):
    """By the coarea formula, ∫ g·n along the curve is the limit of ∬ g·grad f over −ε ≤ f ≤ 0, divided by ε."""
    f, u, v = on_reference(case)
    _, s, t, ss, st, tt = (*f.coefficients, *[0] * 6)[:6]
    by_s, by_t = s + 2 * ss * S + st * T, t + st * S + 2 * tt * T
    turn, width = 1 if u[0] * v[1] > u[1] * v[0] else -1, Fraction(max(map(abs, f.coefficients)) or 1, 2**700)
    length, worst = rule.weights.sum(), 0.0
    for axis, slope in enumerate((v[1] * by_s - u[1] * by_t, u[0] * by_t - v[0] * by_s)):
        for g, values in zip(wild(degree, S, T), at_nodes(rule, degree), strict=True):
            noise = 2.0**-200 * float(max(map(abs, u + v)))
            value = rc.integrate(
                f, REFERENCE, g * slope * turn / width, between=(-width, 0), engine="exact", atol=noise
            )
            error = abs((rule.weights * rule.normals[:, axis]) @ values - value)
            worst = max(worst, error / (1e-13 * length + 2 * noise + 1e-320))
    return float(worst)
