"""Random plants that once had a wrong answer. Each opens with the right one, which SCIP confirmed."""

import re
from pathlib import Path

import pytest
from helpers import no_plan

from teablend_dsl import load

HERE = Path(__file__).parent


def stated(path, what):
    found = re.search(rf"^# {what}: (.*)", path.read_text(), re.M)
    return found and found[1]


def bests(path):
    return {name: float(value) for name, value in map(str.split, stated(path, "Best").split(", "))}


@pytest.mark.parametrize("path", sorted(HERE.glob("plants/*.tea")), ids=lambda path: path.stem)
def test_a_plant(path):
    if status := stated(path, "No plan"):
        failure = no_plan(path.read_text())
        assert failure.status == status
        assert "tiny_floor" not in path.stem or "demand" in [
            each.kind for each in failure.conflict.statements
        ]
        return
    plan = load(path).solve()
    found = {name: goal.value if goal.best is None else goal.best for name, goal in plan.objectives.items()}
    assert (plan.status, found) == ("optimal", pytest.approx(bests(path), rel=3e-6, abs=0))
    if least := stated(path, "Least satisfaction"):
        assert min(goal.satisfaction for goal in plan.objectives.values()) == pytest.approx(
            float(least), abs=1e-4
        )


@pytest.mark.parametrize("path", sorted(HERE.glob("networks/*.tea")), ids=lambda path: path.stem)
def test_a_network(path):
    plan = load(path).solve(objective="goal")
    expected = pytest.approx(bests(path)["goal"], rel=1e-5, abs=2e-3)
    assert (plan.status, plan.objectives["goal"].value) == ("optimal", expected)
