"""What the spread of each source's scores costs.

A limit's safety margin is z times the root of a sum of squares, one for each source. Its cost at the margin
follows from the slope of its confidence, and each source answers for its part of that sum.
"""

from collections import defaultdict
from collections.abc import Sequence

from teablend_dsl.explain.sentences import subject
from teablend_dsl.formulation.algebra.program import Rule
from teablend_dsl.formulation.goals.limits import NORMAL, spreads_of
from teablend_dsl.methods.problem import Problem
from teablend_dsl.results.explanation import Marginal, SpreadCost
from teablend_dsl.solver.matrix import Solution


def spread_costs(
    problem: Problem, solution: Solution, marginals: Sequence[Marginal]
) -> tuple[SpreadCost, ...]:
    plant, costs = problem.plant, defaultdict[tuple[str, str], float](float)
    slopes = {
        (each.span, each.subject, each.period): abs(side.change) / each.step
        for each in marginals
        if each.kind == Rule.CONFIDENCE and (side := each.down or each.up)
    }
    stated = dict.fromkeys(each[:2] for each in problem.compiled.program.derivatives) if slopes else {}
    for statement, period in stated:
        slope = slopes.get((statement.span, subject(statement), plant.period_name(period)))
        if slope and statement.limit and statement.kind is Rule.CONFIDENCE:
            chance, periods = statement.values[period or 0], plant.periods if period is None else [period]
            whole = slope / NORMAL.slope(chance) * NORMAL.index(chance)
            squares = [
                (source, branch.chance * amount.at(solution.values[branch.columns]) ** 2)
                for branch in problem.compiled.branches
                if statement.scenario in (None, branch.name)
                for source, amount in spreads_of(
                    statement.limit, periods, branch.compiled.measures.composition
                )
            ]
            total, quality = sum(square for _, square in squares), str(statement.limit.measures()[0].subject)
            for source, square in squares if total else ():
                costs[source, quality] += whole * square / total
    return tuple(
        SpreadCost(*key, cost, marginals[0].assumes)
        for key, cost in sorted(costs.items(), key=lambda item: -item[1])
        if cost > 0
    )
