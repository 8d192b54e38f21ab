"""An irreducible infeasible set, in terms of the planner's statements and not of rows.

An elastic LP narrows the suspects down, and a deletion filter then drops every statement that the conflict
does not need (Chinneck and Dravnieks, 1991). The same filter finds the periods that matter.
"""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from functools import partial
from typing import TypeVar

import numpy as np

from teablend_dsl.diagnostics.deadline import OutOfTimeError
from teablend_dsl.diagnostics.phrases import listing
from teablend_dsl.explain.repairs import UnknownRepairError, repair
from teablend_dsl.explain.sentences import Wording
from teablend_dsl.explain.trials import Edited, Trials
from teablend_dsl.formulation.algebra.program import Rule, Statement
from teablend_dsl.methods.problem import Problem
from teablend_dsl.plant.futures import in_every_scenario
from teablend_dsl.plant.passes import with_free_surplus
from teablend_dsl.results.explanation import Clash, Conflict, Repair
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.matrix import Matrix, SolverError
from teablend_dsl.solver.scaling import USUAL_VALUE, scale
from teablend_dsl.solver.solve import solve

SECONDS = 30.0
_FEW_LOTS = 5
Item = TypeVar("Item", bound=Hashable)


def find_conflict(problem: Problem, edited: Edited, clock: Clock) -> Conflict:
    clock.progress.say("There is no plan. Looking for the cause")
    whole = clock.share(1.0, SECONDS).as_hard_limit()
    trials = Trials(problem, edited, whole.share(0.6).as_hard_limit())
    rows = trials.compiled.program.rows
    statements, needed, minimal = list(trials.rows), list[int](), False
    try:
        matrix, suspects = _suspects(trials)
        if matrix.integer.any() and (of_lots := _lots_do_not_add_up(trials)):
            return of_lots
        statements = [each for each in statements if not suspects.isdisjoint(trials.rows[each])]

        def clash(chosen: Sequence[Statement]) -> bool:
            return not trials.has_plan(
                trials.only(matrix, (row for each in chosen for row in trials.rows[each]))
            )

        if not clash(statements):
            statements = list(trials.rows)
            if not clash(statements):
                raise SolverError("it first found no plan, and then found one")
        _shrink(statements, clash)
        minimal = True
        if problem.plant.settings.periods or problem.plant.futures:
            needed = [row for each in statements for row in trials.rows[each]]
            _shrink(needed, lambda chosen: not trials.has_plan(trials.only(matrix, chosen)))
    except OutOfTimeError:
        pass

    statements.sort(
        key=lambda each: (
            each.kind is not Rule.DEMAND,
            each.span.origin.path,
            each.span.line,
            each.span.column,
        )
    )
    needed_rows = set(needed)
    own = {each: [rows[row] for row in trials.rows[each] if row in needed_rows] for each in statements}
    periods = {
        each: sorted(
            {row.period for row in found if row.period is not None and problem.plant.settings.periods}
        )
        for each, found in own.items()
    }
    scenarios = {
        each: list(dict.fromkeys(filter(None, [each.scenario, *(row.scenario for row in found)])))
        for each, found in own.items()
    }
    wording = Wording(problem.compiled, periods, scenarios)
    trials.spend(whole)
    repairs: dict[Statement, Repair | None] = {}
    try:
        for each in statements:
            clock.progress.say(f"Looking for repairs: {len(repairs) + 1} of {len(statements)}")
            with suppress(UnknownRepairError):
                found = repair(
                    trials, each, blames_steps=any(other.kind is Rule.STEP for other in statements)
                )
                repairs[each] = found and wording.repair(each, *found)
    except (OutOfTimeError, SolverError):
        pass
    clashes = tuple(
        Clash(
            each.kind,
            each.owner,
            tuple(str(problem.plant.period_name(period)) for period in periods[each]),
            wording.sentence(each),
            repairs.get(each),
            each.span,
            tuple(scenarios[each]) if problem.plant.futures else None,
        )
        for each in statements
    )
    return Conflict(wording.summary(), clashes, minimal, len(repairs) == len(statements))


def _lots_do_not_add_up(trials: Trials) -> Conflict | None:
    """Where many lots are to blame, a smallest set takes long to find, and says no more than this."""
    plant = trials.compiled.plant
    exact = [each for each in plant.sources.values() if each.lot and not (each.surplus or each.storage)]
    if len(exact) <= _FEW_LOTS:
        return None
    freed = partial(with_free_surplus, sources=[each.name for each in exact])
    if not trials.has_plan_for(in_every_scenario(plant, freed)):
        return None
    who = listing([each.name for each in exact], most=3)
    message = f"whole lots of {who} cannot add up to just what is needed, and nothing may be left over"
    offer = "give these sources `surplus 0` to get rid of the rest of a lot, or `storage` to keep it"
    assert exact[0].lot
    return Conflict(
        message,
        (Clash(Rule.LOT, exact[0].name, (), message, Repair((), (), offer), exact[0].lot.span),),
        True,
        True,
    )


def _suspects(trials: Trials) -> tuple[Matrix, set[int]]:
    """The simplest relaxation that is infeasible, and an infeasible subset of its rows."""
    matrix = trials.matrix
    plain = matrix.without_integer_rows()
    # Every statement is made elastic. Those with a nonzero dual form an infeasible set.
    rows = [np.flatnonzero(trials.stated & np.isfinite(end)) for end in (plain.row_lower, plain.row_upper)]
    ways = np.repeat([1.0, -1.0], [len(part) for part in rows])
    every = np.concatenate(rows)
    factors = scale(plain, np.zeros(plain.width)).rows
    elastic = plain.with_columns(USUAL_VALUE / factors[every]).with_entries(
        every, plain.width + np.arange(len(every)), ways
    )
    cost = np.append(np.zeros(plain.width), factors[every])
    found = solve(elastic, cost, trials.clock)
    if found.status != "optimal":
        raise OutOfTimeError
    if cost @ found.values > 1e-6:
        return plain, set(np.flatnonzero(np.abs(found.duals) > 1e-9 * factors).tolist())
    return matrix, set(range(matrix.height))


def _shrink(items: list[Item], clash: Callable[[Sequence[Item]], bool]) -> None:
    """The deletion filter, by halves. `items` stays infeasible throughout, so this may be cut short."""
    pending = [items[len(items) // 2 :], items[: len(items) // 2]]
    while pending:
        if not (part := pending.pop()):
            continue
        dropped = set(part)
        rest = [item for item in items if item not in dropped]
        if clash(rest):
            items[:] = rest
        elif len(part) > 1:
            pending += [part[len(part) // 2 :], part[: len(part) // 2]]
