"""How each kind of column adds up over periods."""

from helpers import near

from teablend_dsl import loads
from teablend_dsl.results.tables.blends import CONTRIBUTIONS, QUALITIES, RECIPES
from teablend_dsl.results.tables.materials import SOURCES
from teablend_dsl.results.tables.table import VARIES

# January is all a, and February all b.
PLAN = loads("""
model { periods jan, feb }
quality fat, dm
quality thick blends log
quality rich = fat / dm on blend
source a { price [1, 9], supply [10, 5], scores { fat 2, dm 4, thick 1 } }
source b { price [9, 2], storage { opening 1, closing 3, capacity [1, 3] }, scores { fat 6, dm 8, thick 16 } }
product p { demand [10, 30], limit fat <= [2, 6], limit dm <= 9, limit share(b) <= [0, 1] }
""").solve()


def totals(table, key):
    return {row[key]: row for row in table.added_up(table.rows(PLAN))}


def test_amounts_add_up_and_stock_does_not():
    a, b = totals(SOURCES, "source").values()
    assert (a["bought"], a["supply"], a["price"]) == near((10, 15, 1))
    assert (b["bought"], b["stock"], b["price"]) == near((32, 3, 2)) and b["supply"] is None


def test_a_share_counts_the_periods_in_which_it_is_0():
    assert [row["share"] for row in totals(RECIPES, "source").values()] == near([0.25, 0.75])
    gives = [
        row["gives"] for row in CONTRIBUTIONS.added_up(CONTRIBUTIONS.rows(PLAN)) if row["quality"] == "fat"
    ]
    assert gives == near([0.5, 4.5])


def test_each_quality_averages_in_its_own_way():
    found = totals(QUALITIES, "quality")
    assert [found[name]["value"] for name in ("fat", "thick", "rich")] == near([5, 8, 5 / 7])
    assert (found["fat"]["max"], found["fat"]["binds"]) == (VARIES, ("max",))
    assert (found["dm"]["max"], found["dm"]["binds"]) == (9, ())
