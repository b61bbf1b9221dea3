from itertools import product

import pytest

from robustconic.regions import Formula

# Literals 0, 2 and 4 are the curves a, b and c, and adding 1 negates.
FORMULAS = [
    (Formula(3, ((0, 3), (7, 5)), 9), lambda a, b, c: (a and not b) or c),
    (Formula(3, ((0, 3), (1, 2), (7, 9)), 11), lambda a, b, c: a != b),
    (Formula(3, (), 5), lambda a, b, c: not c),
]


@pytest.mark.parametrize(("formula", "meaning"), FORMULAS)
def test_putting_in_verdicts_keeps_the_truth_table_and_drops_those_curves(formula, meaning):
    for truths, known in product(product([False, True], repeat=3), repeat=2):
        rest, kept = formula.reduced(
            [(2 * truth - 1) * is_known for truth, is_known in zip(truths, known, strict=True)]
        )
        assert rest.holds([truths[curve] for curve in kept]) == formula.holds(truths) == meaning(*truths)
        assert not any(known[curve] for curve in kept)
