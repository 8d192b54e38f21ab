"""Which plans each method reaches over a grid of its settings."""

from collections.abc import Iterator
from itertools import combinations, pairwise, product
from typing import Any

import numpy as np

from teablend_dsl.diagnostics import Code, warning
from teablend_dsl.methods.choice import TradeOffSolver
from teablend_dsl.methods.doubts import some_not_proved
from teablend_dsl.methods.problem import UnsolvedError
from teablend_dsl.plant.tradeoff import METHODS, Request, TradeOff
from teablend_dsl.results.plan import Plan
from teablend_dsl.results.surveys import Comparison, Reached
from teablend_dsl.solver.clock import Clock

_TENTHS = [step / 10 for step in range(1, 10)]


def grid(method: str, objectives: int) -> Iterator[TradeOff]:
    """Each setting from 0.1 to 0.9. Weights take every split into tenths that leaves none at 0."""
    splits = combinations(range(1, 10), objectives - 1)
    weights = [tuple((b - a) / 10 for a, b in pairwise((0, *cuts, 10))) for cuts in splits]
    choices: dict[str, list[object]] = {
        "gamma": [*_TENTHS],
        "floor": [*_TENTHS],
        "weights": [*weights] or [None],
    }
    for values in product(*(choices[name] for name in METHODS[method])):
        yield TradeOff(method)._replace(**dict(zip(METHODS[method], values, strict=True)))  # type: ignore[arg-type]


class _Survey:
    """The distinct plans found so far. Each is known by its place in `plans`."""

    def __init__(self, trade_offs: TradeOffSolver, clock: Clock) -> None:
        self._trade_offs, payoff = trade_offs, trade_offs.payoff
        self._same = np.array([1e-6 * abs(each.worst - each.best) + 1e-12 for each in payoff.ideals(clock)])
        self._same += 2 * payoff.noises if payoff.rows else 0.0
        self.plans: list[Plan] = []
        self.levels = np.empty((0, len(self._same)))

    def reach(self, setting: TradeOff, clock: Clock) -> int | None:
        """None if no plan meets the setting's floor."""
        try:
            plan, solution, _ = self._trade_offs.traded(Request(setting), clock)
        except UnsolvedError as error:
            if error.status != "infeasible" or not error.diagnostic or setting.method != "priority":
                raise
            return None
        levels = self._trade_offs.problem.levels(solution)
        if len(match := np.flatnonzero((np.abs(self.levels - levels) <= self._same).all(axis=1))):
            return int(match[0])
        self.plans.append(plan)
        self.levels = np.vstack([self.levels, levels])
        return len(self.plans) - 1

    def of_method(
        self, method: str, reached: list[tuple[TradeOff, int | None]], balanced: int | None
    ) -> tuple[Reached, ...]:
        settings: dict[int, list[dict[str, Any]]] = {}
        for setting, index in reached:
            if setting.method == method and index is not None:
                settings.setdefault(index, []).append(Request(setting).settings(len(self._same)))
        return tuple(
            Reached(self.plans[index].objectives, index == balanced, tuple(settings[index]))
            for index in sorted(settings, key=lambda index: tuple(self.levels[index]))
        )


def compare(trade_offs: TradeOffSolver, methods: list[str], clock: Clock) -> Comparison:
    problem, survey = trade_offs.problem, _Survey(trade_offs, clock)
    todo = [TradeOff(), *(setting for method in methods for setting in grid(method, len(problem.names)))]
    done: list[tuple[TradeOff, int | None]] = []
    try:
        for setting in todo:
            step = problem.step_clock(clock, min(1.0, 4 / (len(todo) - len(done))))
            done.append((setting, survey.reach(setting, step)))
    except KeyboardInterrupt:
        clock.interrupted.set()
    except UnsolvedError as error:
        if error.status != "stopped":
            raise
    if not (done and survey.plans):
        raise UnsolvedError("stopped")
    (_, balanced), *reached = done
    doubts = []
    if len(done) < len(todo):
        message = f"the work stopped after {len(done):,} of {len(todo):,} settings, so plans may be missing"
        doubts.append(warning(Code.NOT_PROVED, None, message, "Allow more time, or choose one `--method`."))
    elif any(plan.status != "optimal" for plan in survey.plans):
        doubts.append(some_not_proved(survey.plans, clock))
    return Comparison(
        "feasible" if doubts else "optimal",
        {method: survey.of_method(method, reached, balanced) for method in methods},
        None if balanced is None else survey.plans[balanced].objectives,
        sum(index is None for _, index in reached),
        (*problem.plant.warnings, *doubts),
    )
