"""The most that any sum over columns can come to: the big-M of one side of `or` or `if`."""

from functools import cached_property

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.formulation.algebra.keys import Role
from teablend_dsl.formulation.algebra.linear import Linear
from teablend_dsl.formulation.network.partial import PartialProgram, Purpose

# No row caps these, since they only measure the plan. None needs to pass what it measures.
_MEASURING = (
    Role.OVER,
    Role.UNDER,
    Role.WORST_DEVIATION,
    Role.LESS,
    Role.CHANGE,
    Role.MIN,
    Role.MAX,
    Role.ABS,
)


class Reach:
    def __init__(self, partial: PartialProgram, upper: Floats, far_beyond: float) -> None:
        """Outside a plan's own program, a column with no bound in `upper` gets `far_beyond`."""
        self._partial, self._implied, self._far_beyond = partial, upper, far_beyond

    def most(self, amount: Linear) -> float:
        """The flows of one blend add up to what is made, so only the dearest of them counts in full."""
        upper, flows = self._upper, self._partial.flows
        weights = amount.dense(len(upper))
        most = amount.constant
        for key, columns in flows.columns.items():
            made = flows.made[key]
            if len(columns) and (weights[made] or weights[columns].any()):
                each = weights[columns] + weights[made]
                if (rising := each > 0).any():
                    most += min(each.max() * upper[made], each[rising] @ upper[columns[rising]])
                weights[columns], weights[made] = 0.0, 0.0
        return max(0.0, float(most + weights[weights > 0] @ upper[weights > 0]))

    @cached_property
    def _upper(self) -> Floats:
        program, upper = self._partial.builder.program(), self._implied.copy()
        measuring = np.array([key.role in _MEASURING for key in program.columns.keys])
        if self._partial.purpose is not Purpose.PLAN:
            upper[np.isinf(upper) & ~measuring] = self._far_beyond
        rows, columns, values = program.entries
        starts, pending = np.searchsorted(rows, np.arange(len(program.rows) + 1)), measuring & np.isinf(upper)
        upper[pending], sizes = 0.0, np.abs(values)
        # A measure's rows come before those of any other that is made of it.
        for row in (each for each in np.unique(rows[pending[columns]]) if not program.rows[each].statement):
            own, weights = (each[starts[row] : starts[row + 1]] for each in (columns, sizes))
            size = weights @ upper[own] + abs(program.rows[row].rhs)
            measures = own[pending[own]]
            upper[measures] = np.maximum(upper[measures], size / weights[pending[own]])
        return upper
