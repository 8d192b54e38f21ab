"""The smallest change to one statement that gives the whole model a plan."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product
from typing import TypeAlias

import numpy as np

from teablend_dsl.explain.drifts import moved
from teablend_dsl.explain.trials import Trials
from teablend_dsl.formulation.program import Rule, Statement
from teablend_dsl.plant.stated import Series
from teablend_dsl.solver.clock import OutOfTimeError
from teablend_dsl.solver.matrix import Matrix
from teablend_dsl.solver.solve import solve

# How far each of the statement's numbers rises: one entry, or one for each period of a list.
Changes: TypeAlias = list[float]
_PRECISION = 1e-7
_LOTS_TRIED = 60


class UnknownRepairError(Exception):
    """Some number might give a plan, but none of those tried does."""


def repair(trials: Trials, statement: Statement) -> Series | None:
    """The new numbers, in the fewest digits with which a trial finds a plan."""
    if not trials.has_plan(trials.matrix.without_rows(np.array(trials.rows[statement]))):
        return None
    mender = _Mender(trials, statement)
    if statement.kind is Rule.LOT:
        return mender.new_lot()
    if statement.kind is Rule.LIFE:
        return _longer_life(trials, statement)
    if statement.kind is Rule.STEP:
        return (0.0,) * len(mender.old)
    if statement.kind in (Rule.SURPLUS, Rule.RECIPE, Rule.SHARING):
        return ()  # it has no number, so the repair is to give it up
    for changes in mender.candidates():
        for digits, outward in product((5, 7, 9, 13), (False, True)):
            new = tuple(
                _rounded(old, change, digits, outward)
                for old, change in zip(mender.old, changes, strict=True)
            )
            allowed = min(new) > 0 if statement.curve else statement.kind is Rule.LIMIT or min(new) >= 0
            if allowed and trials.has_plan(
                mender.changed([a - b for a, b in zip(new, mender.old, strict=True)])
            ):
                return new
    return None


def _longer_life(trials: Trials, statement: Statement) -> Series | None:
    material = trials.crisp.plant.materials[statement.owner]
    assert material.storage and material.storage.life
    for life in range(int(statement.values[0]) + 1, len(statement.values) + 1):
        longer = material.storage.life._replace(values=(float(life),) * len(statement.values))
        if trials.has_plan_with([replace(material, storage=material.storage._replace(life=longer))]):
            return (float(life),)
    return None


def _rounded(old: float, change: float, digits: int, outward: bool) -> float:
    new = old + change
    if not change or abs(new) < 1e-6 * abs(change):
        return new if not change else 0.0
    # Enough digits for the change too, or a small one would be lost in the rounding.
    step = 10.0 ** (math.floor(math.log10(min(abs(new), 10 * abs(change)))) + 1 - digits)
    way = math.copysign(1.0, change)
    return float(f"{way * math.ceil(way * new / step - (0.0 if outward else 0.5)) * step:.15g}")


class _Mender:
    def __init__(self, trials: Trials, statement: Statement) -> None:
        self._trials, self._statement, self._rows = trials, statement, trials.rows[statement]
        self._drifts = trials.drifts.get(statement, [])
        self._own = [drift for drift in self._drifts if drift.row in self._rows]
        self.old = statement.values if statement.listed else statement.values[:1]

    def _slot(self, period: int | None) -> int:
        return period or 0 if self._statement.listed else 0

    def changed(self, changes: Changes) -> Matrix:
        return moved(
            self._trials.matrix, self._drifts, {d.period: changes[self._slot(d.period)] for d in self._drifts}
        )

    def candidates(self) -> Iterator[Changes]:
        if not any(len(drift.change.columns) for drift in self._own):
            yield from self._elastic()
        ways = {"<=": [1.0], ">=": [-1.0], "==": [-1.0, 1.0]}[self._statement.sense]
        found = [changes for way in ways if (changes := self._searched(way))]
        yield from sorted(found, key=lambda changes: sum(map(abs, changes)))

    def new_lot(self) -> Series:
        """A lot must divide what is bought, so the sizes to try are those amounts over a whole number."""
        matrix = self._trials.matrix
        free = matrix.without_rows(np.array(self._rows))
        plans = [
            free,
            *(self._eased(changes, way) for way in (1.0, -1.0) if (changes := self._searched(way))),
        ]
        sizes: set[Series] = set()
        for plan in (solve(each, np.zeros(matrix.width), self._trials.clock) for each in plans):
            if plan.exists:
                bought = matrix.activity(np.where(matrix.integer, 0.0, plan.values))[self._rows].tolist()
                sizes.update(self._divisors(bought))
        nearest = sorted(sizes, key=lambda new: sum(abs(a - b) for a, b in zip(new, self.old, strict=True)))
        for new in nearest[:_LOTS_TRIED]:
            if self._trials.has_plan(self.changed([a - b for a, b in zip(new, self.old, strict=True)])):
                return new
        raise UnknownRepairError

    def _divisors(self, bought: list[float]) -> Iterator[Series]:
        def near(amount: float, old: float, more: int) -> float:
            if math.isclose(amount, short := float(f"{amount:.5g}"), rel_tol=_PRECISION):
                amount = short  # the search ends a hair beyond a round amount
            return float(f"{amount / max(1, round(amount / old) + more):.13g}") if amount > 0 else old

        for more in range(-_LOTS_TRIED // 2, _LOTS_TRIED // 2):
            if self._statement.listed:
                yield tuple(near(amount, old, more) for amount, old in zip(bought, self.old, strict=True))
            else:
                yield from ((near(amount, self.old[0], more),) for amount in bought)

    def _elastic(self) -> Iterator[Changes]:
        """Where the number stands alone on the right of its rows, one solve finds the least change."""
        matrix, slots = self._trials.matrix, len(self.old)
        size = (
            max(
                *map(abs, self.old),
                self._trials.crisp.flows.usual_amount * (self._statement.kind is not Rule.LIMIT),
            )
            or 1.0
        )
        rows = np.array([drift.row for drift in self._own])
        rises = matrix.width + np.array([self._slot(drift.period) for drift in self._own])
        gains = np.array([drift.change.constant for drift in self._own])
        elastic = matrix.with_columns(np.full(2 * slots, size))
        elastic = elastic.with_entries(
            np.tile(rows, 2), np.append(rises, rises + slots), np.append(gains, -gains)
        )
        if self._statement.kind is not Rule.LIMIT:
            elastic.upper[-slots:] = self.old
        found = solve(elastic, np.append(np.zeros(matrix.width), np.ones(2 * slots)), self._trials.clock)
        if found.status in ("stopped", "feasible"):
            raise OutOfTimeError
        if found.exists:
            changes = found.values[-2 * slots : -slots] - found.values[-slots:]
            yield (changes * (np.abs(changes) > 1e-11 * size)).tolist()

    def _searched(self, way: float) -> Changes | None:
        """Eases all the numbers until there is a plan, then takes each back as far as it will go."""
        size = max(map(abs, self.old)) or 1e-3

        def eased(amounts: Changes) -> bool:
            return self._trials.has_plan(self._eased([way * amount for amount in amounts], way))

        floors = [old if way < 0 and self._statement.kind is not Rule.LIMIT else math.inf for old in self.old]
        tries = ([min(size * 4.0**power, most) for most in floors] for power in range(-3, 16))
        amounts = next((amounts for amounts in _without_repeats(tries) if eased(amounts)), None)
        for slot in range(len(self.old)) if amounts else ():
            assert amounts
            before, after = amounts[:slot], amounts[slot + 1 :]
            amounts[slot] = _least(lambda amount: eased([*before, amount, *after]), amounts[slot])  # noqa: B023
        return [way * amount for amount in amounts] if amounts else None

    def _eased(self, changes: Changes, way: float) -> Matrix:
        """An equation becomes the band from the old number to the new, so that easing never loses a plan."""
        matrix, base = self.changed(changes), self._trials.matrix
        if self._statement.sense != "==" or self._statement.kind is Rule.DEMAND:
            return matrix
        lower, upper = matrix.row_lower.copy(), matrix.row_upper.copy()
        (lower if way > 0 else upper)[self._rows] = -way * np.inf
        matrix = matrix._replace(row_lower=lower, row_upper=upper)
        for row in self._rows:
            weights = np.zeros(base.width)
            weights[base.columns[base.rows == row]] = base.values[base.rows == row]
            matrix = matrix.capped(-way * weights, -way * float(base.row_upper[row]))
        return matrix


def _without_repeats(tries: Iterator[Changes]) -> Iterator[Changes]:
    last = None
    for amounts in tries:
        if amounts != last:
            yield (last := amounts)


def _least(works: Callable[[float], bool], enough: float) -> float:
    low, high = 0.0, enough
    if works(low):
        return low
    while high - low > _PRECISION * high and high > 1e-12 * enough:
        middle = (low + high) / 2
        low, high = (low, middle) if works(middle) else (middle, high)
    return high
