"""The warnings on a plan that is not proved optimal."""

import math
from collections.abc import Sequence

from teablend_dsl.diagnostics import Code, Diagnostic, warning
from teablend_dsl.diagnostics.phrases import percent
from teablend_dsl.results.plan import Plan
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.gaps import DEFAULT_GAP


def for_a_proof(clock: Clock, gap: float) -> str:
    """The remedy for what did end the search."""
    remedy = "allow more `--time-limit`, and avoid extreme numbers such as a price of 1e10"
    if DEFAULT_GAP < gap <= clock.gap:
        remedy = "leave out `--gap`, at which the search stopped"
    elif DEFAULT_GAP < gap < math.inf:
        remedy = "allow more `--time-limit`. To stop sooner, accept such a gap with `--gap`"
    return f"Every rule of the model is met. For a proof, {remedy}."


def not_proved(gap: float, clock: Clock) -> Diagnostic:
    how_far = f": its gap is {percent(gap)}" if gap < math.inf else ""
    if gap <= DEFAULT_GAP:
        how_far = ": it is best for its first aim, and another plan may tie there and do better on the rest"
    message = f"this plan is not proved optimal{how_far}"
    return warning(Code.NOT_PROVED, None, message, for_a_proof(clock, gap))


def some_not_proved(plans: Sequence[Plan], clock: Clock) -> Diagnostic:
    gap = max(math.inf if plan.gap is None else plan.gap for plan in plans)
    message = "some of these plans are not proved optimal"
    return warning(Code.NOT_PROVED, None, message, for_a_proof(clock, gap))
