"""Says which part of a request no plan can meet, and how near a plan can come."""

import math
from collections.abc import Sequence

from teablend_dsl.diagnostics import Code, Diagnostic
from teablend_dsl.diagnostics.phrases import figure, listing, literal, quoted
from teablend_dsl.formulation.fuzzy import Ideal
from teablend_dsl.methods.payoff import Payoff
from teablend_dsl.methods.problem import UnsolvedError
from teablend_dsl.plant.tradeoff import Request
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.matrix import SolverError
from teablend_dsl.solver.solve import solve


def out_of_reach(payoff: Payoff, request: Request, ideals: Sequence[Ideal], clock: Clock) -> Diagnostic:
    """Imposes the stated worst values, the bounds and the floor one by one, until one of them fails."""
    problem, matrix, imposed = payoff.problem, payoff.problem.matrix, list[str]()
    goals = problem.plant.objectives

    def best(index: int) -> float:
        found = solve(matrix, problem.costs[index], clock, list(payoff.rows.values()))
        if found.status in ("optimal", "unbounded"):
            return problem.values(found)[index] if found.exists else -goals[index].sign * math.inf
        raise UnsolvedError("infeasible" if found.status == "infeasible" else "stopped")

    def beside() -> str:
        return f"with {listing(imposed)}, " if imposed else ""

    caps = [(index, ideal.worst, True) for index, ideal in enumerate(ideals) if goals[index].worst]
    caps += [(problem.names.index(bound.objective), bound.value, False) for bound in request.bounds]
    for index, value, is_worst in caps:
        goal, reach = goals[index], best(index)
        if goal.sign * (reach - value) > 1e-12 * abs(value):
            way = "above" if goal.maximize else "below"
            message = f"{beside()}`{goal.name}` cannot go {way} {figure(reach, 7)}"
            message += f", so {figure(value, 7)} is out of reach"
            if is_worst:
                span = goal.worst.span if goal.worst else goal.span
                return Diagnostic(
                    Code.UNREACHABLE_REQUEST, message, "Ease this `worst`, or leave it out.", span
                )
            return Diagnostic(Code.UNREACHABLE_REQUEST, message, "Ease the bound.")
        matrix = matrix.capped(problem.costs[index], goal.sign * value + 1e-9 * abs(value))
        imposed.append(f"{quoted(goal.name)} {goal.no_worse} {literal(value)}")
    if ideals and request.trade_off.method == "priority":
        reach = best(len(goals) - 1)
        highest = ideals[-1].satisfaction(reach)
        if highest < request.trade_off.floor:
            message = f"a floor of {literal(request.trade_off.floor)} cannot be met: {beside()}"
            message += f"`{goals[-1].name}` gets no better than {figure(reach, 7)}"
            hint = f"Lower the floor to {math.floor(highest * 1e4) / 1e4:g} or less."
            return Diagnostic(Code.UNREACHABLE_REQUEST, message, hint)
    raise SolverError("it finds no trade-off, though each part of the request can be met")
