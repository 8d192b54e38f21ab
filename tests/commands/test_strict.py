"""`--strict`: a job that nobody watches must not go on past a warning."""

import json

import pytest

import teablend_dsl as teablend
from teablend_dsl.methods.problem import Problem

MODEL = """
let order = 100
quality protein
source maize { price 220, scores { protein 8 } }
source soy { price 460, scores { protein 44 } }
products from "feeds.csv"
product layer { demand order }
"""


@pytest.fixture
def feeds(folder):
    (folder / "m.tea").write_text(MODEL)
    return lambda header: (folder / "feeds.csv").write_text(f"name,{header}\nlayer,17\n")


@pytest.mark.parametrize(
    "command",
    [
        "check",
        "solve --xlsx out.xlsx --keep-lp out",
        "sheet -o out.html",
        "report -o out.html",
        "compile -o out",
        "sweep --vary order=1,2 --csv out",
    ],
)
def test_a_renamed_column_stops_the_command_before_it_solves(cli, folder, feeds, command, monkeypatch):
    feeds("CP min")
    monkeypatch.delattr(Problem, "load")
    ran = cli(*command.split(), "m.tea", "--strict", "--json")
    found = json.loads(ran.out)
    assert (ran.code, found["status"]) == (1, "error")
    assert {each["severity"] for each in found["diagnostics"]} == {"error"}
    assert "CP min" in ran.err
    assert not list(folder.glob("out*"))


def test_a_clean_model_is_solved_as_ever(cli, feeds):
    feeds("protein min")
    ran = cli("solve", "m.tea", "--strict", "--json")
    assert (ran.code, json.loads(ran.out)["objectives"]["cost"]["value"]) == (0, pytest.approx(28_000))


def test_a_flag_without_effect_is_refused(cli, feeds):
    feeds("protein min")
    assert [cli("solve", "m.tea", "--gamma", 0.5, *strict).code for strict in ([], ["--strict"])] == [0, 1]


def test_a_plan_that_is_not_proved_is_not_written(cli, folder, feeds, monkeypatch):
    feeds("protein min")
    outcome = Problem.outcome
    monkeypatch.setattr(
        Problem,
        "outcome",
        lambda self, found, *rest: outcome(self, found._replace(status="feasible", gap=0.1), *rest),
    )
    ran = cli("solve", "m.tea", "--strict", "--xlsx", "out.xlsx")
    assert (ran.code, ran.out, (folder / "out.xlsx").exists()) == (1, "", False)
    assert "not proved" in ran.err


def test_from_python(feeds):
    feeds("CP min")
    assert teablend.load("m.tea").warnings
    with pytest.raises(teablend.ModelError, match="CP min"):
        teablend.load("m.tea", strict=True)
    session = teablend.Session("m.tea", strict=True)
    assert {each.severity for each in session.diagnostics} == {"error"}
    with pytest.raises(teablend.ModelError):
        session.start().result()
