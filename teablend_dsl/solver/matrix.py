"""A model as HiGHS read it, and what comes back from solving one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple, ParamSpec, TypeAlias

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats, Ints, Mask, sums
from teablend_dsl.formulation.algebra.linear import Linear
from teablend_dsl.formulation.algebra.program import ConeConstraint, Pool

Arguments = ParamSpec("Arguments")
Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unbounded", "stopped"]


class SolverError(Exception):
    """HiGHS refused a model, or ended in a state that says nothing about it."""


class Matrix(NamedTuple):
    """Coefficients are sorted by column. The fields from `sizes` to `blocks` are only hints."""

    rows: Ints
    columns: Ints
    values: Floats
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Mask
    sizes: Floats
    optional: Mask
    """Columns of which a plan uses few, so they can be priced in."""
    amounts: Mask
    """Columns that are amounts of material."""
    guessed: Mask
    """Amounts whose size is only a guess."""
    blocks: tuple[Ints, ...] = ()
    """Where recipes are weighed in steps: the columns of each recipe."""
    pools: tuple[Pool, ...] = ()
    cones: tuple[ConeConstraint, ...] = ()

    @staticmethod
    def empty() -> Matrix:
        ints, floats, mask = np.empty(0, np.int64), np.empty(0), np.empty(0, bool)
        return Matrix(ints, ints, floats, floats, floats, floats, floats, mask, floats, mask, mask, mask)

    @property
    def shared_pools(self) -> list[Pool]:
        return [pool for pool in self.pools if np.isfinite(self.row_upper[pool.row])]

    @property
    def is_plain(self) -> bool:
        """Whether it is an LP."""
        return not (self.integer.any() or self.pools or self.cones)

    @property
    def width(self) -> int:
        return len(self.lower)

    @property
    def height(self) -> int:
        return len(self.row_lower)

    def activity(self, values: Floats) -> Floats:
        return sums(self.rows, self.values * values[self.columns], self.height)

    def reduced_costs(self, cost: Floats, duals: Floats) -> Floats:
        return cost - sums(self.columns, self.values * duals[self.rows], self.width)

    def with_entries(self, rows: Ints, columns: Ints, values: Floats) -> Matrix:
        """Adds to the coefficients. Only the stretch of columns that it touches is sorted again."""
        start, end = np.searchsorted(
            self.columns, [columns.min(initial=self.width), columns.max(initial=-1) + 1]
        )
        end = max(start, end)
        keys = np.append(self.columns[start:end], columns) * self.height + np.append(
            self.rows[start:end], rows
        )
        order = np.argsort(keys, kind="stable")  # quick, since most are in order
        is_first = np.diff(keys[order], prepend=-1) != 0
        distinct = keys[order[is_first]]
        merged = sums(
            np.cumsum(is_first) - 1, np.append(self.values[start:end], values)[order], len(distinct)
        )
        new_columns, new_rows = np.divmod(distinct[merged != 0], self.height)
        return self._replace(
            rows=np.concatenate([self.rows[:start], new_rows, self.rows[end:]]),
            columns=np.concatenate([self.columns[:start], new_columns, self.columns[end:]]),
            values=np.concatenate([self.values[:start], merged[merged != 0], self.values[end:]]),
        )

    def with_rows(self, lower: Floats, upper: Floats) -> Matrix:
        """Adds empty rows."""
        return self._replace(
            row_lower=np.append(self.row_lower, lower), row_upper=np.append(self.row_upper, upper)
        )

    def with_linear_rows(self, lefts: Sequence[Linear], *, are_equations: bool) -> Matrix:
        """Adds the rows `left == 0`, or else `left <= 0`."""
        ends = np.array([-each.constant for each in lefts])
        rows = np.repeat(self.height + np.arange(len(ends)), [len(each.columns) for each in lefts])
        columns, weights, _ = zip(*lefts, strict=True)
        taller = self.with_rows(ends if are_equations else ends - np.inf, ends)
        return taller.with_entries(rows, np.concatenate(columns), np.concatenate(weights))

    def capped(self, weights: Floats, most: float) -> Matrix:
        """Adds the row `weights @ x <= most`."""
        columns = np.flatnonzero(weights)
        places = np.searchsorted(self.columns, columns, "right")
        return self.with_rows(np.array([-np.inf]), np.array([most]))._replace(
            rows=np.insert(self.rows, places, self.height),
            columns=np.insert(self.columns, places, columns),
            values=np.insert(self.values, places, weights[columns]),
        )

    def with_columns(self, sizes: Floats) -> Matrix:
        """Adds empty columns that are at least 0."""
        zeros = np.zeros(len(sizes))
        return self._replace(
            lower=np.append(self.lower, zeros),
            upper=np.append(self.upper, zeros + np.inf),
            integer=np.append(self.integer, zeros > 0),
            sizes=np.append(self.sizes, sizes),
            optional=np.append(self.optional, zeros > 0),
            amounts=np.append(self.amounts, zeros > 0),
            guessed=np.append(self.guessed, zeros > 0),
        )

    def without_rows(self, dropped: Mask | Ints) -> Matrix:
        """Frees the rows and keeps their numbering."""
        lower, upper = self.row_lower.copy(), self.row_upper.copy()
        lower[dropped], upper[dropped] = -np.inf, np.inf
        return self._replace(row_lower=lower, row_upper=upper)

    def without_integer_rows(self) -> Matrix:
        """A relaxation that is as small as the model would be with no integer columns."""
        return self.without_rows(self.rows[self.integer[self.columns]]).relaxed().linear_part()

    def with_whole_numbers(self, values: Floats) -> Matrix:
        """The LP that is left once they are fixed at these values, rounded."""
        whole = np.round(padded(values, self.width))
        return self.fixed(self.integer, whole).relaxed().with_forced_zeros().without_idle_rows()

    def without_choices(self) -> Matrix:
        """A tighter relaxation of the same size: each integer column is at its least, where that is best."""
        ends = np.where(self.values < 0, self.row_upper[self.rows], self.row_lower[self.rows])
        eased = self.rows[self.integer[self.columns] & np.isfinite(ends)]
        return self.without_rows(eased).fixed(self.integer, self.lower).relaxed().without_idle_rows()

    def without_idle_rows(self) -> Matrix:
        """Frees each row that the columns' own bounds keep within its ends."""
        least, most = self._reach()
        return self.without_rows((least >= self.row_lower) & (most <= self.row_upper))

    def keeping_entries(self, kept: Mask) -> Matrix:
        return self._replace(rows=self.rows[kept], columns=self.columns[kept], values=self.values[kept])

    def with_forced_zeros(self) -> Matrix:
        """Fixes at 0 what a row has no room for, such as the flows of a source that is not ordered."""
        least, _ = self._reach()
        is_shut = ((least == 0) & (self.row_upper == 0))[self.rows] & (self.values > 0)
        is_zero = np.zeros(self.width, bool)
        is_zero[self.columns[is_shut]] = True
        return self.fixed(is_zero & (self.lower == 0), self.lower)

    def _reach(self) -> tuple[Floats, Floats]:
        """The least and the most that each row can come to."""
        low, high = self.values * self.lower[self.columns], self.values * self.upper[self.columns]
        return sums(self.rows, np.minimum(low, high), self.height), sums(
            self.rows, np.maximum(low, high), self.height
        )

    def recession_cone(self) -> Matrix:
        """The directions in which the model is unbounded: the same rows, without their constants."""
        lower, upper, row_lower, row_upper = (
            np.where(np.isfinite(ends), 0.0, ends)
            for ends in (self.lower, self.upper, self.row_lower, self.row_upper)
        )
        return self.relaxed()._replace(
            lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper, pools=()
        )

    def linear_part(self) -> Matrix:
        return self._replace(pools=(), cones=())

    def keeping_rows(self, kept: Mask) -> Matrix:
        entries = kept[self.rows]
        return self._replace(
            rows=(np.cumsum(kept) - 1)[self.rows[entries]],
            columns=self.columns[entries],
            values=self.values[entries],
            row_lower=self.row_lower[kept],
            row_upper=self.row_upper[kept],
        )

    def fixed(self, chosen: Mask, values: Floats) -> Matrix:
        return self._replace(
            lower=np.where(chosen, values, self.lower), upper=np.where(chosen, values, self.upper)
        )

    def without_zero_columns(self) -> Matrix:
        """Empties the columns that are fixed at 0, and keeps their numbering."""
        return self.keeping_entries(((self.lower != 0) | (self.upper != 0))[self.columns])

    def relaxed(self) -> Matrix:
        return self._replace(integer=np.zeros(self.width, bool))

    def keeping(self, kept: Mask) -> Matrix:
        """Only these columns; the others are taken as 0."""
        # Several arrays are picked from sooner by number than by a mask.
        entries, columns = np.flatnonzero(kept[self.columns]), np.flatnonzero(kept)
        renumbered = np.cumsum(kept) - 1
        per_column = (
            self.lower,
            self.upper,
            self.integer,
            self.sizes,
            self.optional,
            self.amounts,
            self.guessed,
        )
        return Matrix(
            self.rows[entries],
            renumbered[self.columns[entries]],
            self.values[entries],
            self.row_lower,
            self.row_upper,
            *(array[columns] for array in per_column),  # type: ignore[arg-type]
        )


