"""The kernel's error radii. A score is the share of the radius that the true error used; above 1 is a failure."""

import math
import operator
from collections import defaultdict
from itertools import product

import mpmath
import numpy as np
from gmpy2 import isqrt, mpq

import robustconic as rc
from fuzz.examples import batches, require
from robustconic import kernel
from robustconic.arguments import Problem
from robustconic.families.parts import rounded

# Every ball sets this multiple of |lo| aside from its radius, for the roundings of the operation that will read it.
RESERVE = mpq(8, 2**53)


def hold_integral(examples):
    """On every instruction set, the ball with which the kernel ends a case holds the integral."""
    scores = {}
    for group, batch in batches(examples):
        truths = rc.enclose(batch.f, batch.triangle, batch.g, between=batch.between, digits=45)
        # A tolerance stops the kernel at an earlier, wider ball.
        for name, rtol in product(kernel.instruction_sets(), (0, 0.5)):
            with kernel.using(name):
                found = kernel.balls(Problem(batch.f, batch.triangle, batch.g, batch.between), rtol)
            for example, truth, ball in zip(group, truths, found.tolist(), strict=True):
                score = share_of_radius(ball, [(mpq(truth.lower), mpq(truth.upper))], reserve=0)
                require(score <= 1, f"the {name} ball {ball} is off by {score:.3g} radii")
                scores[id(example)] = max(score, scores.get(id(example), 0))
    return [scores[id(example)] for example in examples]


def share_of_radius(ball, truths, reserve):
    """Return the largest distance from the ball's middle to one of the intervals, in radii. No claim scores 0."""
    if not all(map(math.isfinite, ball)):
        return 0.0
    middle, room = _middle_and_room(ball, reserve)
    error = max(max(lower - middle, middle - upper, 0) for lower, upper in truths)
    if error > room:
        return max(float(min(error / room, 1e300)), math.nextafter(1, 2)) if room > 0 else 1e300
    return float(error / room) if error else 0.0


def _middle_and_room(ball, reserve):
    *words, radius = map(_exact, ball)
    return sum(words), radius - reserve * abs(words[-1])


def _exact(number):
    return mpq(*number.as_integer_ratio())


def _root(a):
    """Enclose √a to 300 bits."""
    a = max(a, mpq(0))
    scale = a.denominator << 300
    lower = isqrt(a.numerator * a.denominator << 600)
    return mpq(lower, scale), mpq(lower + bool(lower), scale)


def _mul_add(a, b, c):
    return a * b + c


# Each operation's operands and exact value. An operand is a ball (b), a ball whose whole radius counts as it has no
# reserve (w), a float (f), or a power of two (p).
OPERATIONS = {
    "add": ("bb", operator.add),
    "multiply": ("bb", operator.mul),
    "multiply_float": ("bf", operator.mul),
    "mul_add": ("bbb", _mul_add),
    "mul_add_float": ("bfb", _mul_add),
    "wide_mul_add": ("www", _mul_add),
    "divide": ("bb", operator.truediv),
    "root": ("b", _root),
    "half": ("b", lambda a: a / 2),
    "scale": ("bp", operator.mul),
    "round": ("w", lambda a: a),
}
_NAMES = tuple(OPERATIONS)


def draw_operation(dice):
    """Draw operands as (hi, lo, spread): often cancelling or near a tie, and at times near overflow or underflow."""
    name = dice.pick(_NAMES)
    exponents = dice.pick(((-2, 2), (-2, 2), (-60, 60), (-1074, 1023), (-540, -420), (500, 520)))
    highs = [math.ldexp(dice.sign() * float(dice.size()), dice.integer(*exponents)) for _ in OPERATIONS[name][0]]
    if len(highs) > 1 and dice.one_in(3) and math.isfinite(opposite := -math.prod(highs[:-1])):
        highs[-1] = opposite
    operands = [[hi, _fraction(dice, hi), abs(_fraction(dice, hi))] for hi in highs]
    if name == "round":
        half_ulp = dice.pick((0.5, -0.5, -0.25)) * math.ulp(highs[0])
        operands = [[highs[0], half_ulp + _fraction(dice, half_ulp), abs(_fraction(dice, half_ulp))]]
    if dice.one_in(3):  # long balls
        operands = [[hi, lo, _fraction(dice, lo), abs(_fraction(dice, spread))] for hi, lo, spread in operands]
    return {"name": name, "operands": operands}


def _fraction(dice, number):
    bits = dice.pick((None, None, 53, 53, dice.integer(50, 110), dice.integer(2, 53)))
    return 0.0 if bits is None else math.ldexp(number * float(dice.real()), -bits)


