"""Rules on segments, bilinear quadrilaterals and curved triangles, against the exact engine.

The integrand is a Chebyshev polynomial of a ramp that runs from −1 to 1 across the cell's nodes. It is evaluated
exactly, at the images of the reference points.
"""

import numpy as np
from gmpy2 import mpq

import robustconic as rc
from fuzz import cells
from fuzz.examples import require
from fuzz.region_rules import Ramp
from fuzz.rules import LEAST, PROMISE, ROUNDING, on_each_instruction_set
from robustconic.families.algebra import derivative, times, value, width
from robustconic.families.parts import exact
from robustconic.parsing.forms import interpolate

_REFUSALS = (*cells.REFUSALS, "give all of f as Nodal values")
_TRIANGLE, _SQUARE = [(0, 0), (1, 0), (0, 1)], [(0, 0), (1, 0), (1, 1), (0, 1)]


def draw(dice):
    degree, ramp = dice.integer(0, dice.pick((3, 3, 6))), [dice.integer(0, 99) for _ in "ab"]
    return cells.draw(dice) | {"g": [1.0], "weight": None, "degree": degree, "compact": dice.one_in(2), "ramp": ramp}


def area_rule_holds(examples):
    """A rule is small and positive, has its points at its reference points, and is right to 1e-13 of the area."""
    for example in examples:
        if (built := _built(example, rc.quadrature, compact=example["compact"])) is None:
            continue
        region, given, rules = built
        areas = _exactly(region, given, 1)
        for index, nodes in enumerate(example["nodes"]):
            cell = _Cell(example, nodes)
            truth = _exactly(region, given, cell.ramp.integrand)[index]
            for name, rule in rules:
                weights, local, places = cell.nodes_of(name, rule, index)
                require(not example["compact"] or len(weights) <= width(example["degree"]), f"the {name} rule is long")
                allowed = PROMISE * areas[index] * cell.unevenness(weights, local) + (len(weights) + 1) * LEAST
                found = sum(w * cell.ramp(place) for w, place in zip(weights, places, strict=True))
                require(abs(sum(weights) - areas[index]) <= allowed, f"the {name} rule misses the area of cell {index}")
                require(abs(found - truth) <= allowed, f"the {name} rule gives {float(found)!r} for {float(truth)!r}")


def draw_one_curve(dice):
    while (example := draw(dice))["kind"] == "segments" or example["f"][0] is None:
        pass
    return example | {"curves": example["curves"][:1], "f": example["f"][:1], "formula": ["not", 0]}


def interface_rule_holds(examples):
    """A rule gives the flux, and the length of a rule of far higher degree, to 1e-13 of the length.

    By the coarea formula, the flux is the limit of ∬ g·grad f over −ε ≤ f ≤ 0, over ε. With the Jacobian, grad f is a
    polynomial in s and t.
    """
    for example in examples:
        if (built := _built(example, rc.interface_quadrature)) is None:
            continue
        (region, given, rules), axis = built, example["ramp"][0] % 2
        finer = rc.interface_quadrature(region, given, 15).integrate(1).ravel()
        for index, (nodes, values) in enumerate(zip(example["nodes"], example["f"][0], strict=True)):
            cell, f = _Cell(example, nodes), _polynomial(values)
            if rc.classify(f) == rc.ConicKind.DOUBLE_LINE:
                continue
            truth, noise = cell.flux(f, axis)
            for name, rule in rules:
                weights, _, places = cell.nodes_of(name, rule, index)
                normals = exact(rule.normals[rule.cells == index, axis])
                allowed = PROMISE * sum(weights) + 2 * noise + (len(weights) + 1) * LEAST
                found = sum(w * n * cell.ramp(place) for w, n, place in zip(weights, normals, places, strict=True))
                require(abs(found - truth) <= allowed, f"the {name} flux is {float(found)!r}, not {float(truth)!r}")
                require(abs(sum(weights) - mpq(finer[index])) <= allowed, f"the {name} rule misses the length")


def _built(example, build, **options):
    try:
        region, given = cells.to_arguments(example)
        return region, given, list(on_each_instruction_set(build, region, given, example["degree"], **options))
    except ValueError as error:
        if any(words in str(error) for words in _REFUSALS):
            return None
        raise


def _exactly(region, given, g):
    return [mpq(found.lower) for found in np.ravel(rc.enclose(region, given, g, digits=20))]


def _polynomial(values):
    """In s and t, on the reference triangle or the unit square."""
    if len(v := exact(np.array(values))) == 4:
        return [v[0], v[1] - v[0], v[3] - v[0], mpq(0), v[0] - v[1] + v[2] - v[3], mpq(0)]
    return [*interpolate(tuple(v)), *[mpq(0)] * 3][:6]


class _Cell:
    def __init__(self, example, nodes):
        self._is_segment, self._domain = example["kind"] == "segments", _SQUARE if len(nodes) == 4 else _TRIANGLE
        nodes = [nodes[0], nodes[1], nodes[0]] if self._is_segment else nodes
        self._map, self._sizes = list(map(_polynomial, np.transpose(nodes))), exact(abs(np.array(nodes)).max(axis=0))
        self.ramp = Ramp(example, list(map(exact, np.array(nodes))))
        self._jacobian = _crossed(*self._map)

    def nodes_of(self, name, rule, index):
        """Return the weights, the reference points, and their images."""
        own = rule.cells == index
        require((rule.weights[own] > 0).all(), f"the {name} rule has a weight that is not positive")
        require(((rule.reference_points >= 0) & (rule.reference_points <= 1)).all(), f"a {name} node is out of range")
        local = [[*exact(row), 0][:2] for row in rule.reference_points[own]]
        places = [[value(axis, point) for axis in self._map] for point in local]
        for point, place in zip(map(exact, rule.points[own]), places, strict=True):
            errors = zip(point, place, self._sizes, strict=True)
            require(all(abs(a - b) <= 8 * ROUNDING * c + LEAST for a, b, c in errors), f"a {name} point is misplaced")
        return exact(rule.weights[own]), local, places

    def unevenness(self, weights, local):
        """The Jacobian's largest value at a corner over its mean on the region, where that is far above 1."""
        if self._is_segment or not weights:
            return 1
        largest, area = max(abs(value(self._jacobian, corner)) for corner in self._domain), sum(weights)
        ratios = (largest / abs(value(self._jacobian, point) or largest) for point in local)
        return mpq(max(1, sum(float(w / area * ratio) for w, ratio in zip(weights, ratios, strict=True)) / 8))

    def flux(self, f, axis):
        """Return it, and a bound on its error."""
        epsilon, noise = (max(map(abs, f[1:])) or mpq(1)) / 2**600, max(self._sizes) / 2**160
        jacobian = value(self._jacobian, (mpq(1, 3), mpq(1, 3)))
        slope = _crossed(f, self._map[1]) if axis == 0 else _crossed(self._map[0], f)
        g = self.ramp(list(map(rc.Polynomial, self._map))) * rc.Polynomial(slope) * ((jacobian > 0) - (jacobian < 0))
        return mpq(rc.integrate(f, self._domain, g / epsilon, between=(-epsilon, 0), engine="exact", atol=noise)), noise


def _crossed(p, q):
    """Return the Jacobian of two polynomials."""
    first, second = (times(derivative(p, a), derivative(q, a[::-1])) for a in ((1, 0), (0, 1)))
    return [a - b for a, b in zip(first, second, strict=True)]
