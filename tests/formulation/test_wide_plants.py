"""Plants with every feature together, judged by SCIP. `long_run.py` tries many more."""

import copy

import pytest
from helpers import near, tiers
from random_plants import scaled, tea
from verdicts import verdict
from wide_plants import wide_plant

from teablend_dsl import NoPlanError, loads


@pytest.mark.parametrize("seed", tiers(10, 60))
def test_scip_agrees(seed):
    assert verdict(seed) in ("optimal", "infeasible", "unbounded")


def best(text, factor=1):
    try:
        [goal] = loads(text).solve().objectives.values()
    except NoPlanError as failure:
        return failure.status
    return goal.value / factor


def with_one_objective(seed):
    plant = wide_plant(1000 + seed)
    plant["limits"]["plant"].pop("carbon_max", None)
    return plant | {"objectives": plant["objectives"][:1]}


def with_a_dear_source(plant):
    """It is the twin of a source that has no terms, at a higher price."""
    plant, periods = copy.deepcopy(plant), plant["periods"]
    for name, price in (("plain", 95), ("dear", 1e5)):
        plant["sources"][name] = {"price": [price] * periods, "yield": 1, "q": 5, "r": 5}
        yield tea(plant)


@pytest.mark.parametrize("seed", tiers(5, 15))
def test_changes_that_change_no_answer(seed):
    plant = with_one_objective(seed)
    expected = best(tea(plant))
    same = expected if isinstance(expected, str) else near(expected, rel=3e-6)
    assert best(tea(plant, shuffle=seed)) == same
    assert best(tea(scaled(plant, amounts=1e5, prices=0.01)), 1e3) == same
    assert best(tea(scaled(plant, amounts=1e-3, prices=1e3))) == same
    assert best(tea(plant) + "limit overall used(s0) <= used()\nlimit made() >= 0") == same
    without, with_it = map(best, with_a_dear_source(plant))
    assert with_it == (without if isinstance(without, str) else near(without, rel=3e-6))
