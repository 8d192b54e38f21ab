"""The fuzzy auxiliary model: the crisp rows, a satisfaction for each objective, and a method's own goal."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from teablend_dsl.diagnostics.phrases import literal
from teablend_dsl.formulation.algebra.builder import Builder
from teablend_dsl.formulation.algebra.keys import Key, Role
from teablend_dsl.formulation.algebra.linear import Linear, add, term
from teablend_dsl.formulation.algebra.program import Goal, Kind, Program
from teablend_dsl.formulation.compiled import CompiledModel
from teablend_dsl.plant.tradeoff import Bound, TradeOff

LAI_HWANG_DELTA = 0.01


class Ideal(NamedTuple):
    """An objective's best and worst value. `held` says that the two are the same but for rounding."""

    best: float
    worst: float
    held: bool
    caps: bool = True
    """Whether a plan must be no worse than `worst`."""

    def satisfaction(self, value: float) -> float:
        if self.held:
            return float(self.caps or math.isclose(value, self.best, rel_tol=1e-7, abs_tol=1e-9))
        return min(1.0, max(0.0, (self.worst - value) / (self.worst - self.best)))


def with_bounds(compiled: CompiledModel, bounds: Sequence[Bound]) -> Builder:
    builder = Builder(compiled.plant.span, compiled.program)
    goals = {goal.name: goal for goal in compiled.goals}
    for bound in bounds:
        label = ("bound", bound.objective, "max" if bound.sense == "<=" else "min")
        left, most = goals[bound.objective].expression, bound.value
        if compiled.denominator:
            left, most = left.minus(compiled.denominator.expression.times(most)), 0.0
        builder.row(label, left, bound.sense, most, f"the planner's bound: {bound}")
    return builder


def fuzzy(
    compiled: CompiledModel, ideals: Sequence[Ideal], trade_off: TradeOff, bounds: Sequence[Bound]
) -> tuple[Program, Goal]:
    builder = with_bounds(compiled, bounds)
    mus = {
        goal.name: _membership(builder, goal, ideal)
        for goal, ideal in zip(compiled.goals, ideals, strict=True)
    }
    expression = _method(builder, mus, trade_off, 0.0 if all(each.caps for each in ideals) else -math.inf)
    return builder.program(), Goal("satisfaction", True, expression)


def _fraction(builder: Builder, key: Key, lower: float = 0.0) -> Linear:
    return term(builder.column(key, Kind.NUMBER, lower=lower, upper=1.0))


def _membership(builder: Builder, goal: Goal, ideal: Ideal) -> Linear:
    lowest = 1.0 if ideal.held else 0.0 if ideal.caps else -math.inf
    mu = _fraction(builder, Key(Role.MU, detail=(goal.name,)), lowest)
    if ideal.held and not ideal.caps:
        return mu
    if ideal.held:
        left, note = goal.expression, f"objective {goal.name}: held at its best"
    else:
        left = add([goal.expression, mu.times(ideal.worst - ideal.best)])
        note = f"objective {goal.name}: mu is 1 at {literal(ideal.best)} and 0 at {literal(ideal.worst)}"
    builder.row(("membership", goal.name), left, ">=" if goal.maximize else "<=", ideal.worst, note)
    return mu


def _method(builder: Builder, mus: dict[str, Linear], trade_off: TradeOff, lowest: float) -> Linear:
    """`lowest` is the least that a satisfaction can be."""
    method, gamma, shares = trade_off.method, trade_off.gamma, trade_off.shares(len(mus))

    def weighted(parts: dict[str, Linear]) -> Linear:
        return add(part.times(share) for part, share in zip(parts.values(), shares, strict=True))

    if method == "weighted":
        return weighted(mus)
    least = _fraction(builder, Key(Role.LAMBDA_0), lowest)
    extras = {name: _fraction(builder, Key(Role.LAMBDA, detail=(name,))) for name in mus if method == "so"}
    for name, mu in mus.items():
        left = add([least, extras.get(name, Linear())]).minus(mu)
        builder.row(("least", name), left, "<=", note="lambda_0 is at most every satisfaction")
    if method == "maxmin":
        return least
    if method == "lh":
        return add([least, weighted(mus).times(LAI_HWANG_DELTA)])
    rest = (
        _priority(builder, mus, trade_off.floor, lowest) if method == "priority" else weighted(extras or mus)
    )
    return add([least.times(gamma), rest.times(1 - gamma)])


def _priority(builder: Builder, mus: dict[str, Linear], floor: float, lowest: float) -> Linear:
    first, last = next(iter(mus)), next(reversed(mus))
    lead = _fraction(builder, Key(Role.LAMBDA_1), lowest)
    builder.row(("first", first), lead.minus(mus[first]), "<=", note="lambda_1 follows the first objective")
    if floor or not lowest:
        builder.row(("floor", last), mus[last], ">=", floor, "the floor under the last objective")
    return lead
