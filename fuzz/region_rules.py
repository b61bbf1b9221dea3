"""Rules for regions on polygons and grids, against the exact engine.

The integrand is a Chebyshev polynomial of a ramp that runs from −1 to 1 across the cell. It is evaluated exactly, at
the images of the reference points where there are any.
"""

import math

import numpy as np
from gmpy2 import mpq

import robustconic as rc
from fuzz import regions
from fuzz.examples import require
from fuzz.rules import LEAST, PROMISE, ROUNDING, on_each_instruction_set
from robustconic.families.algebra import derivative, substitute, value, width
from robustconic.families.parts import exact
from robustconic.families.region_case import region_of


def draw(dice):
    example = regions.draw_grid(dice) if dice.one_in(4) else regions.draw(dice)
    if "edges" in example:
        starts = [dice.integer(0, max(len(edges) - 3, 0)) for edges in example["edges"]]
        example["edges"] = [edges[start : start + 3] for edges, start in zip(example["edges"], starts, strict=True)]
    degree = dice.integer(0, dice.pick((4, 4, 4, 8, 14)))
    return example | {
        "g": [1.0],
        "degree": degree,
        "compact": dice.one_in(2),
        "ramp": [dice.integer(0, 99) for _ in "ab"],
    }


def area_rule_holds(examples):
    """A rule is small and positive, has its nodes in the region, and is right to 1e-13 of the area."""
    for example in examples:
        curves, degree, (cells, rings) = _curves(example), example["degree"], _cells(example)
        region = _region(example, curves)
        rules = list(on_each_instruction_set(rc.quadrature, region, cells, degree, compact=example["compact"]))
        for index, ring in enumerate(rings):
            ramp = Ramp(example, ring)
            area, truth = (_exactly(region, ring, g, 0) for g in (1, ramp.integrand))
            for name, rule in rules:
                nodes = _Nodes(name, rule, index, ring)
                require(not example["compact"] or len(nodes.weights) <= width(degree), f"the {name} rule is too long")
                for place in nodes.places[:: len(nodes.places) // 16 + 1]:
                    signs = [nodes.sign(f, place) for f in curves]
                    require(_truth(example["formula"], signs) >= 0, f"a {name} node is outside the region")
                underflow = (len(nodes.weights) + 1) * LEAST
                _compare(name, sum(nodes.weights), area, PROMISE * area + underflow)
                found = sum(w * ramp(place) for w, place in zip(nodes.weights, nodes.places, strict=True))
                _compare(name, found, truth, ramp.tolerance(nodes) * area + underflow)


def interface_rule_holds(examples):
    """A rule is positive, has each node on the curve that it names, and gives the flux to 1e-13 of the length.

    A region shares with a copy of itself, moved by ε·e, all but a sliver along its boundary where n·e < 0. That holds
    along a cell's side too. So the flux is the limit of a difference of two such integrals, over ε.
    """
    for example in examples:
        curves, (cells, rings), axis = _curves(example), _cells(example), example["ramp"][0] % 2
        region = _region(example, curves)
        rules = list(on_each_instruction_set(rc.interface_quadrature, region, cells, example["degree"]))
        named = [[*map(mpq, curve.coefficients), *[mpq(0)] * 5][:6] for curve in region.curves]
        for index, ring in enumerate(rings):
            ramp, sizes = Ramp(example, ring), [max(own) - min(own) for own in zip(*ring, strict=True)]
            if not all(sizes):
                continue
            step, noise = mpq(2) ** (math.frexp(sizes[axis])[1] - 300), max(sizes) / 2**120
            copies = (_region(example, [_moved(f, axis, sign * step) for f in curves]) for sign in (1, -1))
            ahead, behind = (_exactly(region & copy, ring, ramp.integrand, 130) for copy in copies)
            for name, rule in rules:
                nodes = _Nodes(name, rule, index, ring)
                normals = rule.normals[nodes.rows]
                require((abs(np.hypot(*normals.T) - 1) < 1e-15).all(), f"the {name} normals are not of length 1")
                for number, place in zip(rule.curves[nodes.rows], nodes.places, strict=True):
                    require(not nodes.sign(named[number], place), f"a {name} node is off curve {number}")
                terms = zip(nodes.weights, exact(normals[:, axis]), nodes.places, strict=True)
                found = sum(w * n * ramp(place) for w, n, place in terms)
                _compare(name, found, (ahead - behind) / step, ramp.tolerance(nodes) * sum(nodes.weights) + noise)


def _curves(example):
    return [exact(np.array(f)) for f in example["curves"]]


def _region(example, curves):
    return region_of(example["formula"], list(map(rc.region, curves)))


def _cells(example):
    """Return the argument, and each cell's vertices."""
    if "cell" in example:
        return example["cell"], [list(map(exact, np.array(example["cell"])))]
    xs, ys = (exact(np.array(edges)) for edges in example["edges"])
    steps, corners = np.ndindex(len(ys) - 1, len(xs) - 1), ((0, 0), (1, 0), (1, 1), (0, 1))
    return rc.Grid(*example["edges"]), [[(xs[i + a], ys[j + b]) for a, b in corners] for j, i in steps]


def _moved(f, axis, step):
    return substitute(f, [-step * (axis == 0), 1, 0], [-step * (axis == 1), 0, 1])


def _exactly(region, ring, g, more_digits):
    return mpq(rc.enclose(region, ring, g, digits=20 + more_digits).lower)


def _compare(name, found, expected, allowed):
    require(abs(found - expected) <= allowed, f"the {name} rule gives {float(found)!r} for {float(expected)!r}")


def _truth(formula, signs):
    """With 0 for what rounding leaves open."""
    if isinstance(formula, int):
        return signs[formula]
    word, *values = formula[0], *(_truth(operand, signs) for operand in formula[1:])
    return {"not": lambda v: -v[0], "and": min, "or": max, "xor": lambda v: -v[0] * v[1]}[word](values)


class _Nodes:
    """One cell's weights, the places that they stand for, and how far along each axis those may be from the truth."""

    def __init__(self, name, rule, index, ring):
        self.rows = slice(*rule.offsets[index : index + 2])
        require((rule.weights[self.rows] > 0).all(), f"the {name} rule has a weight that is not positive")
        self.weights, self.places = exact(rule.weights[self.rows]), list(map(exact, rule.points[self.rows]))
        axes = list(zip(*ring, strict=True))
        self.blur = [4 * ROUNDING * (max(own) - min(own)) for own in axes]
        self.rounding = [ROUNDING * max(map(abs, own)) for own in axes]
        require((rule.reference_points is None) == (len(ring) > 4), f"the {name} rule has the wrong reference points")
        if len(ring) > 4:
            return
        local = rule.reference_points[self.rows]
        require(((local >= 0) & (local <= 1)).all(), f"a {name} reference point is out of range")
        points, self.places = self.places, [_image(axes, *exact(row)) for row in local]
        for point, place in zip(points, self.places, strict=True):
            errors = zip(point, place, self.blur, self.rounding, strict=True)
            require(all(abs(a - b) <= c + d for a, b, c, d in errors), f"a {name} point is not at its reference point")
        self.rounding = [0, 0]

    def sign(self, f, place):
        """0 where the node may be on the curve."""
        dx, dy = (a + b for a, b in zip(self.blur, self.rounding, strict=True))
        reach = sum(abs(value(derivative(f, step), place)) for step in ((dx, 0), (0, dy)))
        height, bend = value(f, place), abs(f[3]) * dx * dx + abs(f[4]) * dx * dy + abs(f[5]) * dy * dy
        return (height > reach + bend) - (height < -reach - bend)


def _image(axes, s, t):
    shapes = (1 - s - t, s, t) if len(axes[0]) == 3 else ((1 - s) * (1 - t), s * (1 - t), s * t, (1 - s) * t)
    return [sum(shape * corner for shape, corner in zip(shapes, own, strict=True)) for own in axes]


class Ramp:
    """It rises across the line through two of the vertices."""

    def __init__(self, example, ring):
        (x0, y0), (x1, y1) = (ring[choice % len(ring)] for choice in example["ramp"])
        line = [0, y1 - y0, x0 - x1] if (x0, y0) != (x1, y1) else [0, 1, 0]
        heights, self._degree = [value(line, vertex) for vertex in ring], example["degree"]
        half = (max(heights) - min(heights)) / 2 or mpq(1)
        self._line = [-1 - min(heights) / half, line[1] / half, line[2] / half]
        self.integrand = self._chebyshev(rc.Polynomial(self._line))

    def __call__(self, place):
        return self._chebyshev(value(self._line, place))

    def tolerance(self, nodes):
        """The promise, and by Markov's inequality what rounding to x and y can do."""
        shift = sum(abs(slope) * error for slope, error in zip(self._line[1:], nodes.rounding, strict=True))
        return PROMISE + self._degree**2 * shift * (1 + 4 * shift) ** self._degree

    def _chebyshev(self, of):
        before, now = of, of * 0 + 1
        for _ in range(self._degree):
            before, now = now, 2 * of * now - before
        return now
