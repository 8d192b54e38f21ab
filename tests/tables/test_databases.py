"""Tables from SQLite: the same plan as from a text file, and never a write."""

import sqlite3
from collections import namedtuple
from contextlib import closing

import pytest

import teablend_dsl as teablend
from teablend_dsl.diagnostics import ceilings

ROWS = [("barley", 220, None, 10.0), ("soy", 460, 500, 45.0), ("old stock", 1, 900, 50.0)]
FEED = "quality protein\nproduct feed { demand 1_000, limit protein >= 17 }\n"
# 800 of barley and 200 of soy give 17 of protein.
COST = 800 * 220 + 200 * 460


@pytest.fixture
def database(tmp_path):
    path = tmp_path / "erp #1 ชา%20.db"
    with closing(sqlite3.connect(path)) as made, made:
        made.execute('create table "Price list" (name text, price real, supply integer, protein real)')
        made.executemany('insert into "Price list" values (?, ?, ?, ?)', ROWS)
        made.execute('create view fresh as select * from "Price list" where price > 1')
    return path


def load(database, options):
    return teablend.loads(f'{FEED}sources from "{database.name}" {options}', path=database.parent / "m.tea")


@pytest.mark.parametrize(
    "options",
    [
        'table "fresh"',
        "table FRESH",
        """table "price list" { where name != "old stock" }""",
        '''query "select * from [Price list] where name <> 'old stock';"''',
        'query "with kept as (select * from fresh) select name, price, protein from kept"',
    ],
)
def test_a_table_a_view_and_a_query_give_the_plan_worked_by_hand(database, options):
    plan = load(database, options).solve()
    assert plan.objectives["cost"].value == pytest.approx(COST)
    assert not plan.diagnostics


@pytest.mark.parametrize(
    "statement",
    [
        "delete from [Price list]",
        "update [Price list] set price = 0 returning *",
        "drop view fresh",
        "select * from fresh; delete from [Price list]",
        "pragma journal_mode = wal",
        "attach '{folder}/other.db' as other",
        "vacuum into '{folder}/copy.db'",
        "create temp table t as select * from fresh",
    ],
)
def test_a_query_cannot_write(database, statement):
    before = database.read_bytes()
    with pytest.raises(teablend.ModelError, match="a query may only read"):
        load(database, f'query "{statement.format(folder=database.parent.as_posix())}"')
    assert database.read_bytes() == before
    assert list(database.parent.iterdir()) == [database]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("", "this database has `Price list` and `fresh`"),
        ('table "fersh"', "Did you mean `fresh`"),
        ('sheet "fresh"', 'Write `table "fresh"`'),
        ('table "fresh" query "select 1"', "both a `table` and a `query`"),
        ('query "select cost from fresh"', "no such column: cost"),
        ('query "-- nothing"', "this query is empty"),
        ("query \"select name, x'00' as price, protein from fresh\"", "binary data"),
        (
            'query "with recursive n(i) as (select 1 union all select i from n) select * from n"',
            "100,000 rows",
        ),
        ('query "with recursive n(i) as (select 1 union all select i from n) select max(i) from n"', "steps"),
    ],
)
def test_what_cannot_be_read_is_explained(database, options, said, monkeypatch):
    monkeypatch.setattr(ceilings, "QUERY_STEPS", 5_000_000)
    with pytest.raises(teablend.ModelError, match=said):
        load(database, options)


def test_a_cut_database_is_explained(database):
    database.write_bytes(database.read_bytes()[:200])
    with pytest.raises(teablend.ModelError, match="cannot be read"):
        load(database, 'table "fresh"')


def test_a_text_file_has_no_tables(database):
    database.write_text("name,price,protein\nsoy,460,45\n")
    with pytest.raises(teablend.ModelError, match="is for an SQLite database"):
        load(database, 'table "fresh"')


def test_rows_of_a_cursor_and_named_tuples_stand_in_for_a_file(database):
    source = namedtuple("source", "name price supply protein")
    with closing(sqlite3.connect(database)) as opened:
        opened.row_factory = sqlite3.Row
        for rows in (opened.execute("select * from fresh"), [source(*row) for row in ROWS[:2]]):
            plan = teablend.loads(f'{FEED}sources from "prices"', tables={"prices": rows}).solve()
            assert plan.objectives["cost"].value == pytest.approx(COST)
