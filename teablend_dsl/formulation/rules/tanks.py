"""Tanks, and the mixes that draw on them. Each has one column for each of its scores in each period.

A recipe would need a share for every source and every period that it was added in. Scores do not grow in
number: this is the p formulation of the pooling problem, over time (Kolodziej, Grossmann, Furman and Sawaya,
2013). What each outflow takes of a score is that score times the outflow, which is left to the solver.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Ints
from teablend_dsl.formulation.algebra.keys import Key, Role
from teablend_dsl.formulation.algebra.linear import Linear, add, term
from teablend_dsl.formulation.algebra.program import Kind, Pool, Rule, Statement
from teablend_dsl.formulation.network.partial import PartialProgram
from teablend_dsl.plant.blends import Blend, Tank


class Trait(NamedTuple):
    """What blends in a straight line: a quality's index, or the part that comes from some materials."""

    name: str
    added: Callable[[Blend, int], Linear]
    """Its total in what a blend draws in a period."""
    ends: Callable[[Blend, int], tuple[float, float] | None]
    """The least and the most of it in a unit of that. None if nothing can be drawn."""
    of_heel: Callable[[Tank], float]
    ageing: Callable[[Tank, int], float]


class _Mixed(NamedTuple):
    """One trait of one mix in one period. It is `least` plus `spread` times the score column."""

    least: float
    spread: float
    score: int | None
    parts: Ints


class _Vessel(NamedTuple):
    outflows: dict[str | None, int]
    """The finished amount that each user makes of it. None is the closing stock."""
    drawn: list[float]
    contents: int
    row: int
    implied: list[int]


