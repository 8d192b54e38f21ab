"""Time as a tree of nodes. A model's periods are a chain, and futures that may differ are branches.

A node is an integer, and a parent comes before its children. Every `Series` holds one value for each node,
and a variable named `period` holds a node. Only this file knows which node follows which.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple


class Node(NamedTuple):
    name: str | None
    parent: int | None
    probability: float = 1.0
    """That of reaching it from the start."""


class Timeline:
    def __init__(self, nodes: Sequence[Node], discount: float = 0.0) -> None:
        self.nodes, self.discount = tuple(nodes), discount
        self._children: list[list[int]] = [[] for _ in nodes]
        self._paths: list[tuple[int, ...]] = []
        for number, node in enumerate(nodes):
            self._paths.append((number,) if node.parent is None else (*self._paths[node.parent], number))
            if node.parent is not None:
                self._children[node.parent].append(number)

    @staticmethod
    def chain(periods: Sequence[str], discount: float = 0.0) -> "Timeline":
        """With no periods, it has one node with no name."""
        nodes = [Node(name, number - 1 if number else None) for number, name in enumerate(periods)]
        return Timeline(nodes or [Node(None, None)], discount)

    def parent(self, node: int) -> int | None:
        return self.nodes[node].parent

    def children(self, node: int) -> Sequence[int]:
        return self._children[node]

    def is_last(self, node: int) -> bool:
        return not self._children[node]

    def depth(self, node: int) -> int:
        """How many periods lie before it."""
        return len(self._paths[node]) - 1

    def latest(self, node: int, count: int) -> tuple[int, ...]:
        """The last `count` nodes on the way to this one, itself included, in order of time.

        The first node stands in for those before the start.
        """
        path = self._paths[node]
        return path[:1] * (count - len(path)) + path[-count:] if count else ()

    def before(self, node: int, count: int) -> int | None:
        """The node that lies `count` periods earlier, if the plan had begun by then."""
        return self._paths[node][-1 - count] if count <= self.depth(node) else None

    def later(self, node: int, count: int) -> list[int]:
        """The nodes that lie `count` periods on."""
        found = [node]
        for _ in range(min(count, len(self.nodes))):
            found = [child for each in found for child in self._children[each]]
        return found

    def onward(self, node: int) -> list[int]:
        """This node and all that can follow it, parents first."""
        found = [node]
        for each in found:
            found += self._children[each]
        return found

    def weight(self, node: int) -> float:
        """What one unit of money there counts for: its probability, discounted."""
        return self.nodes[node].probability * math.exp(-self.depth(node) * math.log1p(self.discount))
