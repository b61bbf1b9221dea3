"""Element matrices against enclosures of their entries. The shape functions are written out here a second time."""

import math
from fractions import Fraction
from types import SimpleNamespace

import numpy as np

import robustconic as rc
from fuzz import regions
from fuzz.examples import draw_case, require, to_case
from robustconic import fem, kernel

_FUNCTIONS = {"mass": fem.mass_matrices, "stiffness": fem.stiffness_matrices, "load": fem.load_vectors}
_HALF = Fraction(1, 2)
# The barycentric coordinates of the six nodes.
_NODES = [(1, 0, 0), (0, 1, 0), (0, 0, 1), (_HALF, _HALF, 0), (0, _HALF, _HALF), (_HALF, 0, _HALF)]
_LARGEST, _LEAST = Fraction(np.finfo(float).max), Fraction(math.ulp(0))


def draw(dice):
    """One conic on a triangle, or a region of several on three vertices of a polygon."""
    order = dice.pick((1, 2, 2))
    entry = [dice.integer(0, 3 * order - 1) for _ in "ij"]
    example = dice.pick((draw_case, regions.draw))(dice)
    return example | {"g": [1.0], "kind": dice.pick(tuple(_FUNCTIONS)), "order": order, "entry": entry}


def _to_case(example):
    if "formula" not in example:
        return to_case(example)
    case = regions.to_case(example)
    return SimpleNamespace(f=case.region, triangle=case.cell[np.arange(3) * len(case.cell) // 3], between=(0, math.inf))


def entries_within_bound(examples):
    """On every instruction set, an entry is within 2⁻⁵²·√(Mᵢᵢ·Mⱼⱼ), or in a load vector 2⁻⁵²·√(area·Mᵢᵢ)."""
    for example in examples:
        case, kind, order, (i, j) = _to_case(example), example["kind"], example["order"], example["entry"]
        place, j = (i, None) if kind == "load" else ((i, j), j)
        truths = {pair: _entry(case, kind, order, *pair) for pair in {(i, j), (i, i), (j, j)}}
        truth, bound_squared = truths[i, j], truths[i, i].upper * truths[j, j].upper / 2**104
        for name in kernel.instruction_sets():
            with kernel.using(name):
                found = _FUNCTIONS[kind](case.f, case.triangle, order=order, between=case.between)
            require(np.array_equal(found, found.T), f"the {name} {kind} matrix is not symmetric")
            value = float(found[place])
            if math.isinf(value):
                holds = truth.upper > _LARGEST if value > 0 else truth.lower < -_LARGEST
            else:
                error = max(truth.lower - Fraction(value), Fraction(value) - truth.upper, 0)
                holds = error <= _LEAST / 2 or error**2 <= bound_squared
            require(holds, f"the {name} {kind} entry {place} is {value!r}, and should be {truth}")


def _entry(case, kind, order, i, j):
    """Enclose an entry. The index None stands for the function 1."""
    if kind == "stiffness":
        corners = [list(map(Fraction, vertex)) for vertex in case.triangle.tolist()]
        slopes = ([_gradient(corners, order, index, node) for index in (i, j)] for node in _NODES)
        g = rc.Nodal([u[0] * v[0] + u[1] * v[1] for u, v in slopes])
    else:
        g = rc.product(*(1 if index is None else rc.Nodal(np.eye(3 * order)[index]) for index in (i, j)))
    return rc.enclose(case.f, case.triangle, g, between=case.between, digits=25)


def _gradient(corners, order, index, at):
    """Return a shape function's gradient at the point with barycentric coordinates `at`, or 0 on a flat triangle."""
    normals = [(corners[k - 2][1] - corners[k - 1][1], corners[k - 1][0] - corners[k - 2][0]) for k in range(3)]
    doubled_area = sum(normal[0] * corner[0] for normal, corner in zip(normals, corners, strict=True))
    if not doubled_area:
        return 0, 0
    if index < 3:
        weights = {index: 1 if order == 1 else 4 * at[index] - 1}
    else:
        a, b = index - 3, (index - 2) % 3
        weights = {a: 4 * at[b], b: 4 * at[a]}
    return [sum(weight * normals[k][axis] for k, weight in weights.items()) / doubled_area for axis in (0, 1)]
