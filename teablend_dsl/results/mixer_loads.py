"""What is weighed into a mixer at one go, and what comes of it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from teablend_dsl.plant.aims import Limit
from teablend_dsl.plant.forms import COUNTS, OF_QUALITIES, MeasureKind
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.audit.measuring import Evaluator
from teablend_dsl.results.contents import Production
from teablend_dsl.results.limit_values import either_values, limit_values, ratio_values
from teablend_dsl.results.plan import Plan
from teablend_dsl.results.productions import production

_OF_A_RECIPE = (
    *OF_QUALITIES,
    *COUNTS,
    MeasureKind.SHARE,
    MeasureKind.CONTENT,
    MeasureKind.HELD,
    MeasureKind.USED,
)


class MixerLoad(NamedTuple):
    kind: Literal["batch", "part batch", "load"]
    times: int
    weights: Mapping[str, float]
    """As they are drawn, for one load."""
    finished: float
    planned: Production
    outcome: Plan
    """Of this blend and period alone, as if all that is planned were made by these weights."""
    is_as_planned: bool
    """Whether it is one of the loads that make the plan's amount."""
    problem: str = ""
    """Why the weights are not in whole steps."""


def recipe_rules(plant: Plant, blend: str) -> Plant:
    """The plant with only the limits that a recipe of this blend decides alone."""

    def decides(limits: Sequence[Limit]) -> bool:
        measures = [measure for limit in limits for measure in limit.measures()]
        kinds = {each.kind for each in measures} - {MeasureKind.MADE}
        is_of_one_period = len(plant.periods) == 1 or not any(limit.overall for limit in limits)
        is_its_own = all(each.product == blend for each in measures)
        return is_of_one_period and is_its_own and bool(kinds) and kinds <= {*_OF_A_RECIPE}

    return replace(
        plant,
        limits=tuple(each for each in plant.limits if decides([each])),
        disjunctions=tuple(each for each in plant.disjunctions if decides(each.limits)),
        watched=tuple(each for each in plant.watched if decides([each.ratio])),
    )


def concerning(plan: Plan, plant: Plant, made: Production) -> Plan:
    """One blend in one period, with every limit that names it, in its block or outside."""

    def names_it(limit: Limit) -> bool:
        named = (each.product for each in limit.measures() if each.place in (None, made.place))
        return not {made.key, made.name}.isdisjoint((limit.product, *named))

    spans = {each.span for each in plant.all_limits if names_it(each)}
    spans |= {each.span for each in plant.disjunctions if any(map(names_it, each.limits))}
    periods = (made.period, None)
    return replace(
        plan,
        products=(made,),
        mixes=(),
        tanks=tuple(each for each in plan.tanks if (each.key, each.period) == (made.key, made.period)),
        limits=tuple(
            each
            for each in plan.limits
            if each.period in periods and each.product_key in (made.key, None) and each.span in spans
        ),
        either=tuple(
            each
            for each in plan.either
            if each.period in periods and each.product_key in (made.key, None) and each.span in spans
        ),
        ratios=tuple(each for each in plan.ratios if each.period in periods and each.product_key == made.key),
    )


def with_recipe(planned: Plan, evaluator: Evaluator, period: int) -> Plan:
    """Reads anew all of `planned` that the evaluator's plant has rules for."""
    [old], rules = planned.products, evaluator.plant
    periods = (old.period, None)
    read = {each.span for each in rules.all_limits} | {each.span for each in rules.disjunctions}
    made = production(evaluator, rules.blends[old.key], period, 0.0, None)
    return replace(
        planned,
        products=(made,),
        limits=(
            *(each for each in limit_values(evaluator) if each.period in periods),
            *(each for each in planned.limits if each.span not in read),
        ),
        either=(
            *(each for each in either_values(evaluator) if each.period in periods),
            *(each for each in planned.either if each.span not in read),
        ),
        ratios=tuple(each for each in ratio_values(evaluator) if each.period in periods),
    )
