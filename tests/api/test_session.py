import threading

import pytest
from helpers import TEA, codes, near, values
from plants import mill_text

from teablend_dsl import ModelError, NoPlanError, Session, SettingError

MODEL = """quality protein
let order = 1_000
let least = 17%
let soy_used = used(soy)
sources from "grains.csv"
product feed { demand order, limit protein >= least }
"""


@pytest.fixture
def session(folder):
    (folder / "grains.csv").write_text("name,price,protein\nbarley,200,10%\nsoy,400,45%\n")
    (folder / "feed.tea").write_text(MODEL)
    return Session("feed.tea")


def test_it_lists_lets_tables_and_files(session):
    assert [(each.name, each.text, each.value, each.span.line) for each in session.lets] == [
        ("order", "1_000", 1000, 2),
        ("least", "17%", 0.17, 3),
        ("soy_used", "used(soy)", None, 4),
    ]
    [table] = session.tables
    assert (table.kind, table.rows_read, table.columns[1].read_as) == ("sources", 2, "price")
    assert [each.name for each in session.files] == ["feed.tea", "grains.csv"]


def test_edits_add_up_and_are_taken_back(session, folder):
    session.edit({"order": 500})
    session.edit({"soy.price": 500})
    assert values(session.solve()) == near([400 * 200 + 100 * 500])
    assert (session.lets[0].text, session.lets[0].value, session.lets[0].is_edited) == ("1_000", 500, True)
    session.edit({"soy.price": None}, without=["barley"])
    assert values(session.solve()) == near([500 * 400])
    session.edit(
        {"order": None}, without=[], tables={"grains.csv": [{"name": "soy", "price": 3, "protein": 1}]}
    )
    assert values(session.solve()) == near([3000])
    session.edit(tables={"grains.csv": None})
    assert values(session.solve()) == near([240_000])
    assert (folder / "feed.tea").read_text() == MODEL


def test_a_wrong_edit_changes_nothing(session):
    with pytest.raises(SettingError, match="no `let` named `ordre`"):
        session.edit({"order": 5, "ordre": 5})
    assert values(session.solve()) == near([240_000])


def test_it_stays_open_with_errors_and_reads_its_files_again(session, folder):
    good = (folder / "grains.csv").read_text()
    (folder / "grains.csv").write_text(good.replace("400", "dear"))
    session.edit()
    assert codes(session.diagnostics) == ["T504"] and len(session.lets) == 3 and len(session.tables) == 1
    with pytest.raises(ModelError):
        session.start().result()
    (folder / "grains.csv").write_text(good)
    session.edit()
    assert session.diagnostics == ()


def test_a_run_keeps_the_edits_that_it_began_with(session):
    said = []
    run = session.start(explain=True, progress=said.append)
    session.edit({"order": 1})
    assert values(run.result()) == near([240_000]) and run.result().explanation
    assert run.is_done and "Finding the best cost" in said and run.progress == said[-1]


def test_runs_go_side_by_side():
    session = Session(TEA)
    runs = [session.start(gamma=0.1, floor=0.6), session.start()]
    assert [round(values(run.result())[0]) for run in runs] == [5_069_446, 5_104_149]


def cancelled_at(words, session):
    heard, go_on = threading.Event(), threading.Event()

    def listen(doing):
        if words in doing:
            heard.set()
            go_on.wait(60)

    run = session.start(progress=listen)
    assert heard.wait(60)
    with pytest.raises(TimeoutError):
        run.result(0)
    run.cancel()
    go_on.set()
    return run


def test_a_cancelled_search_gives_its_best_plan():
    plan = cancelled_at("gap", Session("mill.tea", text=mill_text(True))).result()
    assert (plan.status, codes(plan.diagnostics)) == ("feasible", ["T606"])


@pytest.mark.parametrize("words", ["Compiling the model", "Finding the best"])
def test_a_run_cancelled_early_has_no_plan_and_the_session_goes_on(session, words):
    with pytest.raises(NoPlanError, match="cancelled") as caught:
        cancelled_at(words, session).result()
    assert caught.value.status == "stopped"
    assert values(session.start().result()) == near([240_000])
