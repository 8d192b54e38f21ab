"""Tables in and out of Python, with no file between."""

import json
import re
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest
from helpers import ROOT, near, values

from teablend_dsl import ModelError, SettingError, load, loads

FEED = 'quality protein\nsources from "prices"\nproduct feed { demand 1_000, limit protein >= 17% }\n'
PRICES = [
    {"name": "barley", "price": 220, "supply": None, "Protein (%)": 10},
    {"name": "soy", "price": 460, "supply": 300, "Protein (%)": 45},
]
# 800 of barley and 200 of soy.
COST = 268_000


@pytest.mark.parametrize(
    "table",
    [
        PRICES,
        iter(PRICES),
        pd.DataFrame(PRICES),
        pd.DataFrame(PRICES).set_index("name"),
        pd.DataFrame(PRICES).to_dict("records"),
        pd.DataFrame(PRICES).convert_dtypes(),
        pl.DataFrame(PRICES),
        [PRICES[0] | {"price": np.int64(220)}, PRICES[1] | {"price": Decimal(460), "supply": " 300 "}],
        [{"name": "barley", "price": 220, "Protein (%)": 10}, PRICES[1]],
    ],
)
def test_records_are_read_as_a_file_is(table):
    model = loads(FEED, tables={"prices": table})
    assert values(model.solve()) == [near(COST)]
    assert values(model.sweep("soy.price", [465]).rows[0].plan) == [near(COST + 1000)]


def test_bad_records_say_what_is_wrong():
    with pytest.raises(ModelError, match="prices, cell B3"):
        loads(FEED, tables={"prices": [PRICES[0], PRICES[1] | {"price": "dear"}]})
    with pytest.raises(ModelError, match="reads no table `price`") as caught:
        loads(FEED, tables={"price": PRICES})
    assert caught.value.diagnostics[0].hint == "Did you mean `prices`?"
    for empty in ([], [{}]):
        with pytest.raises(ModelError, match="prices"):
            loads(FEED, tables={"prices": empty})
    for wrong in (PRICES, {"prices": "a.csv"}, {"prices": {"name": ["soy"]}}, {"prices": None}):
        with pytest.raises(SettingError, match="is not a"):
            loads(FEED, tables=wrong)


def test_todays_recipes_are_tomorrows_current_ones():
    today = loads(FEED, tables={"prices": PRICES}).solve().tables()["recipes"]
    assert [(row["source"], row["used"]) for row in today] == [("barley", near(800)), ("soy", near(200))]
    plan = loads(FEED + 'recipes from "last"', tables={"prices": PRICES, "last": today}).solve()
    assert plan.tables()["products"][0]["change"] == near(0)


@pytest.mark.parametrize("path", sorted((ROOT / "models").glob("*.tea")), ids=lambda path: path.stem)
def test_pandas_and_polars_take_every_table(path):
    for rows in load(path).solve(explain=path.stem == "dairy_feed").tables().values():
        assert json.loads(json.dumps(rows, allow_nan=False)) == rows
        assert (
            pd.DataFrame(rows).shape == pl.DataFrame(rows).shape == (len(rows), len(rows[0]) if rows else 0)
        )


def test_polars_takes_a_column_that_begins_empty():
    prices = [{"name": f"s{n}", "price": 200 - n, "supply": 5 if n == 150 else None} for n in range(151)]
    plan = loads('sources from "p"\nproduct x { demand 9 }', tables={"p": prices}).solve()
    assert pl.DataFrame(plan.tables()["sources"])["supply"][-1] == 5


def test_a_notebook_shows_tables_warnings_and_names_as_text():
    prices = [PRICES[0] | {"name": "<b>barley</b>", "phone": "555"}, PRICES[1]]
    html = loads(FEED, tables={"prices": prices}).solve()._repr_html_()
    assert "<b>" not in html and "warning: " in html
    text = " ".join(re.sub("<[^>]*>", " ", html).split())
    assert "feed &lt;b&gt;barley&lt;/b&gt; 800 80%" in text and "feed protein 17% 17%" in text
