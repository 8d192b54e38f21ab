import itertools

import numpy as np
import pytest
from helpers import ROOT, SEEDS, TEA, codes, highs_optimum, in_tiers, near, no_plan, other_optima, values
from random_plants import tea
from reference import Reference, is_beaten, least_cost, levels, solvable

from teablend_dsl import ModelError, SettingError, load, loads

TWO, THREE = ("cost", "deviation"), ("cost", "richness", "deviation")
LINEAR = solvable(6 * SEEDS, objectives=TWO)
OTHERS = [
    *solvable(4 * SEEDS, objectives=THREE),
    *solvable(2 * SEEDS, objectives=TWO, whole=True, periods=1),
    *solvable(2 * SEEDS, objectives=THREE, whole=True, periods=1),
]
SETTINGS = [
    {"method": "priority"},
    {"method": "priority", "gamma": 1, "floor": 0},
    {"method": "priority", "gamma": 0, "floor": 0.3},
    {"method": "th", "gamma": 0.4},
    {"method": "so", "gamma": 0.6},
    {"method": "lh"},
    {"method": "maxmin"},
    {"method": "weighted"},
]
# Satisfactions (cost, deviation) run from (1, 0) through (0.8, 0.6) to (0, 1).
BENT = """quality q
source a { price 10, scores { q 0 } }
source b { price 12, scores { q 6 } }
source c { price 20, scores { q 10 } }
product p { demand 1, target q 10 }
"""


@pytest.mark.parametrize(
    ("options", "satisfactions", "goal"),
    [
        ({"method": "maxmin"}, [2 / 3, 2 / 3], 2 / 3),
        ({"method": "lh"}, [2 / 3, 2 / 3], 1.01 * 2 / 3),
        ({"method": "weighted", "weights": [1, 3]}, [0, 1], 0.75),
        ({"method": "th", "gamma": 0.1}, [0.8, 0.6], 0.1 * 0.6 + 0.9 * 0.7),
        ({"method": "so", "gamma": 0.1, "weights": [0.6, 0.4]}, [0.8, 0.6], 0.9 * 0.72),
        ({"method": "so", "gamma": 0.9}, [2 / 3, 2 / 3], 0.9 * 2 / 3),
        ({"gamma": 0.1, "floor": 0.3}, [0.9, 0.3], 0.1 * 0.3 + 0.9 * 0.9),
        ({"floor": 0.9}, [0.2, 0.9], 0.2),
    ],
)
def test_each_method_on_a_frontier_with_one_bend(options, satisfactions, goal, tmp_path, program):
    plan = loads(BENT).solve(keep_lp=tmp_path, **options)
    assert [each.satisfaction for each in plan.objectives.values()] == near(satisfactions)
    solved = tmp_path / "model.fuzzy.lp"
    assert [highs_optimum(solved), *other_optima(solved, program)] == near([goal] * 3)


@pytest.mark.parametrize("method", ["priority", "th", "so", "lh", "maxmin", "weighted"])
def test_the_fuzzy_text(method, snapshot):
    text = loads(BENT).fuzzy_lp(method=method)
    assert "12 blend_b_p + 20 blend_c_p + 10 mu_cost <= 20" in " ".join(text.split())
    assert text == snapshot


@pytest.mark.parametrize("plant", [*in_tiers(LINEAR, 3), *in_tiers(OTHERS[::-1], 3)])
def test_no_method_ends_on_a_plan_that_another_beats(plant):
    model, first_only = loads(tea(plant)), [1, 0, 0][: len(plant["objectives"])]
    for options in (*SETTINGS, {"method": "weighted", "weights": first_only}, {"objective": "deviation"}):
        assert not is_beaten(plant, model.solve(**options)), options


@pytest.mark.parametrize("plant", [*in_tiers(LINEAR, 3), *in_tiers(OTHERS[::-1], 3)])
def test_the_payoff_table_breaks_ties_in_order(plant):
    rows = []
    for first in plant["objectives"]:
        row = {}
        for name in dict.fromkeys((first, *plant["objectives"])):
            row[name] = Reference(plant).least(
                {name: 1}, {key: value + 1e-11 * abs(value) for key, value in row.items()}
            )
        rows.append(row)
    for name, goal in loads(tea(plant)).solve().objectives.items():
        sign, column = -1 if name == "richness" else 1, [row[name] for row in rows]
        assert [sign * goal.best, sign * goal.worst] == pytest.approx(
            [min(column), max(column)], rel=1e-5, abs=1e-4
        )


