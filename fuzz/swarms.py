"""Swarms: many near neighbours of one hard case, made and checked as arrays.

To construct a case in rationals costs as much as a hundred integrals in the kernel. A neighbour costs about one.
Only the neighbours that the kernel settles are judged and counted, since the others test the exact engine alone.
"""

import numpy as np

import robustconic as rc
from fuzz import regions
from fuzz.examples import Violation, draw_plain
from fuzz.regions import by_kernel
from robustconic import kernel
from robustconic.families import RegionCase
from robustconic.families.algebra import exponents
from robustconic.families.region_case import region_of


def draw_triangle(dice, size=512):
    case = draw_plain(dice)
    example = {"curves": [case["f"]], "formula": 0, "cell": case["triangle"], "g": case["g"]}
    return example | {"size": size, "seed": dice.integer(0, 2**30)}


def draw_area(dice):
    """An area is the exact engine's cheapest integral, and has all of the geometry."""
    return draw_triangle(dice, 12) | {"g": [1.0]}


def draw_region(dice):
    draw, size = (regions.draw_throng, 3) if dice.one_in(8) else (regions.draw, 64)
    return draw(dice) | {"size": size, "seed": dice.integer(0, 2**30)}


def neighbours(example):
    """Return distinct curves (n, m, 6) and cells (n, k, 2). A polygon stays as it is, so that its sides do not cross.

    Numbers move by ulps, and vertices and levels by anything up to a quarter of their range, so a cut cell stays cut.
    """
    random, size = np.random.default_rng(example["seed"]), example["size"]
    curves, cell = np.array(example["curves"]), np.array(example["cell"])

    def moved(numbers, reach):
        shape = (size, *numbers.shape)
        ulps = random.integers(-3, 4, shape) * np.spacing(numbers) * (numbers != 0)
        steps = np.ldexp(random.uniform(-1, 1, shape) * reach, -random.integers(2, 60, (size, 1, 1)))
        new = numbers + np.choose(random.integers(0, 4, shape), [0, 0, ulps, steps])
        return np.where(np.isfinite(new), new, numbers)

    with np.errstate(all="ignore"):
        x, y = np.vstack([cell, cell.mean(axis=0)]).T
        spans = np.ptp(curves @ [x**i * y**j for i, j in exponents(6)], axis=1)
        curves = moved(curves, np.outer(spans, [1, 0, 0, 0, 0, 0]))
        cells = moved(cell, np.ptp(cell, axis=0)) if len(cell) == 3 else np.array([cell] * size)
    distinct = list({f.tobytes() + c.tobytes(): k for k, (f, c) in enumerate(zip(curves, cells, strict=True))}.values())
    return curves[distinct], cells[distinct]


def _region(formula, curves):
    return curves[:, 0] if formula == 0 else region_of(formula, [rc.region(f) for f in curves.swapaxes(0, 1)])


def _require_none(is_wrong, what, example, curves, cells):
    for k in np.flatnonzero(is_wrong):
        raise Violation(f"{what} on {RegionCase(curves[k], example['formula'], cells[k], example['g'])}")


def _differ(found, expected):
    return (found.view(np.uint64) != expected.view(np.uint64)) & ~np.isnan(found) & ~np.isnan(expected)


def engines_agree(examples):
    """What the kernel settles has the exact engine's bits, on every instruction set."""
    count = 0
    for example in examples:
        curves, cells = neighbours(example)
        region, g = _region(example["formula"], curves), example["g"]
        settled = ~np.isnan(by_kernel(region, cells, g))
        expected = np.full(len(cells), np.nan)
        expected[settled] = rc.integrate(region[settled], cells[settled], g, engine="exact")
        for name in kernel.instruction_sets():
            with kernel.using(name):
                is_wrong = _differ(by_kernel(region, cells, g), expected)
            _require_none(is_wrong, f"the {name} kernel has not the exact engine's bits", example, curves, cells)
        count += int(settled.sum())
    return count


def kernel_agrees_with_itself(examples):
    """A mirror image has the same bits on any instruction set, and a region and its complement fill the cell."""
    count = 0
    for example in examples:
        curves, cells = neighbours(example)
        formula, g = example["formula"], np.array(example["g"])
        region = _region(formula, curves)
        values = by_kernel(region, cells, g)
        image = _region(regions.turned(formula, example["seed"]), _mirrored(curves))
        name = _instruction_set(example["seed"])
        with kernel.using(name):
            found = by_kernel(image, np.roll(cells[..., ::-1], example["seed"], axis=1), _mirrored(g))
        _require_none(_differ(found, values), f"the {name} kernel's mirror image differs", example, curves, cells)
        rest, whole = by_kernel(~rc.region(region), cells, g), by_kernel(np.ones((len(cells), 1)), cells, g)
        _require_none(_misses(values, rest, whole), "the two sides do not fill the cell", example, curves, cells)
        count += int((~np.isnan(found) & ~np.isnan(values)).sum())
    return count


def _instruction_set(seed):
    """Mostly the quickest, which comes last."""
    names = kernel.instruction_sets()
    return names[min(seed // 256 % 8, len(names) - 1)]


def _mirrored(polynomials):
    """Exchange x and y."""
    powers = list(exponents(polynomials.shape[-1]))
    return polynomials[..., [powers.index((j, i)) for i, j in powers]]


def _misses(a, b, whole):
    """Whether a + b is further from the whole than their three roundings allow. With a NaN it is not."""
    with np.errstate(all="ignore"):
        total = a + b
        # Knuth's sum: a + b = total + error, exactly. The last factor covers the few roundings of the comparison.
        error = (a - (total - (total - a))) + (b - (total - a))
        return 2 * abs(total - whole + error) > np.spacing(np.abs([a, b, whole])).sum(axis=0) * (1 + 2.0**-40)
