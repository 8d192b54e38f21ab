"""The shortcuts give what a plain solve of the same files gives."""

import json
import random
import re

import numpy as np
import plain_highs
import pytest
import run as benchmark
from helpers import SEEDS, TEA, highs_optimum, near, optimum, tiers, values
from plants import chests_text, plant_data, tea_text, write_plant

from teablend_dsl import NoPlanError, load, loads
from teablend_dsl.solver import parallel
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.highs import reading
from teablend_dsl.solver.lp import linear, sifting
from teablend_dsl.solver.matrix import Matrix, Solution
from teablend_dsl.solver.mip import integers, neighbourhoods
from teablend_dsl.solver.solve import solve


@pytest.fixture
def shortcuts(monkeypatch):
    """Makes small models take the paths of large ones, and lists the paths that gave an answer."""
    for module, name in (
        (sifting, "LEAST_COLUMNS"),
        (sifting, "LEAST_PER_ROW"),
        (neighbourhoods, "LEAST_COLUMNS"),
        (linear, "_INTERIOR_POINT"),
        (linear, "_WORTH_A_START"),
        (parallel, "_LEAST_COEFFICIENTS"),
        (integers, "_LEAST_FOR_FEASIBILITY_JUMP"),
    ):
        monkeypatch.setattr(module, name, 1)
    taken = set()
    for module, name in (
        (sifting, "sift"),
        (neighbourhoods, "search_neighbourhoods"),
        (linear, "_few_pivots"),
    ):
        honest = getattr(module, name)

        def noted(*arguments, work=honest, name=name):
            if (found := work(*arguments)) and found.exists:
                taken.add(name)
            return found

        monkeypatch.setattr(module, name, noted)
    return taken


def wide_plant(seed):
    """Every other one is degenerate: few distinct prices and scores. Every fifth has too little supply."""
    data, draw = plant_data(60, 16, 2, seed), random.Random(seed)
    for source in data["sources"].values():
        if seed % 2:
            source |= {
                "price": draw.choice([40, 60]),
                "scores": {name: draw.choice([2, 5, 8]) for name in source["scores"]},
            }
        if seed % 5 == 4:
            source["supply"] //= 4
    return data


@pytest.mark.parametrize("seed", tiers(4, 10))
def test_the_procedure_with_shortcuts_is_the_plain_one(seed, shortcuts, tmp_path):
    model = loads(tea_text(wide_plant(seed)))
    if seed % 5 == 4:
        with pytest.raises(NoPlanError, match="there is no plan"):
            model.solve(keep_lp=tmp_path)
        assert highs_optimum(tmp_path / "model.cost.lp") is None
        return
    cost, deviation = model.solve(keep_lp=tmp_path).objectives.values()
    assert "sift" in shortcuts
    plain = plain_highs.procedure(plain_highs.read(tmp_path / "model.cost.lp"))
    assert [cost.best, deviation.best] == near(plain["best"], rel=1e-8)
    assert [cost.worst, deviation.worst] == pytest.approx(plain["worst"], rel=1e-3, abs=1e-4)
    assert 0.99 * min(cost.satisfaction, deviation.satisfaction) + 0.01 * cost.satisfaction == near(
        highs_optimum(tmp_path / "model.fuzzy.lp")
    )


def test_steps_that_reuse_earlier_ones_reach_their_files_optimum(shortcuts, cli, folder):
    (folder / "m.tea").write_text(tea_text(wide_plant(0)))
    ran = cli("explore", "m.tea", "--keep-lp", ".", stdin="floor 0.9\nfloor 0.2\ngamma 0\nsave last.json\n")
    cost = json.loads((folder / "last.json").read_text())["objectives"]["cost"]
    assert (ran.err, shortcuts) == ("", {"sift", "_few_pivots"})
    assert cost["satisfaction"] == near(highs_optimum(folder / "m.fuzzy.lp"))


@pytest.mark.parametrize("seed", range(3 * SEEDS))
def test_a_narrowed_start_does_not_change_the_optimum(seed, shortcuts, tmp_path):
    text = tea_text(plant_data(12, 2, 2, seed), "orders", most_lots=4).replace("minimize cost\n", "")
    found = optimum(text, keep_lp=tmp_path)
    plain = highs_optimum(tmp_path / "model.deviation.lp")
    assert found == ("infeasible" if plain is None else near(plain, rel=1e-5))
    assert plain is None or seed or "search_neighbourhoods" in shortcuts


def test_an_unbounded_model_is_seen_through_a_working_set(shortcuts):
    assert (
        optimum(tea_text(wide_plant(0)) + "source x { price -1, only r }\nproduct r { only x }")
        == "unbounded"
    )


