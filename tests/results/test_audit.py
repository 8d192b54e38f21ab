"""A wrong answer from the solver must never become a plan."""

import json
import re

import pytest
from constructs import CONSTRUCTS

from teablend_dsl import NoPlanError, loads
from teablend_dsl.formulation.network.paths import Router
from teablend_dsl.methods import lp_files
from teablend_dsl.plant.aims import Limit
from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.timeline import Timeline

# In each of these the construct is a rule, so the solver's plan breaks it if its rows are lost.
RULES = {
    "source supply": "supply",
    "source least supply": "supply",
    "source supply for": "supply",
    "source min_order": "min_order",
    "source lot": "lot",
    "source share": "limit",
    "source order_cost": "if_ordered",
    "process capacity": "capacity",
    "process overtime": "overtime",
    "process setup_cost": "if_set_up",
    "product most demand": "demand",
    "product min_use": "min_use",
    "product target": "target",
    "worst_deviation": "worst",
    "storage capacity": "storage",
    "storage closing": "closing",
    "storage": "balance",
    **{name: "limit" for name in CONSTRUCTS if name.startswith(("limit", "count", "any", "used", "total"))},
    **dict.fromkeys(
        (
            "share",
            "made",
            "bought",
            "stock",
            "load",
            "overtime",
            "cost",
            "revenue",
            "profit",
            "deviation",
            "overall",
        ),
        "limit",
    ),
}


def tamper(monkeypatch, change):
    honest = lp_files.read_lp
    monkeypatch.setattr(
        lp_files,
        "read_lp",
        lambda path, clock, names, *rest: change(names[0], *honest(path, clock, names, *rest)),
    )


@pytest.mark.parametrize("name", RULES)
def test_a_lost_row_fails_the_audit(name, monkeypatch):
    def lose(rows, matrix, cost):
        return matrix.without_rows(
            [index for index, row in enumerate(rows) if row.startswith(RULES[name])]
        ), cost

    tamper(monkeypatch, lose)
    with pytest.raises(NoPlanError, match="fails the audit"):
        loads(re.sub("[«»]", "", CONSTRUCTS[name][0])).solve()


@pytest.mark.parametrize("factor", [0.999, 1.001])
def test_a_wrong_cost_is_a_solver_failure(factor, monkeypatch, cli):
    tamper(monkeypatch, lambda rows, matrix, cost: (matrix, cost * factor))
    ran = cli("solve", "models/thai_tea.tea", "--json")
    answer = json.loads(ran.out)
    assert (ran.code, answer.keys(), answer["diagnostics"][0]["code"]) == (
        4,
        {"status", "diagnostics"},
        "T605",
    )


PLANT = """
model { periods jan, feb, discount 10% }
quality protein
process cook { yield 90%, recovery protein 80%, only barley }
source barley { price 220, scores { protein 10 } }
source soy { price 460, scores { protein 45 } }
product feed { demand 100 within 5%, batch 50, step 0.5, route cook, limit protein >= 17 }
"""
SLIPS = {
    (Limit, "multiplied_out"): lambda form: form._replace(
        constant=tuple(0.9 * each for each in form.constant)
    ),
    (Timeline, "weight"): lambda factor: 0.9 * factor,
    (Plant, "steps"): lambda steps: iter(()),
    (Plant, "recovered"): lambda factor: 1.1 * factor,
    (Plant, "score"): lambda score: 1.1 * score,
    (Blend, "batches"): lambda count: 0.9 * count,
    (Router, "paths"): lambda paths: paths._replace(drawn=0.9 * paths.drawn),
}


@pytest.mark.parametrize(("owner", "name"), SLIPS, ids=[name for _, name in SLIPS])
def test_a_slip_in_the_formulation_fails_the_audit(owner, name, monkeypatch):
    assert loads(PLANT).solve().status == "optimal"
    right = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: SLIPS[owner, name](right(*given)))
    with pytest.raises(NoPlanError, match="fails the audit"):
        loads(PLANT).solve()
