"""Which plans each method reaches over a grid of its settings."""

from collections.abc import Iterator
from itertools import combinations, pairwise, product

import numpy as np

from teablend_dsl.diagnostics import Code, warning
from teablend_dsl.methods.choice import TradeOffSolver
from teablend_dsl.methods.problem import UnsolvedError, some_not_proved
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


def compare(trade_offs: TradeOffSolver, methods: list[str], clock: Clock) -> Comparison:
    problem, count = trade_offs.problem, len(trade_offs.problem.names)
    ideals = trade_offs.payoff.ideals(clock)
    same = np.array([1e-6 * abs(ideal.worst - ideal.best) + 1e-12 for ideal in ideals])
    same += 2 * trade_offs.payoff.noises if trade_offs.payoff.rows else 0.0
    todo = [TradeOff(), *(setting for method in methods for setting in grid(method, count))]
    plans: list[Plan] = []
    levels = np.empty((0, count))
    reached: dict[tuple[str, int], list[TradeOff]] = {}
    balanced, unreachable, done = None, 0, 0
    try:
        for setting in todo:
            step = problem.step_clock(clock, min(1.0, 4 / (len(todo) - done)))
            try:
                plan, solution = trade_offs.traded(Request(setting), step)
                match = np.flatnonzero((np.abs(levels - problem.levels(solution)) <= same).all(axis=1))
                if not len(match):
                    plans.append(plan)
                    levels = np.vstack([levels, problem.levels(solution)])
                index = int(match[0]) if len(match) else len(plans) - 1
                if done:
                    reached.setdefault((setting.method, index), []).append(setting)
                else:
                    balanced = index
            except UnsolvedError as error:
                if error.status != "infeasible" or not error.diagnostic or setting.method != "priority":
                    raise
                unreachable += 1 if done else 0
            done += 1
    except KeyboardInterrupt:
        clock.interrupted.set()
    except UnsolvedError as error:
        if error.status != "stopped":
            raise
    if not plans:
        raise UnsolvedError("stopped")
    by_method: dict[str, list[Reached]] = {method: [] for method in methods}
    for (method, index), settings in sorted(reached.items(), key=lambda entry: tuple(levels[entry[0][1]])):
        shown = tuple(Request(setting).settings(count) for setting in settings)
        by_method[method].append(Reached(plans[index].objectives, index == balanced, shown))
    notes = [*problem.plant.warnings]
    if done < len(todo):
        message = f"the work stopped after {done:,} of {len(todo):,} settings, so plans may be missing"
        notes.append(warning(Code.NOT_PROVED, None, message, "Allow more time, or choose one `--method`."))
    elif any(plan.status != "optimal" for plan in plans):
        notes.append(some_not_proved(plans, clock))
    return Comparison(
        "optimal" if len(notes) == len(problem.plant.warnings) else "feasible",
        {method: tuple(found) for method, found in by_method.items()},
        None if balanced is None else plans[balanced].objectives,
        unreachable,
        tuple(notes),
    )
