"""Each shortcut is made to act on small plants, and must leave every proved answer as it is."""

import math
import re

import pytest
from helpers import SEEDS, near, tiers, values
from network_verdicts import network_verdict
from networks import network_text, random_network
from plants import mill_text, plant_data, tea_text, varying_text
from random_plants import tea
from wide_plants import wide_plant

from teablend_dsl import Interrupted, NoPlanError, SettingError, loads
from teablend_dsl.explain import entry
from teablend_dsl.methods import choice, lp_files
from teablend_dsl.solver.chance import conic_guide
from teablend_dsl.solver.highs.run import HighsModel
from teablend_dsl.solver.lp import face_guide, linear, sifting, tangent_cone
from teablend_dsl.solver.mip import integers, neighbourhoods
from teablend_dsl.solver.shortcuts import VARIABLE


@pytest.fixture
def eager(monkeypatch):
    for module, name in (
        (sifting, "LEAST_COLUMNS"),
        (sifting, "LEAST_PER_ROW"),
        (neighbourhoods, "LEAST_COLUMNS"),
        (linear, "_INTERIOR_POINT"),
        (linear, "_WORTH_A_LOOK"),
        (integers, "_LEAST_FOR_FEASIBILITY_JUMP"),
        (tangent_cone, "_WORTH_RANGING"),
        (lp_files, "_MANY_COEFFICIENTS"),
        (face_guide, "LEAST_COEFFICIENTS"),
    ):
        monkeypatch.setattr(module, name, 0)
    monkeypatch.setattr(choice, "MANY_WHOLE_NUMBERS", 1)
    monkeypatch.setattr(conic_guide, "LEAST_TERMS", 1)


def answer(text):
    try:
        plan = loads(text).solve()
    except NoPlanError as failure:
        return failure.status, []
    return plan.status, values(plan)


@pytest.mark.parametrize("seed", tiers(4, 25))
def test_all_on_and_all_off_give_the_same_answers(seed, eager, monkeypatch):
    for text in (tea(wide_plant(1000 + seed)), network_text(random_network(1000 + seed))):
        monkeypatch.setenv(VARIABLE, "all")
        status, expected = answer(text)
        monkeypatch.delenv(VARIABLE)
        assert answer(text) == (status, pytest.approx(expected, rel=1e-5, abs=1e-4))


def slopes_and_prices(text):
    try:
        found = loads(text).solve(explain=True).explanation
    except NoPlanError:
        return []
    sides = [side.change if side else math.inf for each in found.marginals for side in (each.up, each.down)]
    return [found.complete, *sides, *(end for each in found.prices for end in (each.low, each.high))]


@pytest.mark.parametrize("seed", tiers(3, 20))
def test_a_basis_gives_the_slopes_and_prices_that_solving_does(seed, eager, monkeypatch):
    # The search among whole numbers ends by the clock, and would hide the ends that are compared here.
    monkeypatch.setattr(entry, "SECONDS", 0.0)
    for text in (tea(wide_plant(2000 + seed)), tea_text(plant_data(14, 3, 3, seed))):
        monkeypatch.setenv(VARIABLE, "ranging")
        expected = slopes_and_prices(text)
        monkeypatch.delenv(VARIABLE)
        assert slopes_and_prices(text) == pytest.approx(expected, rel=1e-5, abs=1e-6)


def recipes(plan):
    return {(row["product"], row["source"]): row["used"] for row in plan.tables()["recipes"]}


def test_a_wide_plant_with_many_ties_has_one_plan_in_any_order_and_by_any_way(monkeypatch):
    monkeypatch.setattr(face_guide, "LEAST_COEFFICIENTS", 0)
    data, found = plant_data(130, 16, 4), []
    backwards = data | {part: dict(reversed(data[part].items())) for part in ("sources", "products")}
    for each, off in ((data, ""), (backwards, ""), (data, "faces"), (backwards, "faces"), (data, "all")):
        monkeypatch.setenv(VARIABLE, off)
        plan = loads(tea_text(each)).solve()
        assert plan.tied
        found.append(recipes(plan))
    assert found[1:] == [pytest.approx(found[0], rel=1e-5)] * 4


def test_a_guide_leaves_simplex_nothing_to_do_on_a_wide_tie(eager, monkeypatch):
    started, start_at = [], HighsModel.start_at

    def recorded(run, *ends):
        started.append(run)
        start_at(run, *ends)

    monkeypatch.setattr(HighsModel, "start_at", recorded)
    monkeypatch.setenv(VARIABLE, "pivots")
    loads(tea_text(plant_data(130, 16, 4))).solve()
    tie = started[-1]
    assert tie.highs.getNumCol() > 2 * tie.highs.getNumRow()
    assert (tie.pivots, tie.solve().status) == (0, "optimal")


