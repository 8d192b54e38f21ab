import json
import re

import pytest
from helpers import ROOT, near, no_plan, optimum, values
from network_reference import scip_model, scip_optimum

from teablend_dsl import Interrupted, load, loads

# Haverly (1978), case 1. Its local optima are 0, 100 and 400.
HAVERLY = """quality sulfur
source a { price 6, scores { sulfur 3 }, only tank }
source b { price 16, scores { sulfur 1 }, only tank }
source c { price 10, scores { sulfur 2 } }
mix tank { only a, b }
product x { price 9, demand ..100, limit sulfur <= 2.5 }
product y { price 15, demand ..200, limit sulfur <= 1.5 }
"""
POOLED = [
    path
    for path in sorted((ROOT / "tests" / "cases" / "mix").glob("mix_*.tea"))
    if "refused" not in path.name
]


def test_the_global_optimum_and_what_sharing_costs():
    plan = loads(HAVERLY).solve(explain=True)
    assert (plan.status, values(plan)) == ("optimal", near([400]))
    assert plan.cost_of_sharing == near(100)  # x would take half a and half c, at a margin of 1
    assert [(each.name, each.quality["sulfur"]) for each in plan.mixes] == [("tank", near(1))]
    assert any("held as they are" in note for note in plan.explanation.notes)


@pytest.mark.parametrize("path", POOLED, ids=lambda path: path.stem)
def test_scip_reads_the_exact_file_to_the_same_optimum(path, tmp_path):
    model = load(path)
    *_, written = model.compile(tmp_path, objective=model.objectives[0])
    scip = scip_model()
    scip.readProblem(str(written))
    ours = optimum(path.read_text("utf-8"), objective=model.objectives[0])
    assert scip_optimum(scip) == (ours if ours == "infeasible" else near(ours, rel=1e-5))


def test_the_plain_file_says_that_it_is_a_relaxation():
    assert "relaxation" in loads(HAVERLY).lp().partition("Maximize")[0]
    alone = loads(HAVERLY.replace("price 9,", "price 9, only c,"))
    assert "relaxation" not in alone.lp() and alone._compiled.program.pools == ()


def test_sharing_is_named_where_it_leaves_no_plan():
    text = HAVERLY.replace("demand ..100, limit sulfur <= 2.5", "demand 100, only tank, limit sulfur >= 2.5")
    failure = no_plan(text.replace("demand ..200", "demand 200"))
    [sharing] = [each for each in failure.conflict.statements if each.kind == "sharing"]
    assert sharing.repair.message == "give each user of tank a mix of its own"


def test_a_wide_gap_is_never_called_optimal():
    plan = load(ROOT / "tests" / "cases" / "mix" / "mix_adhya1.tea").solve(gap=0.3)
    assert plan.status == "feasible" and values(plan)[0] / (1 - plan.gap) >= 549.8


def test_ctrl_c_keeps_the_best_plan_and_the_progress_line_showed_it():
    said = []

    def progress(doing):
        if "gap" in doing and not said:
            said.append(doing)
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as stop:
        load(ROOT / "tests" / "cases" / "mix" / "mix_adhya1.tea").solve(progress=progress)
    assert stop.value.result.status == "feasible"
    assert float(re.search(r"Ctrl-C keeps \w+ ([\d.,]+)", said[0])[1]) == near(
        values(stop.value.result)[0], rel=1e-5
    )


def test_the_frontier_of_a_shared_mix_is_sampled(cli, folder):
    (folder / "m.tea").write_text(HAVERLY + "maximize profit\nminimize dirt = total(sulfur)\n")
    frontier = json.loads(cli("frontier", "m.tea", "--points", "3", "--json").out)
    found = [[goal["value"] for goal in plan["objectives"].values()] for plan in frontier["points"]]
    # Each unit of y earns 2 and holds 1.5.
    assert frontier["status"] == "optimal"
    assert frontier["sampled"] and found == [
        near(each, rel=1e-4) for each in ([400, 300], [200, 150], [0, 0])
    ]