def padded(values: Floats, width: int, filler: float = 0.0) -> Floats:
    """The crisp columns come first in every model, so their values carry over from one to another."""
    return np.concatenate([values[:width], np.full(max(0, width - len(values)), filler)])


class Solution(NamedTuple):
    """Costs are always minimised. `values` is empty unless the status is optimal or feasible."""

    status: Status
    values: Floats = np.empty(0)
    bound: float = -np.inf
    """No solution costs less than this."""
    duals: Floats = np.empty(0)
    reduced: Floats = np.empty(0)
    """What one more of each column would add to the cost."""
    face: Matrix | None = None
    """The optimal face: the model restricted to its optima, with the integer columns fixed."""
    gap: float = 0.0
    is_relaxed: bool = False
    """It ignores the integer columns, and so can only guide a search."""

    @property
    def exists(self) -> bool:
        return self.status in ("optimal", "feasible")


def cheapest(solutions: Sequence[Solution], cost: Floats) -> Solution:
    found = [solution for solution in solutions if solution.exists]
    return min(found, key=lambda solution: float(cost @ solution.values), default=Solution("stopped"))


def attempt(
    solve: Callable[Arguments, Solution], *args: Arguments.args, **named: Arguments.kwargs
) -> Solution:
    """For a step that can be done without: if HiGHS fails on it, it counts as having found nothing."""
    try:
        return solve(*args, **named)
    except SolverError:
        return Solution("stopped")
