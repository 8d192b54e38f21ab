"""Holds teablend's answer for a random network against SCIP's."""

from helpers import near
from network_reference import Reference, scip_optimum
from networks import network_text, random_network
from pyscipopt import SCIP_PARAMSETTING

from teablend_dsl import NoPlanError, loads


def network_verdict(seed):
    """How it ended. A wrong answer raises an error."""
    return verdict_on(random_network(seed), explain=seed % 5 == 0)


def verdict_on(net, explain=False):
    try:
        return _judged(net, scip_optimum(Reference(net).model), explain)
    except AssertionError:
        if not any(mix.recipe for mix in net.mixes):
            raise
        # SCIP's presolve loses some optima where a mix has a fixed recipe. Without presolve, it can hang.
        model = Reference(net).model
        model.setPresolve(SCIP_PARAMSETTING.OFF)
        if (expected := scip_optimum(model)) is None:
            raise
        return _judged(net, expected, explain)


def _judged(net, expected, explain):
    try:
        plan = loads(network_text(net)).solve(objective="goal", time_limit=30, explain=explain)
    except NoPlanError as failure:
        if failure.status == "stopped":
            return "not proved"
        assert failure.status == "infeasible", failure
        assert expected in ("infeasible", None), f"no plan, against {expected}"
        return "infeasible"
    value = plan.objectives["goal"].value
    spent = sum(each.cost / (1 + net.discount) ** int((each.period or "t0")[1:]) for each in plan.products)
    assert spent + plan.unallocated_cost == near(sum(plan.costs.values()))
    if expected is None:
        return "not judged"
    if plan.status != "optimal":
        assert abs(value - expected) <= ((plan.gap if plan.gap is not None else 1) + 1e-4) * max(
            abs(value), abs(expected), 1
        )
        return "not proved"
    assert expected != "infeasible" and abs(value - expected) <= 1e-5 * abs(expected) + 2e-3, (
        f"{value}, against {expected}"
    )
    return "optimal"