def test_a_tiny_order_pays_its_fee():
    text = (
        "source a { price 1, supply 1e9, order_cost 1000 }\nsource b { price 500 }\nproduct p { demand 5.. }"
    )
    assert values(loads(text).solve()) == near([1005])


def test_a_leaking_choice_is_decided_both_ways(monkeypatch):
    """Minimise x + 500 y + 1000 z, with x + y = 5 and x <= 1e7 z. The solver is made to offer z = 5e-7."""
    rows, columns, entries = np.array([0, 1, 0, 1]), np.array([0, 0, 1, 2]), np.array([1, 1, 1, -1e7])
    ends = np.array([5, -np.inf]), np.array([5.0, 0]), np.zeros(3), np.array([np.inf, np.inf, 1])
    matrix = Matrix(
        rows, columns, entries, *ends, np.arange(3) == 2, np.full(3, 1024.0), *np.zeros((3, 3), bool)
    )
    honest, offers = integers.HighsModel.solve, [Solution("optimal", np.array([5, 0, 5e-7]), 0.0)]
    monkeypatch.setattr(
        integers.HighsModel, "solve", lambda run, **more: offers.pop() if offers else honest(run, **more)
    )
    found = solve(matrix, np.array([1.0, 500, 1000]), Clock())
    assert (found.status, found.values.tolist()) == ("optimal", near([5, 0, 1]))


def test_overtime_is_not_used_while_regular_time_is_free():
    text = "process j { capacity 8, overtime 9 }\nsource a { price 1 }\nproduct p { demand 10, route j }\n"
    for mode in ("per_process", "whole_route"):
        [load] = loads(f"model {{ overtime {mode} }}\n" + text).solve().processes
        assert [load.regular, load.overtime] == near([8, 2])


def test_a_plan_within_a_loose_gap_is_not_called_optimal(folder):
    text = (folder / "models" / "flour_season.tea").read_text()
    rough, best = loads(text).solve(gap=0.9), optimum(text)
    assert rough.status == "feasible"
    assert 0 <= (best - values(rough)[0]) / best <= rough.gap


@pytest.mark.long
def test_absurd_numbers_do_not_crash_the_solver(folder):
    text = (folder / "models" / "steel_ingots.tea").read_text()
    text = text.replace("carbon 4%, molybdenum 3%", "carbon 4%, molybdenum 1e-7")
    # A lot larger than the supply is the same as no supply.
    assert optimum(text.replace("lot 4", "lot 1e12")) == "infeasible"
    assert optimum(text.replace("supply 4", "supply 0")) == "infeasible"


def test_a_file_read_in_another_process_gives_the_same_plan(monkeypatch):
    expected = load(TEA).solve()
    monkeypatch.setattr(reading, "_LARGE_BYTES", 0)
    monkeypatch.setattr(reading, "_read", None)
    assert load(TEA).solve() == expected


def test_the_benchmark_runs(tmp_path):
    """Its peers are not needed for the tests, so this runs the part that has none."""
    model = write_plant(tmp_path / "plant", (12, 2, 2))
    assert len(benchmark.explore_steps(model)) == len(benchmark.STEPS)
    assert (
        json.loads(benchmark.measure(benchmark.TEABLEND, "solve", model, "--json").output)["status"]
        == "optimal"
    )


def test_with_no_flags_a_search_among_steps_ends_by_its_work_with_one_plan(monkeypatch):
    model = loads(chests_text())
    plan = model.solve()
    monkeypatch.setenv("TEABLEND_SHORTCUTS_OFF", "cores")
    unrounded = optimum(re.sub(r", step \d+", "", chests_text()))

    assert (plan.status, plan.run.id) == ("feasible", model.solve().run.id)
    [doubt] = plan.diagnostics
    most = float(re.search(r"better by more than ([\d.]+) USD", doubt.hint)[1])
    assert plan.gap * unrounded <= most <= 1.01 * (plan.objectives["cost"].value - unrounded)
    assert "--time-limit" in doubt.hint


def test_many_steps_are_still_proved_where_the_root_gains():
    draw, lines = random.Random(3), ["quality a, b"]
    for index in range(40):
        a, b = draw.randint(2, 40), draw.randint(2, 40)
        price = 0.1 + 0.005 * (a + b) + draw.uniform(0, 0.1)
        lines.append(f"source s{index} {{ price {price:.2f}, scores {{ a {a}, b {b} }} }}")
    for index in range(4):
        demand, a, b = 1000 * draw.randint(1, 4), draw.randint(15, 24), draw.randint(15, 24)
        lines.append(
            f"product p{index} {{ demand {demand}, batch 1000, step 5, limit a >= {a}, limit b >= {b} }}"
        )
    model = loads("\n".join(lines))
    plan = model.solve()

    assert plan.status == "optimal"
    assert plan.objectives["cost"].value == near(model.solve(time_limit=60).objectives["cost"].value)
