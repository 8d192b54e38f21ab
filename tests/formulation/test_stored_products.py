"""A stored product with batches or a current recipe. Figures are by hand."""

from pathlib import Path

import openpyxl
import pytest
from helpers import errors, near

from teablend_dsl import loads

# All 200 are made in the first period, when both sources are cheap.
PLANT = """
model { periods a, b }
quality p
source x { price [1, 3], scores { p 10 } }
source y { price [2, 5], scores { p 30 } }
product f { demand 100, storage { cost 0.1 }, limit p >= 17, FIELDS }
"""


def plant(fields):
    return PLANT.replace("FIELDS", fields)


def test_change_is_a_part_of_what_is_made():
    plan = loads(plant("current { x 50%, y 50% }, limit change <= 5%")).solve()

    assert plan.objectives["cost"].value == near(110 * 1 + 90 * 2 + 10)
    assert (plan.limits[2].value, plan.limits[2].binding) == (near(0.05), True)


@pytest.mark.parametrize("use", ["}\nminimize change {", "limit change <= 5% tolerance 1%"])
def test_other_uses_of_change_are_refused(use):
    assert "exact demand" in errors(plant(f"current {{ x 50%, y 50% }}, {use}"))[0].message


def test_the_make_is_split_into_batches_in_whole_steps(cli):
    Path("f.tea").write_text(text := plant("batch 80, step 5"))
    cli("sheet", "f.tea", "-o", "f.xlsx")
    cells = {cell for sheet in openpyxl.load_workbook("f.xlsx") for row in sheet.values for cell in row}
    assert loads(text).solve().products[0].batches == near(2.5)
    # 35% of y is the least, which is 28 of 80 and 14 of 40.
    assert {50, 30, 25, 15} <= cells
