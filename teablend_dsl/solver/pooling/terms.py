"""The bilinear terms of the shared mixes, and the linear rows that stand in for them.

Each term says part = share * draw. A plane touches that surface at one point. The envelope of McCormick
(1976) is the four planes at the corners of a box of shares and draws, and converges as the box shrinks.
"""

from typing import NamedTuple

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.highs.run import HighsModel
from teablend_dsl.solver.matrix import Matrix, Solution, attempt, padded
from teablend_dsl.solver.scaling import scale

_MANY = 500


class Box(NamedTuple):
    """The ends of every column."""

    lower: Floats
    upper: Floats


class Planes(NamedTuple):
    """Rows `part - share_at * draw - draw_at * share`: one for each term, or several such runs."""

    share_at: Floats
    draw_at: Floats
    lower: Floats
    upper: Floats


class Terms:
    def __init__(self, matrix: Matrix) -> None:
        self.pools = pools = matrix.shared_pools
        self.parts = np.concatenate([pool.parts.ravel() for pool in pools])
        self.shares = np.concatenate([np.repeat(pool.shares, len(pool.draws)) for pool in pools])
        self.draws = np.concatenate([np.tile(pool.draws, len(pool.shares)) for pool in pools])
        self.are_many = len(self.parts) > _MANY
        self.have_tanks = any(pool.is_by_score for pool in pools)
        self.is_share = np.zeros(matrix.width, bool)
        self.is_share[self.shares] = True

    def misses(self, values: Floats) -> Floats:
        misses: Floats = np.abs(values[self.parts] - values[self.shares] * values[self.draws])
        return misses

    def hold(self, values: Floats) -> bool:
        """Whether each mix has one recipe, up to rounding."""
        draws = values[self.draws]
        return bool((self.misses(values) <= 1e-9 * draws + 1e-13 * draws.max()).all())

    def with_true_shares(self, values: Floats) -> Floats:
        """The shares of what really goes into each mix. An idle mix keeps those that it has."""
        values = values.copy()
        for pool in self.pools:
            amounts = values[pool.parts[:, -1]]
            if pool.is_by_score:
                if (contents := values[pool.draws[-1]]) > 1e-9 * values[self.draws].max():
                    values[pool.shares] = np.clip(amounts / contents, 0.0, 1.0)
                continue
            if amounts.sum() <= 1e-9 * values[self.draws].max():
                amounts = values[pool.shares]
            amounts = np.where(amounts > 1e-10 * amounts.sum(), amounts, 0.0)
            values[pool.shares] = amounts / amounts.sum() if amounts.any() else 1 / len(amounts)
        return values

    def tangents(self, values: Floats) -> Planes:
        share, draw = values[self.shares], values[self.draws]
        return Planes(share, draw, -share * draw, -share * draw)

    def envelopes(self, box: Box) -> Planes:
        low, high, least, most = (ends[columns] for columns in (self.shares, self.draws) for ends in box)
        share, draw = np.concatenate([low, high, high, low]), np.concatenate([least, most, least, most])
        has_end, is_floor = np.isfinite(draw), np.arange(len(draw)) < 2 * len(low)
        draw = np.where(has_end, draw, 0.0)
        lower = np.where(has_end & is_floor, -share * draw, -np.inf)
        return Planes(share, draw, lower, np.where(has_end & ~is_floor, -share * draw, np.inf))

    def added(self, matrix: Matrix, planes: Planes) -> Matrix:
        """The model with these rows in place of its terms."""
        count = len(planes.lower)
        return (
            matrix._replace(pools=())
            .with_rows(planes.lower, planes.upper)
            .with_entries(
                np.tile(matrix.height + np.arange(count), 3),
                np.concatenate([np.resize(each, count) for each in (self.parts, self.draws, self.shares)]),
                np.concatenate([np.ones(count), -planes.share_at, -planes.draw_at]),
            )
        )


def with_recipes_held(matrix: Matrix, values: Floats) -> Matrix:
    """The model with each shared mix made as in this solution, which leaves no term bilinear."""
    if not matrix.shared_pools:
        return matrix._replace(pools=())
    terms = Terms(matrix)
    values = terms.with_true_shares(padded(values, matrix.width))
    planes = terms.tangents(np.where(terms.is_share, values, 0.0))
    return terms.added(matrix.fixed(terms.is_share, values), planes)


class EnvelopeLp:
    """One run of HiGHS on the model's LP, whose planes and box change from one solve to the next."""

    def __init__(self, matrix: Matrix, cost: Floats, terms: Terms, planes: Planes, clock: Clock) -> None:
        self._terms, self._planes, self._first = terms, planes, matrix.height
        scaled = scale(matrix.relaxed(), cost)
        self._scaled, self._factors = scaled, 1 / np.resize(scaled.columns[terms.parts], len(planes.lower))
        whole = terms.added(matrix.relaxed(), planes)
        rows = np.append(scaled.rows, self._factors)
        inner = whole._replace(
            values=whole.values * rows[whole.rows] * scaled.columns[whole.columns],
            row_lower=whole.row_lower * rows,
            row_upper=whole.row_upper * rows,
        )
        self._run = HighsModel(
            inner, scaled.cost, clock, presolve="off", solver="ipx" if terms.are_many else "simplex"
        )

    def cap(self, row: int, most: float) -> None:
        self._run.bound_rows(np.array([row]), np.array([-np.inf]), np.array([most * self._scaled.rows[row]]))

    def extreme(self, column: int, way: float) -> Solution:
        """The most of a column for `way` 1, and the least for -1, in a model with no cost."""
        self._run.highs.changeColCost(column, -way)
        found = attempt(self._run.solve, retries=False)
        self._run.highs.changeColCost(column, 0.0)
        return found._replace(values=found.values * self._scaled.columns) if found.exists else found

    def solve(self, planes: Planes, box: Box) -> Solution:
        old, terms, units = self._planes, self._terms, self._scaled.columns
        for columns, before, now in (
            (terms.draws, old.share_at, planes.share_at),
            (terms.shares, old.draw_at, planes.draw_at),
        ):
            rows = np.flatnonzero(before != now)
            moved = columns[rows % len(columns)]
            self._run.change_entries(
                self._first + rows, moved, -now[rows] * units[moved] * self._factors[rows]
            )
        rows = np.flatnonzero((old.lower != planes.lower) | (old.upper != planes.upper))
        factors = self._factors[rows]
        self._run.bound_rows(self._first + rows, planes.lower[rows] * factors, planes.upper[rows] * factors)
        self._run.bound_columns(box.lower / units, box.upper / units)
        self._planes = planes
        found = attempt(self._run.solve)
        self._run.set(solver="simplex")
        if not found.exists:
            return found
        values = np.clip(found.values * units, box.lower, box.upper)
        return Solution(found.status, values, found.bound / self._scaled.cost_factor)
