"""The smallest change to one statement that gives the whole model a plan.

Moving the number within the rows proposes a change quickly. It is offered only if the model, edited and
compiled anew, has a plan. If not, the search is repeated on the edited model itself.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import islice, product
from typing import NamedTuple, TypeAlias

import numpy as np

from teablend_dsl.diagnostics.deadline import OutOfTimeError
from teablend_dsl.explain.derivatives import moved
from teablend_dsl.explain.trials import Trials
from teablend_dsl.formulation.algebra.program import Rule, Statement
from teablend_dsl.plant.edits import Edit
from teablend_dsl.plant.forms import Measure, MeasureKind
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.stated import Series
from teablend_dsl.solver.matrix import Matrix
from teablend_dsl.solver.solve import solve

# How far each of the statement's numbers rises: one entry, or one for each period of a list.
Changes: TypeAlias = list[float]
_PRECISION = 1e-7
_LOTS_TRIED = 60
# Of a demand. Past this, the repair is a smaller order, and not a wider miss.
_A_LITTLE = 0.1


class UnknownRepairError(Exception):
    """Some number might give a plan, but none of those tried does."""


class ProposedRepair(NamedTuple):
    new: Series
    within: float | None = None
    """If the demand stays, and is given this `within`. `new` is then the amount that can be made."""


def repair(trials: Trials, statement: Statement, blames_steps: bool) -> ProposedRepair | None:
    """None if no change to this statement is enough."""
    if statement.kind is Rule.HEEL or not trials.has_plan(
        trials.matrix.without_rows(np.array(trials.rows[statement]))
    ):
        return None
    if statement.kind in (Rule.SURPLUS, Rule.RECIPE, Rule.KEEP, Rule.SHARING, Rule.COMMITMENT):
        return ProposedRepair(())  # it has no number, so the repair is to give it up
    search = _RepairSearch(trials, statement)
    tries: Iterable[Series] = search.proposals()
    if statement.kind is Rule.LOT:
        tries = search.lots()
    elif statement.kind is Rule.LIFE:
        tries = ((float(life),) for life in range(int(statement.values[0]) + 1, len(statement.values) + 1))
    elif statement.kind is Rule.STEP:
        tries = [(0.0,) * len(search.old)]
    is_doubtful = statement.kind is Rule.LOT
    for new in tries:
        within = _within(trials.compiled.plant, statement, new, blames_steps)
        if within and trials.has_plan_after(search.edit((within,))._replace(is_within=True)):
            return ProposedRepair(new, within)
        if search.works(new):
            return ProposedRepair(new)
        is_doubtful = statement.kind not in (Rule.LIFE, Rule.STEP)
    if is_doubtful and statement.kind is not Rule.LOT and (found := search.by_editing()):
        return ProposedRepair(found)
    if is_doubtful:
        raise UnknownRepairError
    return None


def _within(plant: Plant, demand: Statement, new: Series, blames_steps: bool) -> float | None:
    """A trial moves the amount made and not the batches, which is what `within` does."""
    if demand.kind is not Rule.DEMAND:
        return None
    made, *elsewhere = plant.covered(Measure(MeasureKind.MADE, product=plant.stated_name(demand.owner)))
    if elsewhere or not (
        made.fixed and any(made.step_of(plant.materials[name]) for name in made.ingredients)
    ):
        return None
    blend, needed = plant.asking(demand.owner), 0.0
    for period, (before, after) in enumerate(zip(demand.values, new, strict=False)):
        had = max(blend.within.under[period], blend.within.over[period]) if blend.within else 0.0
        is_relative = blend.within and blend.within.is_relative and before
        miss = had + abs(after - before) * (1 + had / before if is_relative else 1.0)
        if before and (miss >= before or (miss > _A_LITTLE * before and not blames_steps)):
            return None
        needed = max(needed, miss)
    if not (needed and (blames_steps or made.batch)):
        return None
    step = 10.0 ** (math.floor(math.log10(needed)) - 2)
    return float(f"{math.ceil(needed / step - 1e-9) * step:.3g}")


def _rounded(old: float, change: float, digits: int, outward: bool) -> float:
    new = old + change
    if not change or abs(new) < 1e-6 * abs(change):
        return new if not change else 0.0
    # Enough digits for the change too, or a small one would be lost in the rounding.
    step = 10.0 ** (math.floor(math.log10(min(abs(new), 10 * abs(change)))) + 1 - digits)
    way = math.copysign(1.0, change)
    return float(f"{way * math.ceil(way * new / step - (0.0 if outward else 0.5)) * step:.15g}")


class _RepairSearch:
    def __init__(self, trials: Trials, statement: Statement) -> None:
        self._trials, self._statement, self._rows = trials, statement, trials.rows[statement]
        self._derivatives = trials.derivatives.get(statement, [])
        self._own = [derivative for derivative in self._derivatives if derivative.row in self._rows]
        self.old = statement.values if statement.listed else statement.values[:1]

    def _slot(self, period: int | None) -> int:
        return period or 0 if self._statement.listed else 0

    def changed(self, changes: Changes) -> Matrix:
        return moved(
            self._trials.matrix,
            self._derivatives,
            {d.period: changes[self._slot(d.period)] for d in self._derivatives},
        )

    def edit(self, new: Series) -> Edit:
        statement = self._statement
        written = tuple(value + statement.done for value in new)
        values = written if len(new) > 1 else written * len(statement.values)
        subject = statement.limit and statement.limit.subject
        return Edit(statement.span, statement.sense, values, subject, scenario=statement.scenario)

    def works(self, new: Series) -> bool:
        if not self._statement.span.line:  # `--without` wrote it, so there is no number to edit
            return self._works_in_rows(new)
        return self._trials.has_plan_after(self.edit(new))

    def _works_in_rows(self, new: Series) -> bool:
        return self._trials.has_plan(self.changed([a - b for a, b in zip(new, self.old, strict=True)]))

    def proposals(self) -> Iterator[Series]:
        if not any(len(derivative.change.columns) for derivative in self._own):
            for changes in self._elastic():
                yield from islice(filter(self._works_in_rows, self._roundings(changes)), 2)
        for changes in self._each_way(self._is_eased_enough, _PRECISION):
            yield from islice(filter(self._works_in_rows, self._roundings(changes)), 2)

    def by_editing(self) -> Series | None:
        def is_enough(changes: Changes, way: float) -> bool:
            new = tuple(old + change for old, change in zip(self.old, changes, strict=True))
            return self._is_allowed(new) and self.works(new)

        found = (new for changes in self._each_way(is_enough, 1e-5) for new in self._roundings(changes))
        return next(filter(self.works, found), None)

    def _roundings(self, changes: Changes) -> Iterator[Series]:
        """The new numbers, in the fewest digits first."""
        if self._trials.matrix.cones:
            # Cuts meet a cone only to a tolerance, so a plan on its very edge is not found every time.
            changes = [change * (1 + 1e-4) for change in changes]
        found = (
            tuple(
                _rounded(old, change, digits, outward) for old, change in zip(self.old, changes, strict=True)
            )
            for digits, outward in product((5, 7, 9, 13), (False, True))
        )
        return filter(self._is_allowed, dict.fromkeys(found))

    def _is_allowed(self, new: Series) -> bool:
        return min(new) > 0 if self._statement.curve else self._statement.kind is Rule.LIMIT or min(new) >= 0

    def _each_way(self, is_enough: Callable[[Changes, float], bool], precision: float) -> list[Changes]:
        ways = {"<=": [1.0], ">=": [-1.0], "==": [-1.0, 1.0]}[self._statement.sense]
        found = [changes for way in ways if (changes := self._searched(way, is_enough, precision))]
        return sorted(found, key=lambda changes: sum(map(abs, changes)))

    def _is_eased_enough(self, changes: Changes, way: float) -> bool:
        return self._trials.has_plan(self._eased(changes, way))

    def lots(self) -> Iterator[Series]:
        """A lot must divide what is bought, so the sizes to try are those amounts over a whole number."""
        matrix = self._trials.matrix
        free = matrix.without_rows(np.array(self._rows))
        plans = [
            free,
            *(
                self._eased(changes, way)
                for way in (1.0, -1.0)
                if (changes := self._searched(way, self._is_eased_enough, _PRECISION))
            ),
        ]
        sizes: set[Series] = set()
        for plan in (solve(each, np.zeros(matrix.width), self._trials.clock) for each in plans):
            if plan.exists:
                bought = matrix.activity(np.where(matrix.integer, 0.0, plan.values))[self._rows].tolist()
                sizes.update(self._divisors(bought))
        nearest = sorted(sizes, key=lambda new: sum(abs(a - b) for a, b in zip(new, self.old, strict=True)))
        return filter(self._works_in_rows, nearest[:_LOTS_TRIED])

    def _divisors(self, bought: list[float]) -> Iterator[Series]:
        def near(amount: float, old: float, more: int) -> float:
            if math.isclose(amount, short := float(f"{amount:.5g}"), rel_tol=_PRECISION):
                amount = short  # the search ends just beyond a round amount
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
                self._trials.compiled.flows.usual_amount * (self._statement.kind is not Rule.LIMIT),
            )
            or 1.0
        )
        rows = np.array([derivative.row for derivative in self._own])
        rises = matrix.width + np.array([self._slot(derivative.period) for derivative in self._own])
        gains = np.array([derivative.change.constant for derivative in self._own])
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

    def _searched(
        self, way: float, is_enough: Callable[[Changes, float], bool], precision: float
    ) -> Changes | None:
        """Eases all the numbers until there is a plan, then bisects each back as far as it will go."""
        size = max(map(abs, self.old)) or 1e-3

        def eased(amounts: Changes) -> bool:
            return is_enough([way * amount for amount in amounts], way)

        floors = [old if way < 0 and self._statement.kind is not Rule.LIMIT else math.inf for old in self.old]
        tries = ([min(size * 4.0**power, most) for most in floors] for power in range(-3, 16))
        amounts = next((amounts for amounts in _without_repeats(tries) if eased(amounts)), None)
        for slot in range(len(self.old)) if amounts else ():
            assert amounts
            before, after = amounts[:slot], amounts[slot + 1 :]
            amounts[slot] = _least(lambda amount: eased([*before, amount, *after]), amounts[slot], precision)  # noqa: B023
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


def _least(works: Callable[[float], bool], enough: float, precision: float) -> float:
    low, high = 0.0, enough
    if works(low):
        return low
    while high - low > precision * high and high > 1e-12 * enough:
        middle = (low + high) / 2
        low, high = (low, middle) if works(middle) else (middle, high)
    return high
