"""Random rations: bases, ratios, portions, lots, kept recipes, `or`, `if`, `any` and `then`."""

import pytest
from helpers import codes, no_plan, tiers, values
from rations import Ration, ration_verdict

from teablend_dsl import load_plan, loads, save_plan, verify
from teablend_dsl.editor.formatter import formatted


@pytest.mark.parametrize("seed", tiers(30, 300))
def test_a_random_ration_agrees_with_the_judge(seed, tmp_path):
    ration = Ration(seed)
    model, expected = loads(ration.text), ration.optimum()
    assert loads(formatted(ration.text, "m.tea")).lp() == model.lp()
    if expected is None:
        failure = no_plan(ration.text, closest=True)
        assert failure.status == "infeasible" and failure.conflict
        return
    plan = model.solve(explain=seed % 3 == 0)
    assert values(plan) == pytest.approx(expected, rel=1e-5, abs=1e-3 * ration.portions)
    assert plan.status == "optimal" and "T605" not in codes(plan.diagnostics)
    save_plan(plan, tmp_path / "a.plan")
    assert verify(load_plan(tmp_path / "a.plan")).status == "ok"


def test_a_side_that_always_holds_leaves_no_crumb_as_its_big_m():
    assert ration_verdict(102_807) == "infeasible"
