"""Holds teablend's answer on a wide plant against SCIP's on the reference formulation."""

import math
from functools import partial

from judges import by_scip, total
from random_plants import scaled, tea
from reference import Reference
from wide_plants import units, wide_plant, with_visible_floors

from teablend_dsl import ModelError, NoPlanError, loads

# Of the range of an objective. teablend stops a search at a gap of 1e-6, and SCIP has tolerances too.
CLOSE = 1e-4


class DisagreementError(AssertionError):
    pass


def verdict(seed):
    """How the plant ended: "optimal", "infeasible", "unbounded", "feasible" (not proved) or "refused"."""
    plant, (amounts, prices) = wide_plant(seed), units(seed)
    try:
        answer = loads(tea(scaled(plant, amounts, prices))).solve()
    except NoPlanError as failure:
        answer = failure
    except ModelError as error:
        # Numbers too far apart for any solver are refused with a reason, which is no wrong answer.
        if {str(each.code) for each in error.diagnostics if each.severity == "error"} <= {"T305", "T409"}:
            return "refused"
        raise
    sizes = dict.fromkeys(("cost", "profit", "revenue"), amounts * prices)
    sizes |= dict.fromkeys(("richness", "carbon"), amounts)
    try:
        _judge(plant, answer, sizes, by_scip)
    except DisagreementError:
        # SCIP's presolve has its own faults, so a disagreement must stand without it too.
        _judge(plant, answer, sizes, partial(by_scip, presolve=False))
    return answer.status


def _require(holds, claim):
    if not holds:
        raise DisagreementError(claim)


def _judge(plant, answer, sizes, judge):
    if Reference(with_visible_floors(plant)).least({}, judge=judge) is None:
        return _require(answer.status == "infeasible", f"{answer.status}, where SCIP has no plan")
    bests = {name: Reference(plant).least({name: 1}, judge=judge) for name in plant["objectives"]}
    if -math.inf in bests.values():
        return _require(
            answer.status == "unbounded", f"{answer.status}, where SCIP has no end to an objective"
        )
    _require(not isinstance(answer, NoPlanError), f"{answer}, where SCIP has {bests}")
    if answer.status != "optimal":
        return None

    def level(name, value):
        return value * (-1 if answer.objectives[name].sense == "maximize" else 1) / sizes.get(name, 1)

    for name, goal in answer.objectives.items():
        best = level(name, goal.value if goal.best is None else goal.best)
        _require(
            math.isclose(best, bests[name], rel_tol=3e-6, abs_tol=1e-4),
            f"the best {name} is {best}, where SCIP has {bests[name]}",
        )
    if len(bests) > 1:
        ends = {
            name: [level(name, end) for end in (goal.best, goal.value, goal.worst)]
            for name, goal in answer.objectives.items()
        }
        _judge_balance(plant, ends, judge)
    return None


def _judge_balance(plant, ends, judge):
    """No plan is better for the default method's goal, and none is better in all objectives at once."""
    reference = Reference(plant)
    program, goals = reference.program, reference.goals
    least, theirs, ours = program.column(0, 1), [], []
    for name, (best, value, worst) in ends.items():
        if worst - best < 1e-3 * (1 + abs(best)):
            return  # the judge's tolerances are too coarse for so narrow a range
        theirs.append(program.column(0, 1))
        ours.append((worst - value) / (worst - best))
        program.at_most(goals[name] + (worst - best) * theirs[-1], worst)
        program.at_most(least, theirs[-1])
    # Or one unit of material would move a satisfaction by less than the judge can see.
    weight = max(worst - best for best, _, worst in ends.values())
    program.at_least(theirs[-1], 0.5)
    reached = 0.99 * min(ours) + 0.01 * ours[0]
    highest = -judge(program, -weight * (0.99 * least + 0.01 * theirs[0])) / weight
    _require(abs(highest - reached) < CLOSE, f"the balance is {reached}, where SCIP has {highest}")
    for their, our in zip(theirs, ours, strict=True):
        program.at_least(their, our - 1e-9)
    if (lowest := judge(program, -weight * total(theirs))) is not None:
        gain = -lowest / weight - sum(ours)
        _require(gain < 10 * CLOSE, f"another plan beats this one by {gain}")
