"""Holds a plan against the checked model. A plan that fails is the solver's failure, never an answer."""

import math
from collections.abc import Iterator, Sequence

from teablend_dsl.diagnostics.phrases import exact
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.audit.bounds import Bounded, bounded_amounts
from teablend_dsl.results.audit.ledger import Sum
from teablend_dsl.results.audit.measuring import Evaluator, Reading

# A rule may be missed by this part of the size of its terms.
TOLERANCE = 1e-6


def faults(evaluator: Evaluator, claimed: Sequence[float], proved: bool) -> list[str]:
    """What the plan breaks. `claimed` holds the solver's value of each objective."""
    checks = (
        *bounded_amounts(evaluator.ledger),
        *_limits(evaluator),
        *_objectives(evaluator, claimed, proved),
    )
    return [text for check in checks if (text := fault(check, evaluator.plant))]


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
    return Bounded(
        what, reading.period, reading.margin or Sum(0.0, 0.0), *ends, (reading.tolerance, reading.tolerance)
    )


def _limits(evaluator: Evaluator) -> Iterator[Bounded]:
    return (check_of(reading) for limit in evaluator.plant.limits for reading in evaluator.readings(limit))


def _objectives(evaluator: Evaluator, claimed: Sequence[float], proved: bool) -> Iterator[Bounded]:
    for objective, value in zip(evaluator.plant.objectives, claimed, strict=True):
        found = evaluator.objective(objective)
        # Short of an optimum, the solver may count an order or a setup that the plan does not need.
        best = value - objective.sign * (10 * TOLERANCE * abs(value) if proved else math.inf)
        what = f"`{objective.name}`, against the solver's figure,"
        yield Bounded(
            what, None, Sum(found.value, found.size + abs(value) + 1e-3), min(best, value), max(best, value)
        )
