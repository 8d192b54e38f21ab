"""What a solve tells the outside while it runs."""

from __future__ import annotations

import math
from collections.abc import Callable
from copy import copy

from teablend_dsl.diagnostics.phrases import percent
from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.solver.gaps import gap_between


class Progress:
    def __init__(
        self, listener: Callable[[str], None] | None = None, log: Callable[[str], None] | None = None
    ) -> None:
        """`listener` gets a line for the planner, and `log` gets HiGHS's own output."""
        self._listener, self.log = listener, log
        self._doing = ["Searching"]  # a list, so that copies share it
        self._describe: Callable[[Floats], str] | None = None

    def describing(self, describe: Callable[[Floats], str] | None) -> Progress:
        """`describe` words an incumbent. It is None for a subproblem, whose solutions are no plans."""
        other = copy(self)
        other._describe = describe
        return other

    def scaled(self, units: Floats) -> Progress:
        """For a search whose values are the true ones over `units`."""
        describe = self._describe
        return self.describing(describe and (lambda values: describe(values * units)))

    def say(self, doing: str) -> None:
        self._doing[0] = doing
        if self._listener:
            self._listener(doing)

    def show(self, best: float, bound: float, incumbent: Floats) -> None:
        if self._listener and self._describe and len(incumbent):
            gap = f", gap {percent(gap_between(best, bound), 2)}" if math.isfinite(bound) else ""
            self._listener(f"{self._doing[0]}{gap}. Ctrl-C keeps {self._describe(incumbent)}")
