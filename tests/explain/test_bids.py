"""Bids, against values worked by hand and against solving again at another price."""

import json
import random

import pytest
from helpers import near, tiers

from teablend_dsl import SettingError, loads
from teablend_dsl.explain import bids
from teablend_dsl.solver.matrix import Solution

# Blending store and bright, a unit costs 2 at briskness 5, and 0.5 for each point more.
AUCTION = """
quality briskness
source store { price 2, scores { briskness 5 } }
source bright { price 4, scores { briskness 9 } }
source whole { group auction, price 3.2, supply 400, lot 400, scores { briskness 8 } }
source loose { group auction, price 2.1, supply 300, scores { briskness 4 } }
source huge { group auction, price 1, supply 5_000, lot 5_000, scores { briskness 8 } }
source owed { group auction, price 9, supply 10..100, scores { briskness 5 } }
product breakfast { demand 1_000, limit briskness >= 7 }
"""


def test_each_kind_of_lot_has_the_ceiling_worked_by_hand():
    whole, loose, huge, owed = loads(AUCTION).bid("auction").bids
    assert (whole.ceiling, whole.known, whole.bought) == (near(3.5), True, near(400))
    assert (loose.ceiling, loose.known, loose.bought) == (near(1.5), True, 0)
    assert (huge.verdict, huge.ceiling, huge.known) == ("unusable", None, False)
    assert (owed.verdict, owed.ceiling, owed.known) == ("needed", None, True)
    assert [(step.up_to, step.amount) for step in owed.steps] == [(None, near(10)), (near(2), near(100))]


def test_a_whole_lot_takes_one_solve(monkeypatch):
    calls, solve = [], bids.solve_in_order
    monkeypatch.setattr(bids, "solve_in_order", lambda *given: calls.append(given) or solve(*given))
    for price in (3.2, 3.9):
        assert loads(AUCTION, {"whole.price": price}).bid("whole").bids[0].ceiling == near(3.5)
    assert len(calls) == 2


def test_quality_is_held_where_it_is_traded_against_cost():
    text = AUCTION.replace("limit briskness >= 7", "target briskness 8") + "minimize cost\nminimize deviation"
    found = loads(text).bid("whole")
    assert list(found.held) == ["deviation"]
    # By cost alone, the lot would be worth no more than the store's tea, at 2.
    assert found.bids[0].ceiling == near(3.5)
    assert loads(text).bid("whole", objective="cost").bids[0].ceiling == near(2)


def random_auction(seed):
    draw = random.Random(seed)
    periods = draw.choice(["", "model { periods a, b, discount 10% }"])
    terms = [
        "",
        "",
        "lot 50",
        "min_order 120",
        "order_cost 40",
        "lot 200",
        "lot 70, surplus 1",
        "storage { cost 0.1 }",
    ]
    lines = [periods, "quality q, r", "source any_amount { price 9, scores { q 9, r 9 } }"]
    for number in range(6):
        lines.append(
            f"source s{number} {{ group offer, price {draw.uniform(2, 6):.3f}\n"
            f"supply {draw.choice([200, 330])}\n"
            f"scores {{ q {draw.uniform(2, 9):.2f}, r {draw.uniform(2, 9):.2f} }}\n"
            f"{draw.choice(terms if periods else terms[:-1])} }}"
        )
    for name in "xy":
        lines.append(f"product {name} {{ demand 400, limit q >= {draw.uniform(4, 7):.2f}, limit r >= 5.5 }}")
    return "\n".join(lines)


@pytest.mark.parametrize("seed", tiers(1, 12))
def test_solving_again_at_another_price_buys_what_the_steps_say(seed):
    text = random_auction(seed)

    def bought(name, price):
        plan = loads(text, {f"{name}.price": price}).solve(gap=0)
        return sum(each.bought for each in plan.sources if each.name == name)

    for bid in loads(text).bid("offer").bids:
        assert bid.known
        assert bought(bid.name, bid.ceiling + 0.002) == 0
        ends = [*(step.up_to for step in bid.steps[1:]), bid.steps_down_to]
        for step, end in zip(bid.steps, ends, strict=True):
            price = step.up_to - 0.002 if end is None else (step.up_to + end) / 2
            if step.up_to - price > 0.001:
                assert bought(bid.name, price) == near(step.amount, 1e-4)


def test_what_is_not_proved_is_given_as_its_two_ends(cli, folder, monkeypatch):
    solve = bids.solve_in_order

    def cut_short(matrix, costs, *rest):
        found = solve(matrix, costs, *rest)
        return found._replace(status="feasible", gap=0.01, bound=costs[0] @ found.values - 40)

    monkeypatch.setattr(bids, "solve_in_order", cut_short)
    (folder / "m.tea").write_text(AUCTION)
    found = json.loads(cli("bid", "m.tea", "--for", "whole", "--json").out)
    bid = found["bids"][0]
    assert (found["status"], bid["ceiling"], bid["known"]) == ("feasible", None, False)
    assert (bid["low"], bid["high"]) == (near(3.4), near(3.5))
    assert "not known, at least 3.4, at most 3.5" in cli("bid", "m.tea", "--for", "whole").out


def test_with_no_time_nothing_is_stated(cli, folder, monkeypatch):
    monkeypatch.setattr(bids, "solve_in_order", lambda *_: Solution("stopped"))
    (folder / "m.tea").write_text(AUCTION)
    ran = cli("bid", "m.tea", "--for", "auction", "--csv", "out")
    assert ran.out.count("not known") == 4
    assert next((folder / "out").glob("[Bb]ids.csv")).read_text("utf-8-sig").count("not known") == 4
    assert "no ceiling is proved" in ran.err


@pytest.mark.parametrize(
    ("more", "group", "said"),
    [("", "action", "Did you mean `auction`"), ("limit cost <= 9_000", "auction", "holds `cost`")],
)
def test_what_cannot_be_asked_is_explained(more, group, said):
    with pytest.raises(SettingError, match=said):
        loads(AUCTION + more).bid(group)
