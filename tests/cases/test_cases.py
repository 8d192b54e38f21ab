"""Models whose answers come from a publication, or from a formulation that is not ours."""

import json
import re

import pytest
from helpers import ROOT, TEA, highs_optimum, near, other_optima, values

from teablend_dsl import load

CASES = ROOT / "tests" / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())
RUNS = [
    pytest.param(name, run, id=f"{name}-{n}") for name, runs in EXPECTED.items() for n, run in enumerate(runs)
]


def case(name):
    return CASES / name.split("_")[0] / f"{name}.tea"


def at(node, path):
    """A list is entered by an item's name."""
    for key in path.split("."):
        if isinstance(node, list):
            node = {item.get("name", item.get("source")): item for item in node}
        node = node[key]
    return node


@pytest.mark.parametrize(("name", "run"), RUNS)
def test_case(cli, name, run):
    verb, *flags = run["args"]
    ran = cli(verb, case(name), *flags, "--json")
    assert ran.code == run.get("exit", 0)
    answer = json.loads(ran.out)
    assert answer["status"] == {0: "optimal", 1: "error", 3: "infeasible"}[ran.code]
    close = {"rel": run.get("rel", 1e-6), "abs": max(run.get("abs", 0), run.get("rel", 1e-6))}
    said = " ".join(f"{each['message']} {each['hint']}" for each in answer["diagnostics"]).casefold()
    assert [text for text in run.get("mentions", ()) if text.casefold() not in said] == []
    assert {path: at(answer, path) for path in run.get("values", ())} == pytest.approx(
        run.get("values", {}), **close
    )
    for goal, fields in run.get("objectives", {}).items():
        assert {key: answer["objectives"][goal][key] for key in fields} == pytest.approx(fields, **close)
    for point, expected in zip(answer.get("points", ()), run.get("points", ()), strict=True):
        assert {goal: point["objectives"][goal]["value"] for goal in expected} == pytest.approx(
            expected, **close
        )


@pytest.mark.parametrize("name", [name for name, runs in EXPECTED.items() if "exit" not in runs[0]])
def test_glpk_and_cbc_reach_the_optimum_of_highs(name, tmp_path, program):
    for path in load(case(name)).compile(tmp_path):
        if path.suffixes[-2] == ".exact":
            continue  # test_mixes.py gives these to SCIP
        assert other_optima(path, program) == near([highs_optimum(path)] * 2, rel=1e-5)


def test_the_case_study():
    cost, deviation = load(TEA).solve().objectives.values()
    assert [round(cost.best), round(cost.worst), round(cost.value)] == [4_766_667, 5_732_450, 5_104_149]
    assert [round(each, 3) for each in (deviation.best, deviation.worst, deviation.value)] == [
        0.143,
        7.331,
        2.655,
    ]


def test_the_fuzzy_file_has_lambda_as_its_optimum(tmp_path):
    balanced = (5_732_450 - 5_104_148.72) / (5_732_450 - 4_766_666.67)
    assert highs_optimum(load(TEA).compile(tmp_path)[-1]) == near(balanced)


def test_the_steel_example_has_its_published_optimum():
    assert values(load(ROOT / "models" / "steel_ingots.tea").solve()) == near([8495])


def test_the_refinery_has_its_published_optimum():
    assert values(load(ROOT / "models" / "refinery.tea").solve()) == near([211_365.13])


def test_the_paper_page_shows_what_the_published_model_gives():
    model, page = (
        load(ROOT / "models" / "thai_tea_published.tea"),
        (ROOT / "docs" / "background" / "paper.md").read_text("utf-8"),
    )
    rows = [
        [float(cell) for cell in row.replace(",", "").split("|")]
        for row in re.findall(r"^\| (0\..*) \|$", page, re.M)
    ]
    assert len(rows) == 9
    for gamma, floor, printed_cost, our_cost, printed_deviation, our_deviation in rows:
        cost, deviation = values(model.solve(gamma=gamma, floor=floor))
        assert (round(cost), round(deviation, 3)) == (our_cost, our_deviation)
        assert abs(round(cost) - printed_cost) <= 35
        assert abs(deviation - printed_deviation) <= 0.001


@pytest.mark.parametrize("path", sorted((ROOT / "models").glob("*.tea")), ids=lambda path: path.stem)
def test_each_example_solves_without_a_warning(path):
    plan = load(path).solve()
    assert (plan.status, plan.diagnostics) == ("optimal", ())


@pytest.mark.parametrize("stem", ["thai_tea", "dairy_feed", "steel_ingots"])
def test_compiled_is_current(stem, tmp_path):
    written = load(ROOT / "models" / f"{stem}.tea").compile(tmp_path)
    kept = sorted((ROOT / "compiled").glob(f"{stem}.*.lp"))
    assert [path.read_text("utf-8") for path in sorted(written)] == [path.read_text("utf-8") for path in kept]
