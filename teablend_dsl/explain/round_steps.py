"""What a round step of a number would change, where a confidence curves every slope."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from teablend_dsl.explain.derivatives import moved
from teablend_dsl.explain.optimum import Optimum
from teablend_dsl.formulation.algebra.program import RowDerivative, Rule
from teablend_dsl.results.explanation import Marginal, Trial
from teablend_dsl.solver.chance.trials import Trials
from teablend_dsl.solver.parallel import each_result

_LEADING, _NEAR_ENOUGH = 10, 0.02
# Varying scores times limits with a confidence. Past the first, only a step up is tried.
_MOST_FOR_BOTH_WAYS, _MOST = 400, 4_000


def will_try_round_steps(at: Optimum) -> bool:
    return 0 < at.varying_terms <= _MOST and at.ratio is None


def with_round_steps(found: Mapping[Marginal, Sequence[RowDerivative]], at: Optimum) -> list[Marginal]:
    """Each step is a solve, so only the numbers with the largest effects get one."""
    if not will_try_round_steps(at):
        return list(found)
    curved = (each for each in found if each.value and each.effect and each.kind != Rule.DEMAND)
    leading = sorted(curved, key=lambda each: -each.effect)[:_LEADING]

    def with_trials(marginal: Marginal, trials: Trials) -> Marginal:
        return replace(marginal, trials=_tried(marginal, found[marginal], at, trials))

    tasks = (partial(with_trials, each, at.trials.twin()) for each in leading)
    tried = dict(zip(leading, each_result(tasks, at.clock, is_local=True), strict=True))
    return [tried.get(each, each) for each in found]


def _tried(
    marginal: Marginal, derivatives: Sequence[RowDerivative], at: Optimum, trials: Trials
) -> tuple[Trial, ...]:
    statement, period = derivatives[0].statement, derivatives[0].period
    step, value = _round_step(abs(marginal.value)), marginal.value
    ways = [-1, 1] if at.varying_terms <= _MOST_FOR_BOTH_WAYS else [1]
    if statement.kind is Rule.CONFIDENCE:
        step = min(0.01, (1 - value) / 2)
        ways = [way for way in ways if value + way * step >= 0.5]
    rows, found = np.unique([each.row for each in derivatives]), []
    for way in ways:
        matrix = moved(at.convex, derivatives, {period: way * step / statement.to_written(period)})
        cost = trials.least(matrix, rows, _NEAR_ENOUGH)
        change = None if cost is None else float(f"{at.goal.sign * (cost - at.cost @ at.values):.3g}")
        found.append(Trial(float(f"{value + way * step:.12g}"), change))
    return tuple(found)


def _round_step(number: float) -> float:
    """1, 2 or 5 times a power of ten, and a twentieth of the number at most."""
    most = number / 20 * (1 + 1e-9)
    power = 10.0 ** math.floor(math.log10(most))
    return power * max(each for each in (1, 2, 5) if each * power <= most)
