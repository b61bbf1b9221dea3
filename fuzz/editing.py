"""Changes to examples of any property: simpler ones for shrinking, and nearby ones for steering.

Only floats and strings change. Integers are choices that a property made, and stay.
"""

import math
import time
from copy import deepcopy
from functools import reduce
from operator import getitem

_SHRINK_SECONDS = 60


def shrink(examples, fails):
    """Return a short list of simple examples on which `fails` is still true."""
    deadline = time.monotonic() + _SHRINK_SECONDS

    def attempt(candidate):
        return time.monotonic() < deadline and fails(candidate)

    # Most failures need one example, and trying each alone meets a slow failure only once.
    examples = next(([example] for example in examples if attempt([example])), examples)
    examples = _shortened(examples, lambda fewer: bool(fewer) and attempt(fewer))
    previous = None
    while examples != previous:
        previous = examples
        for path, leaf in _leaves(previous):
            if time.monotonic() >= deadline:
                return examples

            def still_fails(simpler, examples=examples, path=path):
                return attempt(_replaced(examples, path, simpler))

            if isinstance(leaf, str):
                leaf = _shortened(leaf, still_fails) if path[-1] == "text" else leaf
            else:
                leaf = next(filter(still_fails, _simpler_floats(leaf)), leaf)
            examples = _replaced(examples, path, leaf)
    return examples


def mutate(dice, example):
    """Change one nonzero float, by anything from its last bit to a quarter of itself."""
    fixed = {"between", "cell"}  # which a change could make invalid
    floats = [(path, leaf) for path, leaf in _leaves(example) if isinstance(leaf, float) and fixed.isdisjoint(path)]
    path, leaf = dice.pick([(path, leaf) for path, leaf in floats if leaf] or floats)
    moved = leaf + leaf * math.ldexp(float(dice.real()), -dice.integer(2, 52))
    return _replaced(example, path, moved if math.isfinite(moved) else leaf)


def _shortened(sequence, fails):
    """Delete ever smaller runs of a list or string."""
    run = len(sequence)
    while run > 1:
        run, start = (run + 1) // 2, 0
        while start < len(sequence):
            shorter = sequence[:start] + sequence[start + run :]
            if fails(shorter):
                sequence = shorter
            else:
                start += run
    return sequence


def _simpler_floats(number):
    """Yield 0, 1, and then the number cut to a few lengths of mantissa, as far as they are simpler than it is."""
    mantissa, exponent = math.frexp(number)
    cut = (math.ldexp(math.trunc(math.ldexp(mantissa, bits)), exponent - bits) for bits in (1, 4, 12, 26, 40))
    for candidate in (0.0, 1.0, *cut):
        if candidate == number:
            return
        yield candidate


def _leaves(value, path=()):
    if isinstance(value, float | str):
        yield path, value
    elif isinstance(value, dict | list):
        for key, child in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _leaves(child, (*path, key))


def _replaced(value, path, leaf):
    value = deepcopy(value)
    reduce(getitem, path[:-1], value)[path[-1]] = leaf
    return value
