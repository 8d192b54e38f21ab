"""Holds a plan against the checked model. A plan that fails is the solver's failure, never an answer."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from teablend_dsl.diagnostics import Span
from teablend_dsl.diagnostics.phrases import exact
from teablend_dsl.plant.aims import Disjunction, Objective, Side
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.audit.bounded import Bounded
from teablend_dsl.results.audit.bounds import bounded_amounts
from teablend_dsl.results.audit.ledger import Sum
from teablend_dsl.results.audit.measuring import Evaluator, Reading

# A rule may be missed by this part of the size of its terms.
TOLERANCE = 1e-6


def faults(evaluator: Evaluator, claimed: Sequence[float], proved: bool) -> list[str]:
    """What the plan breaks. `claimed` holds the solver's value of each objective, or of the first few."""
    checks = (
        *bounded_amounts(evaluator.ledger),
        *_limits(evaluator),
        *_objectives(evaluator, claimed, proved),
    )
    unmet = (
        f"no side of the limit at {each.span.place} holds"
        for each in evaluator.plant.disjunctions
        if not all(any(side.holds for side in sides) for _, sides in by_period(evaluator, each))
    )
    return [*(text for check in checks if (text := fault(check, evaluator.plant))), *unmet]


def stated_faults(evaluator: Evaluator) -> Iterator[tuple[Span, str]]:
    """Only the limits, demands, supplies and capacities that are broken, each with where it is stated."""
    for check in (*bounded_amounts(evaluator.ledger), *_limits(evaluator)):
        if check.span and (text := fault(check, evaluator.plant)):
            yield check.span, text


class SideReading(NamedTuple):
    side: Side
    readings: Sequence[Reading]
    holds: bool


def by_period(evaluator: Evaluator, limit: Disjunction) -> Iterator[tuple[int | None, list[SideReading]]]:
    plant = evaluator.plant
    readings = [[evaluator.readings(each) for each in side.limits] for side in limit.sides]
    for index, period in enumerate([None] if limit.overall else plant.periods):
        now = ([each[index] for each in of_side] for of_side in readings)
        yield (
            period,
            [
                SideReading(side, found, not any(fault(check_of(each), plant) for each in found))
                for side, found in zip(limit.sides, now, strict=True)
            ],
        )


def fault(check: Bounded, plant: Plant) -> str | None:
    value, slack = check.found.value, TOLERANCE * check.found.size
    low, high = check.low - check.tolerances[0], check.high + check.tolerances[1]
    if low - slack <= value <= high + slack:
        return None
    when = f" in {name}" if (name := plant.period_name(check.period)) else ""
    return f"{check.what}{when} is {exact(value)}, " + (
        f"below {exact(low)}" if value < low else f"above {exact(high)}"
    )


def check_of(reading: Reading) -> Bounded:
    ends = {"<=": (-math.inf, 0.0), ">=": (0.0, math.inf), "==": (0.0, 0.0)}[reading.limit.sense]
    what = f"the margin of the limit at {reading.limit.span.place}"
    margin, tolerances = reading.margin or Sum(0.0, 0.0), (reading.tolerance, reading.tolerance)
    return Bounded(what, reading.period, margin, *ends, tolerances, reading.limit.span)


def _limits(evaluator: Evaluator) -> Iterator[Bounded]:
    return (check_of(reading) for limit in evaluator.plant.limits for reading in evaluator.readings(limit))


def _objectives(evaluator: Evaluator, claimed: Sequence[float], proved: bool) -> Iterator[Bounded]:
    for objective, value in zip(evaluator.plant.all_objectives[: len(claimed)], claimed, strict=True):
        yield as_claimed(objective, evaluator.objective(objective), value, proved)


def as_claimed(objective: Objective, found: Sum, value: float, proved: bool) -> Bounded:
    # Short of an optimum, the solver may count an order or a setup that the plan does not need.
    best = value - objective.sign * (10 * TOLERANCE * abs(value) if proved else math.inf)
    what = f"`{objective.name}`, against the solver's figure,"
    return Bounded(
        what, None, Sum(found.value, found.size + abs(value) + 1e-3), min(best, value), max(best, value)
    )
