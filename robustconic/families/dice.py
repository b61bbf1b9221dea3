"""Internal: the choices from which a case is built. A seeded generator or Hypothesis can make them."""

import random
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TypeVar

from gmpy2 import mpq

T = TypeVar("T")


class Dice(ABC):
    """A source of choices. Each choice has a simplest outcome, towards which Hypothesis shrinks."""

    # Whether a family's triangle must be half of a box, so that what is hard about it is hard about that box too.
    upright = False

    @abstractmethod
    def integer(self, low: int, high: int) -> int:
        """Return an integer from low to high inclusive. The one nearest to zero is the simplest."""

    @abstractmethod
    def real(self) -> mpq:
        """Return a dyadic number in [−1, 1]. Zero is the simplest."""

    def reals(self, count: int) -> list[mpq]:
        return [self.real() for _ in range(count)]

    def integers(self, count: int, span: int) -> list[mpq]:
        return [mpq(self.integer(-span, span)) for _ in range(count)]

    def pick(self, options: Sequence[T]) -> T:
        """Return one of the options. The first is the simplest."""
        return options[self.integer(0, len(options) - 1)]

    def one_in(self, count: int) -> bool:
        return self.integer(1, count) == count

    def sign(self) -> int:
        return self.pick((1, -1))

    def size(self) -> mpq:
        """Return a number in [1/2, 3/2]."""
        return 1 + self.real() / 2

    def small(self, fewest_bits: int, most_bits: int) -> mpq:
        """Return a positive number of about 2⁻ᵏ, with k anywhere in the given range."""
        return self.size() / 2 ** self.integer(fewest_bits, most_bits)


class SeededDice(Dice):
    """Uniform choices. Only `random.random` is used, the one stream that Python keeps the same in every version."""

    def __init__(self, name: str, seed: int) -> None:
        self._uniform = random.Random(f"{name} {seed}").random

    def integer(self, low: int, high: int) -> int:
        return low + int(self._uniform() * (high - low + 1))

    def real(self) -> mpq:
        return mpq(int(self._uniform() * 2**53) - 2**52, 2**52)
