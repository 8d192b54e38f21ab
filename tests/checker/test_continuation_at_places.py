"""`continue from` with places. What is left of a best plan is the best of what is left."""

import pytest
from firms import firm_text, random_firm
from helpers import errors, near, tiers

from teablend_dsl import ModelError, NoPlanError, load_plan, loads, save_plan, verify

pytestmark = pytest.mark.usefixtures("folder")
FIRM = """
model { unit t, periods w1, w2, w3, w4 }
depot port
site mill
lane port -> mill { cost 1, lead 2 }
source wheat {
  price [10, 50, 50, 50] at port, price 30 at mill
  supply 500 overall, storage at mill { cost 1 }
}
product flour { demand 100 at mill }
"""


def after(week, name="a.plan"):
    return f'\ncontinue from "{name}" after {week}\n'


def saved(text, name="a.plan"):
    save_plan(plan := loads(text).solve(), name)
    return plan


def test_what_was_on_a_lane_arrives_when_due():
    assert saved(FIRM).objectives["cost"].value == near(200 * 30 + 200 * 11 + 100)
    second = saved(FIRM + after("w1"), "b.plan")
    third = saved(FIRM + after("w2", "b.plan"), "c.plan")

    assert [each.objectives["cost"].value for each in (second, third)] == near([100 * 30 + 100, 100])
    assert "200 t of `wheat` was on its way to `mill`" in second.diagnostics[0].message
    assert verify(load_plan("c.plan")).status == "ok"


@pytest.mark.parametrize(
    ("limit", "value"),
    [
        ("bought(wheat)", 400),
        ("bought(wheat) at port", 200),
        ("shipped(wheat, port, mill)", 200),
        ("sold(flour)", 400),
        ("made(flour) at mill", 400),
    ],
)
def test_a_limit_overall_counts_what_was_done_at_each_place(limit, value):
    saved(FIRM)
    plan = loads(f"{FIRM}limit overall {limit} <= 1000{after('w1')}").solve()
    assert plan.limits[0].value == near(value)


def test_a_supply_overall_counts_what_was_bought():
    saved(FIRM)
    with pytest.raises(NoPlanError):
        loads(FIRM.replace("500 overall", "390 overall") + after("w1")).solve()


def test_a_cargo_that_has_no_use_any_more_is_named():
    saved(FIRM)
    text = FIRM.replace("wheat", "rye") + after("w1")
    assert any("`wheat` was on its way to `mill`, which now" in each.message for each in loads(text).warnings)


def test_what_was_not_tallied_is_refused():
    saved(FIRM)
    assert "cannot count" in errors(f"{FIRM}limit overall cost at mill <= 1e6{after('w1')}")[0].message


def firms_with_periods(seed):
    """A place is open or closed for a whole plan, and a target's miss is weighed by all its periods."""
    for each in range(1000 * seed, 1000 * seed + 1000):
        firm = random_firm(each)
        firm.discount, firm.fixed, firm.is_sure = 0, {}, False
        firm.rules = [rule for rule in firm.rules if rule[0] != "open"]
        for product in firm.products.values():
            product.target = None
        if len(firm.periods) == 3 and not firm.premix:
            yield firm_text(firm)


@pytest.mark.parametrize("seed", tiers(4, 60))
def test_continuing_a_firm_costs_what_was_left(seed):
    for text in firms_with_periods(seed):
        try:
            whole = saved(text).objectives["net"].value
            break
        except (NoPlanError, ModelError):
            continue
    for week, name in (("p0", "a.plan"), ("p1", "p0.plan")):
        plan = saved(text + after(week, name) + "limit overall cost - revenue <= 1e9", f"{week}.plan")
        assert plan.limits[-1].value == pytest.approx(whole, rel=1e-5, abs=0.02)
