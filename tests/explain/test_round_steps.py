"""With a confidence, what a round step would change. The judge is solving again."""

import pytest
from helpers import optimum

from teablend_dsl import loads

FEED = """
quality protein
let least = 17
let sure = 90%
source barley { price 220, scores { protein 10 sd 0.8 } }
source bran { price 240, scores { protein 15 sd 2 } }
source soy { price 460, supply 400, scores { protein 45 sd 1.5 } }
product feed { demand 1_000, limit protein >= least with sure }
"""


@pytest.mark.parametrize(
    ("kind", "name", "values"), [("limit", "least", [16.5, 17.5]), ("confidence", "sure", [0.89, 0.91])]
)
def test_each_step_costs_what_solving_again_does(kind, name, values):
    [found] = (each for each in loads(FEED).solve(explain=True).explanation.marginals if each.kind == kind)

    assert [each.value for each in found.trials] == values
    changes = [optimum(FEED, {name: each}) - optimum(FEED) for each in values]
    assert [each.change for each in found.trials] == pytest.approx(changes, rel=0.02)


def test_a_step_that_leaves_no_plan_says_so():
    text = FEED.replace("supply 400", "supply 148")
    [found] = (each for each in loads(text).solve(explain=True).explanation.marginals if each.kind == "limit")
    assert [each.change is None for each in found.trials] == [False, True]


def test_a_product_with_a_confidence_that_is_not_made():
    text = FEED.replace("demand 1_000", "demand ..1_000") + "product plain { demand 10 }"
    [found] = (each for each in loads(text).solve(explain=True).explanation.marginals if each.name == "plain")
    assert found.up.change == pytest.approx(220)