class Tanks:
    def __init__(self, partial: PartialProgram, one_column: Callable[[Linear, Key, float], int]) -> None:
        self._partial, self._plant, self._one_column = partial, partial.plant, one_column
        self._vessels: dict[tuple[str, int], _Vessel] = {}
        self._mixed: dict[tuple[str, str], list[_Mixed]] = {}
        """By mix and trait, for each period."""
        self._carried: dict[tuple[str, int], Linear] = {}
        self._stock: dict[tuple[str, int], Linear] = {}

    def note_balance(self, tank: str, period: int, carried: Linear, stock: Linear) -> None:
        self._carried[tank, period], self._stock[tank, period] = carried, stock

    def contents(self, mix: str, period: int) -> Linear:
        return add([self._carried.get((mix, period), Linear()), self._partial.flows.finished(mix, period)])

    def held(self, trait: Trait, mix: Blend, period: int) -> Linear:
        """The total in its contents."""
        return self._total(trait, mix, period, -1)

    def drawn(self, trait: Trait, mix: Blend, user: str | None, period: int) -> Linear:
        """The total in what a user makes of it, before any recovery."""
        return self._total(trait, mix, period, list(self._vessel(mix, period).outflows).index(user))

    def ends(self, trait: Trait, mix: Blend, period: int) -> tuple[float, float]:
        mixed = self._of(trait, mix)[period]
        return mixed.least, mixed.least + mixed.spread

    def _total(self, trait: Trait, mix: Blend, period: int, outflow: int) -> Linear:
        mixed, vessel = self._of(trait, mix)[period], self._vessel(mix, period)
        least = term([*vessel.outflows.values(), vessel.contents][outflow], mixed.least)
        return least if mixed.score is None else add([least, term(int(mixed.parts[outflow]), mixed.spread)])

    def _vessel(self, mix: Blend, period: int) -> _Vessel:
        if (key := (mix.name, period)) in self._vessels:
            return self._vessels[key]
        partial, flows, name = self._partial, self._partial.flows, mix.name
        size, users = (
            flows.sizes.of_blend(name, period),
            [user for user, each in self._plant.blends.items() if name in each.ingredients],
        )
        outflows: dict[str | None, int] = {
            user: self._one_column(
                flows.finished_from(name, user, period), Key(Role.DRAW, period, name, user), size
            )
            for user in users
        }
        drawn = [float(flows.used(name, period, user).weights[0]) for user in users]
        if mix.tank:
            outflows[None] = int(self._stock[key].columns[0])
            drawn.append(1.0)
        contents = self._one_column(self.contents(name, period), Key(Role.CONTENTS, period, name), size)
        # This row follows from the balance. Without it, a conflict takes the contents to be unmixed.
        left = Linear(np.array([*outflows.values(), contents]), np.array([*drawn, -1.0]))
        statement = Statement(Rule.HEEL if mix.tank else Rule.SHARING, name, "==", mix.span, (), listed=False)
        label, note = ("mixed", name, *partial.when(period)), f"mix {name}: all that it holds is mixed"
        row = partial.builder.row(label, left, "==", 0.0, note, statement, period, derivative=None)
        self._vessels[key] = _Vessel(outflows, drawn, contents, row, [row])
        return self._vessels[key]

    def _of(self, trait: Trait, mix: Blend) -> list[_Mixed]:
        if (key := (mix.name, trait.name)) not in self._mixed:
            found = self._mixed[key] = []
            for period in self._plant.periods:  # each rests on the one before
                found.append(self._mix(trait, mix, period))
        return self._mixed[key]

    def _heel(self, trait: Trait, mix: Blend, period: int) -> tuple[Linear, Sequence[float]]:
        """The total in what is carried in, and its ends in a unit of that."""
        tank, parent = mix.tank, self._plant.timeline.parent(period)
        if not tank or (parent is None and not tank.storage.opening_stock):
            return Linear(), ()
        carried = self._carried[mix.name, period]
        if parent is None:
            return carried.times(trait.of_heel(tank)), [trait.of_heel(tank)]
        kept, aged = (
            self.drawn(trait, mix, None, parent).times(1 - tank.storage.loss),
            trait.ageing(tank, period),
        )
        return add([kept, carried.times(aged)]), [each + aged for each in self.ends(trait, mix, parent)]

    def _mix(self, trait: Trait, mix: Blend, period: int) -> _Mixed:
        partial, builder, vessel = self._partial, self._partial.builder, self._vessel(mix, period)
        heel, ends = self._heel(trait, mix, period)
        ends = [*ends, *(trait.ends(mix, period) or ())] or [0.0]
        least, spread = min(ends), max(ends) - min(ends)
        if spread <= 1e-12 * abs(least):
            return _Mixed(least, 0.0, None, np.empty(0, np.int64))
        key, note = (
            Key(Role.SCORE, period, mix.name, detail=(trait.name,)),
            f"mix {mix.name}: its {trait.name}",
        )
        score, size = (
            builder.column(key, Kind.NUMBER, upper=1.0),
            partial.flows.sizes.of_blend(mix.name, period),
        )
        keys = [
            key._replace(role=Role.SCORED, via=(user or "stock",)) for user in (*vessel.outflows, "contents")
        ]
        parts = builder.columns(keys, Kind.AMOUNT, size)
        held = add([term(vessel.contents, least), term(int(parts[-1]), spread)])
        builder.row(
            partial.label("filled", key), held.minus(add([heel, trait.added(mix, period)])), "==", note=note
        )
        onward = Linear(parts, np.array([*vessel.drawn, -1.0]))
        vessel.implied.append(builder.row(partial.label("onward", key), onward, "==", note=note))
        for own, part, outflow in zip(keys, parts.tolist(), vessel.outflows.values(), strict=False):
            vessel.implied.append(
                builder.row(partial.label("within", own), term(part).minus(term(outflow)), "<=", note=note)
            )
        return _Mixed(least, spread, score, parts)

    def add_pools(self) -> None:
        """Once no more traits will be asked for. With one outflow, nothing is bilinear."""
        for (name, period), vessel in self._vessels.items():
            own = [
                each[period]
                for (mix, _), each in self._mixed.items()
                if mix == name and each[period].score is not None
            ]
            if own and len(vessel.outflows) > 1:
                scores, parts = np.array([each.score for each in own]), np.array([each.parts for each in own])
                draws = np.array([*vessel.outflows.values(), vessel.contents])
                self._partial.builder.pools.append(
                    Pool(scores, draws, parts, vessel.row, np.array(vessel.implied), is_by_score=True)
                )