def hold_operation(examples):
    """On every instruction set, an operation's ball holds its value at each corner of its operands' balls."""
    groups = defaultdict(list)
    for example in examples:
        groups[example["name"], len(example["operands"][0])].append(example)
    scores = {}
    for (operation, _), group in groups.items():
        kinds = OPERATIONS[operation][0]
        operands = [list(map(_ball, kinds, example["operands"])) for example in group]
        arrays = [np.array([row[min(i, len(kinds) - 1)] for row in operands]) for i in range(3)]
        results = _operate_on_each_instruction_set(operation, arrays)
        for example, row, *found in zip(group, operands, *results, strict=True):
            claims = {tuple(ball) for ball in found if all(map(math.isfinite, ball))}
            scores[id(example)] = _judge(operation, row, claims) if claims else 0.0
    return [scores[id(example)] for example in examples]


def _operate_on_each_instruction_set(operation, arrays):
    results = []
    for name in kernel.instruction_sets():
        with kernel.using(name):
            results.append(kernel.ball_operation(operation, *arrays).tolist())
    return results


def _ball(kind, operand):
    *words, spread = operand
    if kind in "fp":
        hi = words[0] if kind == "f" else math.copysign(math.ldexp(1, math.frexp(words[0])[1] - 1), words[0])
        return hi, *[0.0] * len(words)
    if kind == "b" and words[-1]:
        return *words, math.nextafter(abs(spread) + float(RESERVE) * abs(words[-1]), math.inf)
    return *words, abs(spread)


def _judge(operation, operands, claims):
    """Each operation is monotonic in each operand, so its extreme values are at the corners."""
    kinds, function = OPERATIONS[operation]
    ends = []
    for kind, ball in zip(kinds, operands, strict=True):
        middle, reach = _middle_and_room(ball, RESERVE if kind == "b" else 0)
        ends.append({middle - reach, middle + reach})
    require(operation != "divide" or min(ends[1]) * max(ends[1]) > 0, "a quotient by a ball about zero is finite")
    values = [function(*corner) for corner in product(*ends)]
    if operation == "round":
        for value, *_, proven, _ in claims:
            require(not proven or set(rounded(values)) == {value}, f"not all of the ball rounds to {value!r}")
        return 0.0
    truths = values if operation == "root" else [(value, value) for value in values]
    score = max(share_of_radius(ball, truths, RESERVE) for ball in claims)
    require(score <= 1, f"{operation} gives {claims}, which is off by {score:.17g} radii")
    return score


def draw_segment(dice):
    """Draw a moment and k = start + step, often where its series is cut off or its arc becomes a corner."""
    bits = dice.pick((dice.integer(1, 8), dice.integer(1, 160), dice.pick((100, 150, 52)) // dice.integer(1, 4)))
    start = dice.pick((0, 0, -1))
    step = float(dice.small(bits, bits + 1) * (1 if start else dice.sign()))
    return {
        "start": start,
        "step": step,
        "vague": dice.one_in(3),
        "i": 2 * dice.pick((0, 0, 1, 5)),
        "j": dice.integer(0, 9),
    }


def hold_segment(examples):
    """On every instruction set, the ball of a standard segment's moment holds the value that mpmath's ₂F₁ gives."""
    examples = [example | {"step": min(max(example["step"], -1 - example["start"]), 1)} for example in examples]
    operands = [[_sum_ball(example["start"] + one, example) for example in examples] for one in (0, 1)]
    exponents = [(example["i"], example["j"], 0) for example in examples]
    short = [np.array(rows) for rows in (*operands, exponents)]
    long = [np.insert(short[0], 2, 0, axis=1), np.insert(short[1], 2, 0, axis=1), np.insert(short[2], 1, 0, axis=1)]
    for balls in long[:2]:
        balls[:, 3] *= balls[:, 1] == 0  # a second word needs no reserve
    results = [found for arrays in (short, long) for found in _operate_on_each_instruction_set("segment", arrays)]
    scores = []
    for example, *found in zip(examples, *results, strict=True):
        truth = _segment_moment(example["start"], example["step"], example["i"], example["j"])
        scores.append(max(share_of_radius(ball, [(truth, truth)], RESERVE) for ball in found))
        require(scores[-1] <= 1, f"the segment gives {found}, which is off by {scores[-1]:.3g} radii")
    return scores


def _sum_ball(start, example):
    """A ball that holds start + step. A vague one has the step in its radius."""
    step = example["step"]
    if example["vague"] and example["start"]:
        return start, 0, step
    hi = start + step
    return _ball("b", (hi, step - (hi - start), 0))


def _segment_moment(start, step, i, j):
    """∬ sⁱtʲ/(i!·j!) over 0 ≤ t ≤ 1, s² ≤ (1 − t)(1 + kt), by Euler's integral for ₂F₁."""
    with mpmath.workprec(250):
        a, k = mpmath.mpf(i + 1) / 2, start + mpmath.mpf(step)
        moment = mpmath.beta(j + 1, a + 1) * mpmath.hyp2f1(-a, j + 1, a + j + 2, -k) / a
        return mpq(int(mpmath.ldexp(moment, 300)), 2**300 * math.factorial(i) * math.factorial(j))
