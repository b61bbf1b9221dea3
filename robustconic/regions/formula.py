"""Boolean formulas over numbered curves, in the form that both engines take."""

from collections.abc import Sequence
from typing import NamedTuple

TRUE, FALSE = -2, -1  # in place of a literal, and each the other's negation


class Formula(NamedTuple):
    """Nodes 0 to `size` − 1 are the curves, each true where it is not negative. The gates follow.

    A literal is twice a node's number, plus 1 if it is negated. A gate is the conjunction of literals of earlier nodes.
    """

    size: int  # the number of curves
    gates: tuple[tuple[int, ...], ...]
    root: int

    def holds(self, truths: Sequence[bool]) -> bool:
        """The value for one truth value of each curve."""
        if self.root < 0:
            return self.root == TRUE
        values = list(truths)
        for gate in self.gates:
            values.append(all(values[literal >> 1] != literal & 1 for literal in gate))
        return bool(values[self.root >> 1] != self.root & 1)

    def reduced(self, verdicts: Sequence[int]) -> tuple["Formula", list[int]]:
        """Put in true for each curve with the verdict +1, and false for each with −1.

        Returns what is left, and for each of its curves the number that it had here.
        """
        same = [TRUE if verdict > 0 else FALSE if verdict else 2 * node for node, verdict in enumerate(verdicts)]
        gates: dict[int, list[int]] = {}
        for node, gate in enumerate(self.gates, self.size):
            literals = [same[literal >> 1] ^ literal & 1 for literal in gate]
            gates[node] = kept = [literal for literal in literals if literal != TRUE]
            same.append(FALSE if FALSE in kept else TRUE if not kept else kept[0] if len(kept) == 1 else 2 * node)
        root = self.root if self.root < 0 else same[self.root >> 1] ^ self.root & 1
        if root < 0:
            return Formula(0, (), root), []
        needed = {root >> 1}
        for node in reversed(gates):
            if node in needed:
                needed.update(literal >> 1 for literal in gates[node])
        nodes = sorted(needed)
        place = {node: 2 * position for position, node in enumerate(nodes)}
        curves = [node for node in nodes if node < self.size]
        rest = (tuple(place[literal >> 1] + literal % 2 for literal in gates[node]) for node in nodes[len(curves) :])
        return Formula(len(curves), tuple(rest), place[root >> 1] + root % 2), curves


ONE_CURVE = Formula(1, (), 0)