@pytest.mark.parametrize("seed", tiers(2, 10))
def test_idle_targets_change_no_recipe(seed, eager):
    text = tea_text(plant_data(40, 6, 3, seed)).replace("minimize deviation", "")
    assert recipes(loads(text).solve()) == pytest.approx(
        recipes(loads(re.sub(r"target .*", "", text)).solve()), rel=1e-5
    )


def test_an_unknown_shortcut_is_refused(monkeypatch):
    monkeypatch.setenv(VARIABLE, "siftng")
    with pytest.raises(SettingError, match="no shortcut"):
        loads(tea_text(plant_data(5, 2, 2))).solve()


@pytest.mark.long
def test_guided_cuts_agree_with_scip(eager):
    seeds = [seed for seed in range(100, 100 + 120 * SEEDS) if " with " in network_text(random_network(seed))]
    assert [network_verdict(seed) for seed in seeds].count("optimal") > len(seeds) / 2


@pytest.mark.parametrize("keeps_targets", [False, True])
def test_guided_cuts_agree_with_plain_ones(keeps_targets, monkeypatch):
    text = varying_text(True, keeps_targets, (26, 4, 4))
    guided = loads(text).solve().to_dict()
    monkeypatch.setenv(VARIABLE, "cones")
    plain = loads(text).solve().to_dict()
    assert guided["status"] == plain["status"] == "optimal"
    for name, expected in plain["objectives"].items():
        found, optimum = guided["objectives"][name], "best" if keeps_targets else "value"
        assert found[optimum] == pytest.approx(expected[optimum], rel=1e-6, abs=1e-6)
        # On a curved optimum, a gap of 1e-6 fixes the other objective only to its root.
        assert found["value"] == pytest.approx(expected["value"], rel=1e-3)


def test_a_balanced_plan_comes_first_and_ctrl_c_keeps_it():
    said = []

    def progress(doing):
        said.append(doing)
        if doing.startswith("Finding the best"):
            raise KeyboardInterrupt

    data = plant_data(40, 6, 3)
    with pytest.raises(Interrupted) as stop:
        loads(tea_text(data, "orders")).solve(progress=progress)
    plan, loose = stop.value.result, loads(tea_text(data)).solve()
    assert "a worst is an estimate" in plan.diagnostics[0].message and plan.status == "feasible"
    assert any(re.search(r"gap .*Ctrl-C keeps cost [\d,.]+, deviation \d", each) for each in said)
    for ours, theirs in zip(plan.objectives.values(), loose.objectives.values(), strict=True):
        assert ours.best == near(theirs.best)
        assert ours.satisfaction == pytest.approx(theirs.satisfaction, abs=0.03)


def test_a_mill_in_steps_comes_near_its_unrounded_cost():
    [least], plan = values(loads(mill_text(False)).solve()), loads(mill_text(True)).solve(gap=0.005)
    assert least <= values(plan)[0] <= least / (1 - 0.005)
    assert plan.cost_of_steps == near(values(plan)[0] - least, rel=1e-3)


def test_a_weighed_premix_in_weighed_feeds_with_confidences():
    lines = ["quality protein, salt default 0", "mix premix { only brine, lysine }"]
    lines += [
        "source maize { price 0.22, scores { protein 8.5 sd 0.4 } }",
        "source wheat { price 0.21, share ..30%, scores { protein 11 sd 0.9 } }",
        "source soy { price 0.44, scores { protein 46 sd 1.1 } }",
        "source brine { price 0.1, step 0.05, only premix, scores { salt 39 } }",
        "source lysine { price 0.8, step 0.05, only premix, scores { protein 94 } }",
    ]
    lines += [
        f"product f{n} {{ demand {2000 * n}, batch 2000, step 0.5, "
        f"limit protein >= {15 + n} with 90%, limit 0.15 <= salt <= 0.2, limit share(premix) <= 1% }}"
        for n in range(1, 5)
    ]
    text = "\n".join(lines)
    [least] = values(loads(re.sub(r"step [\d.]+, ", "", text)).solve())
    assert least * (1 - 1e-6) <= values(loads(text).solve(gap=0.005))[0] <= least / (1 - 0.005)
