"""The formulation and the audit both follow a timeline that branches."""

from dataclasses import replace

import pytest
from helpers import near

from teablend_dsl import loads
from teablend_dsl.formulation.formulate import formulate
from teablend_dsl.methods.choice import TradeOffSolver
from teablend_dsl.methods.problem import Problem
from teablend_dsl.plant.timeline import Node, Timeline
from teablend_dsl.plant.tradeoff import Request
from teablend_dsl.solver.clock import Clock

FORK = [Node("now", None), Node("wet", 0, 0.75), Node("dry", 0, 0.25)]


def solved(text, discount=0.0):
    plant = loads("model { periods now, wet, dry }\n" + text)._compiled.plant
    problem = Problem(formulate(replace(plant, timeline=Timeline(FORK, discount))), "fork")
    return TradeOffSolver(problem).choose(Request(), Clock()).plan


def test_a_tree_knows_its_paths():
    tree = Timeline([*FORK, Node("later", 2, 0.25)], 0.25)
    assert (tree.latest(3, 2), tree.onward(2), tree.onward(0)) == ((2, 3), [2, 3], [0, 1, 2, 3])
    assert [tree.weight(node) for node in range(4)] == near([1, 0.6, 0.2, 0.16])


@pytest.mark.parametrize(
    ("terms", "cost"),
    [
        # Each branch inherits the whole stock. The first 10 save 3 for sure, and the next 20 save 0.25 * 3.
        ("storage { cost 0 }", 10 + 0.25 * 20 * 3),
        ("storage { loss 50% }", 20 + 0.25 * 20 * 3),
        ("storage { closing 5 }", 15 + 0.25 * 20 * 3),
        ("storage { life 1 }", 10 + 0.25 * 20 * 3),
        ("storage { life 0 }", 0.75 * 10 * 3 + 0.25 * 30 * 3),
        ("storage { ageing { q -1 } }, scores { q 5 }", 10 + 0.25 * 20 * 3),
        ("storage { cost 0 }, order_cost 40", 40 + 30),
        # To buy in the dry future, it stays open now and then, but not in the wet one.
        ("storage { cost 0 }, open_cost 8", 8 + 10 + 0.25 * (8 + 20 * 3)),
    ],
)
def test_stock_goes_on_into_each_future(terms, cost):
    plan = solved(f"quality q\nsource a {{ price [1, 3, 3], {terms} }}\nproduct p {{ demand [0, 10, 30] }}")
    assert plan.objectives["cost"].value == near(cost)


def test_both_futures_are_one_period_away():
    plan = solved("source a { price 5 }\nproduct p { demand [0, 10, 30] }", discount=0.25)
    assert plan.objectives["cost"].value == near(5 * (0.75 * 10 + 0.25 * 30) / 1.25)