@pytest.mark.parametrize("plant", LINEAR)
def test_the_frontier_is_exact_and_holds_every_methods_plan(plant):
    model = loads(tea(plant))
    frontier = model.frontier()
    costs, deviations = np.array([values(plan) for plan in frontier.points]).T
    assert (frontier.sampled, frontier.error) == (False, 0)
    assert list(frontier.step_prices) == near(list(-np.diff(costs) / np.diff(deviations)))
    assert all(later > earlier * (1 + 1e-7) for earlier, later in itertools.pairwise(frontier.step_prices))
    for level in (deviations[1:] + deviations[:-1]) / 2:
        assert least_cost(plant, {"deviation": level}) == near(np.interp(-level, -deviations, costs))
    for options in SETTINGS:
        cost, deviation = values(model.solve(**options))
        assert cost == near(np.interp(-deviation, -deviations, costs))


@pytest.mark.parametrize("points", [2, 3, 4, 5])
def test_a_capped_frontier_is_within_its_stated_error(points):
    whole, part = load(TEA).frontier(), load(TEA).frontier(points=points)
    costs, deviations = np.array([values(plan) for plan in part.points]).T
    misses = [
        np.interp(-deviation, -deviations, costs) - cost for cost, deviation in map(values, whole.points)
    ]
    assert len(costs) == points
    assert 0 < max(misses) <= part.error


def test_the_sample_finds_a_plan_that_weighted_sums_miss():
    text = BENT.replace("price 12", "price 18").replace("demand 1", "demand 1, limit count() <= 1")
    frontier = loads(text).frontier()
    assert frontier.sampled
    assert [values(plan) for plan in frontier.points] == [near([10, 10]), near([18, 4]), near([20, 0])]
    assert len(loads(text).compare(method="weighted").methods["weighted"]) == 2


@pytest.mark.parametrize("plant", OTHERS)
def test_a_sample_holds_efficient_plans_once(plant):
    points = loads(tea(plant)).frontier(points=9).points
    assert len({tuple(np.round(values(plan), 5)) for plan in points}) == len(points) <= 9
    assert levels(points[0])["cost"] == near(least_cost(plant))
    assert not any(is_beaten(plant, plan) for plan in points)


def test_compare_gives_the_papers_table():
    found = load(ROOT / "models" / "thai_tea_published.tea").compare().methods
    assert (len(found["priority"]), len(found["th"])) == (9, 5)
    assert [sum(len(each.settings) for each in plans) for plans in found.values()] == [81, 81, 81, 9, 1, 9]
    [balanced] = [each for each in found["priority"] if each.balanced]
    assert balanced.objectives["total_cost"].value == pytest.approx(3_789_629, abs=35)


def test_objectives_that_do_not_conflict_are_held():
    model = loads(BENT.replace("target q 10", "target q -1"))
    assert [(goal.value, goal.satisfaction) for goal in model.solve().objectives.values()] == [
        (10, 1),
        (1, 1),
    ]
    assert len(model.frontier().points) == 1


def test_a_floor_out_of_reach_says_how_high_it_can_be():
    failure = no_plan(BENT + "minimize cost\nminimize deviation { best -10 }", floor=0.8)
    assert (failure.status, codes(failure.diagnostics)) == ("infeasible", ["T603"])
    assert failure.diagnostics[0].hint == "Lower the floor to 0.5 or less."


def test_worst_values_that_no_plan_meets_together():
    failure = no_plan(BENT + "minimize cost { worst 11 }\nminimize deviation { worst 4 }")
    assert "with cost <= 11, `deviation` cannot go below 7" in failure.diagnostics[0].message


def test_a_stated_best_beyond_the_computed_worst():
    with pytest.raises(ModelError, match="T408"):
        loads(BENT + "minimize cost { best 25 }\nminimize deviation").solve()


def test_stated_ends_make_an_unbounded_objective_usable():
    text = "source a { price 2 }\nproduct p { }\nmaximize output = made() { best 10, worst 0 }\n"
    assert values(loads(text + "minimize cost { best 0, worst 20 }").solve()) == near([5, 10])


def test_flags_override_the_solve_block():
    model = loads(BENT + "solve { gamma 0.1, floor 0.3 }")
    assert values(model.solve()) == near([11, 7])
    assert values(model.solve(floor=0.6)) == near([12, 4])


def test_a_bound_narrows_the_choice_and_not_the_scale():
    cost, _ = loads(BENT).solve(bounds=["cost <= 11"]).objectives.values()
    assert [cost.value, cost.best, cost.worst] == near([11, 10, 20])


def test_a_setting_that_is_not_read_is_a_warning():
    assert codes(loads(BENT).solve(weights=[1, 2]).diagnostics) == ["T312"]


@pytest.mark.parametrize(
    "options",
    [
        {"gamma": 2},
        {"floor": float("nan")},
        {"weights": [1]},
        {"weights": [0, 0]},
        {"method": "best"},
        {"objective": "coast"},
        {"bounds": ["cost >= 3"]},
        {"time_limit": 0},
        {"gap": -1},
    ],
)
def test_wrong_settings(options):
    with pytest.raises(SettingError):
        loads(BENT).solve(**options)


def test_a_misspelt_argument_is_not_ignored():
    with pytest.raises(TypeError, match="gama"):
        loads(BENT).solve(gama=0.1)
