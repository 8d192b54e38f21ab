"""Where there is no plan: the one that misses its limits least.

Each limit gets a column to miss by, whose cost is 1 over the limit's number. A limit on an average or a ratio
is multiplied out, so its miss is also divided by its denominator. Where the plan decides that, it is taken
from teablend_dsl.results.futures import lay_out_futures
from teablend_dsl.results.futures import lay_out_futures
from teablend_dsl.results.futures import lay_out_futures
from the plan before, for a few rounds.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from teablend_dsl.diagnostics.phrases import listing
from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.formulation.algebra.program import RowDerivative, Rule
from teablend_dsl.formulation.decisions import decisions
from teablend_dsl.formulation.formulate import formulate
from teablend_dsl.formulation.goals.limits import NORMAL
from teablend_dsl.formulation.network.partial import Purpose
from teablend_dsl.methods.problem import Problem
from teablend_dsl.plant.aims import Limit
from teablend_dsl.plant.forms import MeasureKind
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.audit.bounds import bounded_amounts
from teablend_dsl.results.audit.faults import TOLERANCE, by_period, check_of, fault
from teablend_dsl.results.audit.ledger import Ledger
from teablend_dsl.results.audit.measuring import Evaluator
from teablend_dsl.results.contents import LimitValue
from teablend_dsl.results.futures import lay_out_futures
from teablend_dsl.results.limit_values import limit_value
from teablend_dsl.results.plan import Closest, Miss
from teablend_dsl.results.planning import lay_out
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.lexicographic import solve_in_order
from teablend_dsl.solver.matrix import Solution, SolverError, padded

_ROUNDS = 5


def closest_plan(plant: Plant, stem: str, clock: Clock) -> Closest | None:
    """None if missing limits is not enough."""
    clock.progress.say("Looking for the closest plan")
    problem = Problem(formulate(plant, Purpose.DIAGNOSIS), stem)
    problem.load(clock)
    if not (found := _least_miss(problem, clock)).exists:
        return None
    outcomes = problem.scenarios and problem.scenarios.outcomes(found.values)
    evaluators = (
        outcomes.evaluators
        if outcomes
        else [Evaluator(Ledger(plant, decisions(problem.compiled, found.values)))]
    )
    broken = [
        text for each in evaluators for check in bounded_amounts(each.ledger) if (text := fault(check, plant))
    ]
    if broken := [*broken, *(outcomes.broken_commitments() if outcomes else ())]:
        raise SolverError(f"its closest plan fails the audit: {listing(broken, most=3)}")
    misses = tuple(
        replace(miss, scenario=branch.name)
        for branch, each in zip(problem.compiled.branches, evaluators, strict=True)
        for miss in _misses(each)
    )
    if outcomes:
        plan = lay_out_futures(outcomes, (), {}, False, np.inf, [None] * len(evaluators))
    else:
        plan = lay_out(
            evaluators[0], (), {}, False, np.inf, problem.baseline.beside(evaluators[0].ledger, clock)
        )
    met = {each.span for each in plant.limits if _is_on_stretch(each)} - {each.limit.span for each in misses}
    plan = replace(plan, limits=tuple(each for each in plan.limits if each.span not in met), diagnostics=())
    return Closest(plan, misses, sum(each.relative for each in misses))


def _least_miss(problem: Problem, clock: Clock) -> Solution:
    matrix = problem.matrix
    sides = [
        (derivative, way)
        for derivative in problem.compiled.program.derivatives
        if derivative.statement.kind is Rule.LIMIT
        for way, sense in ((1.0, "<="), (-1.0, ">="))
        if derivative.statement.sense != sense
    ]
    rows, ways = np.array([each.row for each, _ in sides], np.int64), np.array([way for _, way in sides])
    units, found = _units(sides, matrix.sizes, np.ones(len(sides))), Solution("stopped")
    for _ in range(_ROUNDS):
        elastic = matrix.with_columns(units).with_entries(rows, matrix.width + np.arange(len(rows)), ways)
        miss = np.append(np.zeros(matrix.width), 1 / units)
        ties = [] if problem.compiled.denominator else [padded(each, elastic.width) for each in problem.costs]
        found = solve_in_order(elastic, [miss, *ties], clock)
        if found.status == "unbounded":
            found = solve_in_order(elastic, [miss], clock)
        if not found.exists:
            break
        before, units = units, _units(sides, found.values, units)
        if np.allclose(units, before, rtol=1e-6):
            break
    return found


def _misses(evaluator: Evaluator) -> Iterator[Miss]:
    # A limit that is missed has used up its tolerance too. That is one shortfall, and not two.
    within_tolerances = Evaluator(evaluator.ledger, evaluator.outcomes)
    within_tolerances.tolerances = [
        each for each in evaluator.tolerances if each.part.value <= 1 + 10 * TOLERANCE
    ]
    for limit in evaluator.plant.limits:
        judge = within_tolerances if _is_on_stretch(limit) else evaluator
        for reading in judge.readings(limit):
            if fault(check_of(reading), evaluator.plant):
                yield _miss(limit_value(judge, reading))
    for each in evaluator.plant.disjunctions:
        for _, sides in by_period(evaluator, each):
            if not any(side.holds for side in sides):
                missed = (
                    [
                        _miss(limit_value(evaluator, one))
                        for one in side.readings
                        if fault(check_of(one), evaluator.plant)
                    ]
                    for side in sides
                    if not side.side.is_escape
                )
                yield from min(missed, key=lambda misses: sum(miss.relative for miss in misses))


def _is_on_stretch(limit: Limit) -> bool:
    return any(measure.kind is MeasureKind.STRETCH for measure in limit.measures())


def _units(sides: list[tuple[RowDerivative, float]], values: Floats, otherwise: Floats) -> Floats:
    """For each row, the amount that is a miss of the whole of its number."""
    units = []
    for derivative, _ in sides:
        number, curve = derivative.statement.values[derivative.period or 0], derivative.statement.curve
        units.append(
            abs(derivative.change.at(values)) * (abs(number) or 1.0) * (curve.slope(number) if curve else 1.0)
        )
    return np.where(np.array(units) > 0, units, otherwise)


def _miss(limit: LimitValue) -> Miss:
    value = limit.value or 0.0
    if limit.confidence and limit.sd:
        value += NORMAL.index(limit.confidence) * limit.sd * (1.0 if limit.sense == "<=" else -1.0)
    return Miss(limit, abs(value - limit.bound), abs(value - limit.bound) / (abs(limit.bound) or 1.0))
