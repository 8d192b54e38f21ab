"""The warnings on a plan that is not proved optimal."""

import math
from collections.abc import Sequence
from dataclasses import replace
from importlib.util import find_spec

from teablend_dsl.diagnostics import Code, Diagnostic, warning
from teablend_dsl.diagnostics.phrases import figure, percent, with_unit
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.plan import Plan
from teablend_dsl.solver.clock import Clock, Stop
from teablend_dsl.solver.gaps import DEFAULT_GAP


def for_a_proof(clock: Clock, gap: float) -> str:
    """The remedy for what did end the search."""
    remedy = "allow more `--time-limit`, and avoid extreme numbers such as a price of 1e10"
    if DEFAULT_GAP < gap <= clock.gap:
        remedy = "leave out `--gap`, at which the search stopped"
    elif DEFAULT_GAP < gap < math.inf and clock.stop is not Stop.TIME:
        return "Every rule of the model is met. To search on, give it more time, as in `--time-limit 120`."
    elif DEFAULT_GAP < gap < math.inf:
        remedy = "allow more `--time-limit`. To stop sooner, accept such a gap with `--gap`"
    return f"Every rule of the model is met. For a proof, {remedy}."


def not_proved(gap: float, clock: Clock) -> Diagnostic:
    how_far = f": its gap is {percent(gap)}" if gap < math.inf else ""
    if gap <= DEFAULT_GAP:
        how_far = ": it is best for its first aim, and another plan may tie there and do better on the rest"
    message = f"this plan is not proved optimal{how_far}"
    return warning(Code.NOT_PROVED, None, message, for_a_proof(clock, gap))


def with_its_worth(doubt: Diagnostic, plan: Plan, plant: Plant) -> Diagnostic:
    """Says what the gap could come to in money, and what would make the search quicker."""
    goals = [each for each in plant.objectives if each.is_money and not each.denominator]
    if goals and plan.gap is not None and DEFAULT_GAP < plan.gap < 1:
        goal, found = goals[0], plan.objectives[goals[0].name]
        lead = plan.settings.get("objective", None if plan.settings else goal.name)
        if lead == goal.name:
            # The gap is a part of the larger of the value and its bound.
            is_larger = (found.value > 0) != goal.maximize
            most = abs(found.value) * plan.gap / (1 if is_larger else 1 - plan.gap)
            worth = f"No plan is better by more than {_money(most, plant)}."
            doubt = replace(doubt, hint=f"{worth} {doubt.hint}")
        elif lead is None and found.satisfaction and found.best is not None and found.worst is not None:
            about = plan.gap * found.satisfaction * abs(found.worst - found.best)
            doubt = replace(doubt, hint=f"The gap is worth about {_money(about, plant)}. {doubt.hint}")
    if plant.tanks and find_spec("pyscipopt") is None:
        return replace(
            doubt,
            hint=f"{doubt.hint} Tanks are proved far sooner with the extra `teablend[tanks]` installed.",
        )
    return doubt


def _money(amount: float, plant: Plant) -> str:
    """Rounded up, to three digits."""
    step = 10.0 ** (math.floor(math.log10(amount)) - 2) if amount else 1.0
    return with_unit(figure(math.ceil(amount / step) * step), plant.settings.currency)


def some_not_proved(plans: Sequence[Plan], clock: Clock) -> Diagnostic:
    gap = max(math.inf if plan.gap is None else plan.gap for plan in plans)
    message = "some of these plans are not proved optimal"
    return warning(Code.NOT_PROVED, None, message, for_a_proof(clock, gap))
