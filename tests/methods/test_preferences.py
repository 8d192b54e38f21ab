"""Simulated planners, whose best utility comes from a model that states it as its one objective."""

import random

import numpy as np
import pytest
from helpers import SEEDS, TEA, near, optimum, values

from teablend_dsl import load, loads
from teablend_dsl.methods.preferences import Interview
from teablend_dsl.solver.clock import Clock


def plant(count, draw, lots=False):
    """Each objective is the total of one quality."""
    names = [f"q{n}" for n in range(count)]
    lines = [f"quality {', '.join(names)}", "product p { demand 100 }"]
    for n in range(14):
        scores = ", ".join(f"{name} {draw.uniform(1, 9):.2f}" for name in names)
        lines.append(
            f"source s{n} {{ price 1, supply 20, {'lot 10, ' if lots else ''}scores {{ {scores} }} }}"
        )
    return "\n".join(lines) + "\n"


def shortfall(count, questions, is_sum, seed, lots=False):
    """The part of the preferred plan's utility that the chosen one lacks."""
    draw = random.Random(seed)
    text, weights = plant(count, draw, lots), np.array([draw.uniform(0.2, 1) for _ in range(count)])
    planner = loads(text + "".join(f"minimize o{n} = total(q{n})\n" for n in range(count)))._planner({})
    interview = Interview(planner.trade_offs.payoff, Clock())
    best, worst = np.array([each[:2] for each in interview.ideals]).T

    def utility(plan):
        parts = weights * (worst - planner.problem.values(plan)) / (worst - best)
        return parts.sum() if is_sum else parts.min()

    while len(interview.answers) < questions and (question := interview.question(Clock())):
        first, second = (utility(interview.plans[each]) for each in question)
        interview.answers.append((question, "first" if first >= second else "second"))
    parts = [f"{weights[n] / (worst[n] - best[n])} * ({worst[n]} - total(q{n}))" for n in range(count)]
    goal = " + ".join(parts) if is_sum else f"min({', '.join(parts)})"
    return 1 - utility(interview.favourite()) / optimum(f"{text}maximize u = {goal}")


@pytest.mark.parametrize("is_sum", [True, False])
@pytest.mark.parametrize(
    ("count", "questions", "within", "lots"), [(2, 6, 0.02, False), (3, 12, 0.05, False), (2, 6, 0.02, True)]
)
@pytest.mark.long
def test_the_choice_comes_near_the_preferred_plan(count, questions, within, lots, is_sum):
    found = [shortfall(count, questions, is_sum, seed, lots) for seed in range(3 * SEEDS)]
    assert min(found) > -1e-6 and np.mean(found) <= within


def test_five_objectives():
    assert shortfall(5, 12, is_sum=True, seed=0) <= 0.05


def test_a_choice_is_saved_and_gives_its_plan_again(cli, folder):
    ran = cli("choose", TEA, "--save", "choice.tea", stdin="1\nundo\n2\nperhaps\neither\n1\n")
    assert ran.code == 0 and ran.out.count("Question 1") == 2 and "`perhaps` is not an answer" in ran.err
    (folder / "again.tea").write_text('include "models/thai_tea.tea"\ninclude "choice.tea"\n')
    cost, deviation = values(load("again.tea").solve())
    assert f"{cost:,.0f}" in ran.out.partition("your choice")[2]
    assert values(load(TEA).solve(objective="cost", bounds=[f"deviation <= {deviation + 1e-9}"]))[0] == near(
        cost
    )


def test_choose_inside_explore(cli):
    ran = cli("explore", TEA, stdin="choose\n2\nstop\nhistory\n")
    assert (ran.code, ran.err) == (0, "") and "Step 2, your choice" in ran.out
