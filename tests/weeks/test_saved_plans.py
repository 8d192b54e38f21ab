import hashlib
import io
import json
import os
import pickle
import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import openpyxl
import pytest
from helpers import ROOT, in_tiers, near

import teablend_dsl as teablend
from teablend_dsl.diagnostics import ceilings

MODEL = """model "Mill" { unit kg, currency EUR }
quality protein
let order = 1000
sources from "prices.csv"
product feed { demand order, limit protein >= 17% }
"""
PRICES = "name,price,protein,phone\nbarley,220,10%,1\nsoy,460,45%,2\n"
EXAMPLES = sorted(each.name for each in (ROOT / "models").glob("*.tea"))


@pytest.fixture
def mill(cli):
    Path("mill.tea").write_text(MODEL)
    Path("prices.csv").write_text(PRICES)
    assert cli("solve", Path("mill.tea").absolute(), "--save", "a.plan").code == 0
    return teablend.load_plan("a.plan")


def members(path="a.plan"):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def rewrite(changed, rehash=False):
    found = {name: data for name, data in (members() | changed).items() if data is not None}
    if rehash:
        manifest = json.loads(found.pop("teablend.json"))
        manifest["members"] = {name: hashlib.sha256(data).hexdigest() for name, data in found.items()}
        found["teablend.json"] = json.dumps(manifest).encode()
    with zipfile.ZipFile("a.plan", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in found.items():
            archive.writestr(name, data)


def no_solver(monkeypatch):
    monkeypatch.setattr("highspy.Highs.run", lambda _: pytest.fail("something was solved"))


@pytest.mark.parametrize("name", in_tiers(EXAMPLES, 2))
def test_each_example_comes_back_as_it_was_saved(name, cli, monkeypatch):
    os.chdir("models")
    solved = json.loads(cli("solve", name, "--json", "--gap", "0.05", "--save", "../a.plan").out)
    os.chdir("..")
    shutil.rmtree("models")
    no_solver(monkeypatch)
    shown = json.loads(cli("show", "a.plan", "--json").out)

    assert shown["run"].pop("saved")
    assert shown == solved
    assert solved["run"]["id"] in cli("show", "a.plan").out
    assert cli("verify", "a.plan").code == 0
    assert cli("diff", "a.plan", "a.plan", "--exit-code").out.startswith("Cost did not change.")


def test_explanations_are_kept_with_their_unlimited_ends(mill):
    plan = teablend.load("mill.tea").solve(explain=True)
    teablend.save_plan(plan, "b.plan")

    assert teablend.load_plan("b.plan").to_dict()["explanation"] == plan.to_dict()["explanation"]
    assert [each.low for each in teablend.load_plan("b.plan").explanation.prices] == [
        each.low for each in plan.explanation.prices
    ]
    assert pickle.loads(pickle.dumps(plan)).run == plan.run


def test_the_id_follows_inputs_and_overrides_but_not_the_time_or_the_folder(mill, cli):
    def solved(*arguments):
        return json.loads(cli("solve", *arguments, "--json").out)["run"]

    first = solved("mill.tea")
    cli("show", "a.plan", "--inputs", "elsewhere")
    assert first == solved("elsewhere/mill.tea", "--explain") == solved("mill.tea", "--product", "feed")
    assert first["id"] == mill.run.id
    assert first["inputs"][1] == {"file": "prices.csv", "sha256": hashlib.sha256(PRICES.encode()).hexdigest()}

    changed = solved("mill.tea", "--set", "order=900")
    assert changed["overrides"] == {"set": {"order": "900"}, "without": []}
    assert changed["id"] == teablend.load("mill.tea", {"order": 900}).solve().run.id != first["id"]
    Path("prices.csv").write_text(PRICES.replace(",1\n", ",3\n"))
    assert solved("mill.tea")["id"] != first["id"]


@pytest.mark.parametrize("source", ["mill.tea", "a.plan"])
def test_every_output_carries_the_id(source, mill, cli):
    command = "solve" if source == "mill.tea" else "show"
    texts = [cli(command, source, "--xlsx", "plan.xlsx", "--csv", "csv").out, mill._repr_html_()]
    for arguments in (("sheet", "s.html"), ("sheet", "s.xlsx"), ("report", "r.html")):
        assert cli(arguments[0], source, "-o", arguments[1]).code == 0
    texts += [Path(name).read_text("utf-8") for name in ("s.html", "r.html", "csv/summary.csv")]
    texts += [page.oddFooter.left.text for page in openpyxl.load_workbook("plan.xlsx")]
    texts += [str(list(page.values)) for page in openpyxl.load_workbook("s.xlsx")]

    assert all(mill.run.id in text for text in texts)


def test_sheets_and_reports_show_the_saved_plan_whatever_has_changed(mill, cli):
    Path("prices.csv").write_text(PRICES.replace("45%", "80%"))
    cli("sheet", "a.plan", "-o", "s.html")
    report = json.loads(cli("report", "a.plan", "-o", "r.html", "--json").out)

    assert '"weight">800<' in Path("s.html").read_text("utf-8")
    assert [each["used"] for each in report["products"][0]["recipe"]] == near([800, 200])
    assert report["explanation"]["marginals"]
    assert "teablend show a.plan" in Path("r.html").read_text("utf-8")
    assert "`--set` cannot change" in cli("sheet", "a.plan", "-o", "s.html", "--set", "order=1").err
    assert "is a saved plan, and not a model" in cli("solve", "a.plan").err


def test_an_unproved_sheet_says_that_saving_fixes_the_plan(mill, cli, monkeypatch):
    from teablend_dsl.methods import problem

    lay_out = problem.lay_out
    monkeypatch.setattr(problem, "lay_out", lambda *given: lay_out(*given[:3], False, *given[4:]))
    assert "`--save` fixes the plan" in cli("sheet", "mill.tea", "-o", "s.html").err
    assert "`--save`" not in cli("sheet", "mill.tea", "-o", "s.html", "--save", "b.plan").err
    assert "`--save`" not in cli("sheet", "b.plan", "-o", "s.html").err


def test_explore_choose_and_report_save_too(cli):
    tea = "models/thai_tea.tea"
    cli("explore", tea, "--save", "last.plan", stdin="save first.plan\ngamma 0.1\nfloor 0.6\n")
    cli("choose", tea, "--save", "chosen.plan", stdin="1\nstop\n")
    cli("report", tea, "-o", "r.html", "--gamma", "0.1", "--floor", "0.6", "--save", "report.plan")
    plans = {name: teablend.load_plan(f"{name}.plan") for name in ("first", "last", "chosen", "report")}

    assert round(plans["last"].objectives["cost"].value) == 5_069_446
    assert plans["last"].run.id == plans["report"].run.id != plans["first"].run.id
    assert all(teablend.verify(each, tea).status == "ok" for each in plans.values())
    assert cli("report", "chosen.plan", "-o", "r.html").code == 0


def test_the_whole_plan_is_saved_though_one_product_is_shown(cli):
    cli("solve", "models/thai_tea.tea", "--product", "oolong", "--save", "a.plan")
    assert len(teablend.load_plan("a.plan").products) > 1
    assert json.loads(cli("show", "a.plan", "--product", "oolong", "--json").out)["shown"] == ["oolong"]


def test_it_holds_no_path_of_this_machine(mill, folder):
    assert mill.diagnostics[0].span.origin.path == "prices.csv"
    assert not any(folder.name.encode() in data for data in members().values())


def test_inputs_above_the_models_folder_or_anywhere_else_come_back_inside_the_folder(cli, folder):
    Path("site/deep").mkdir(parents=True)
    Path("prices.csv").write_text(PRICES)
    Path("more.tea").write_text("source oats { price 500, scores { protein 1% } }")
    model = MODEL.replace("prices.csv", "../../prices.csv")
    Path("site/deep/m.tea").write_text(model + 'include "..\\..\\more.tea"')
    Path("site/deep/n.tea").write_text(model + f'include "{folder / "more.tea"}"\ninclude "../../more.tea"')
    for name in "mn":
        cli("solve", f"site/deep/{name}.tea", "--save", f"{name}.plan")
    Path("more.tea").unlink()
    first, *others = cli("show", "m.plan", "--inputs", "back").out.splitlines()

    assert sorted(map(Path, others)) == [Path("back/more.tea"), Path("back/prices.csv")]
    assert teablend.load(first).solve().run.id == teablend.load_plan("m.plan").run.id
    assert "oats" in [each.name for each in teablend.load_plan("n.plan").sources]
    assert cli("verify", "n.plan").code == 0


def test_nothing_is_written_over(mill, cli):
    Path("prices.csv").write_text("newer")
    assert "already holds something else" in cli("show", "a.plan", "--inputs", ".").err
    assert "is an input" in cli("show", "a.plan", "--xlsx", "a.plan").err
    assert "is an input" in cli("sheet", "a.plan", "-o", "s.html", "--save", "a.plan").err
    assert Path("prices.csv").read_text() == "newer"

    Path("prices.csv").write_text(PRICES)
    Path("mill.tea").write_text(MODEL + 'recipes from "a.plan"')
    assert "is an input" in cli("solve", "mill.tea", "--save", "a.plan").err
    assert "End it in .plan" in cli("solve", "mill.tea", "--save", "book.xlsx").err


def test_with_no_plan_the_old_file_stays_and_that_is_said(mill, cli):
    ran = cli("solve", "mill.tea", "--without", "soy", "--save", "a.plan")
    assert (ran.code, teablend.load_plan("a.plan").run.id) == (3, mill.run.id)
    assert "`a.plan` is from an earlier plan" in ran.err


def test_verify_names_the_inputs_that_changed(mill, cli):
    Path("mill.tea").rename("renamed.tea")
    assert cli("verify", "a.plan", "renamed.tea").code == 0
    Path("prices.csv").write_text(PRICES.replace("220", "221"))
    ran = cli("verify", "a.plan", "renamed.tea", "--json")
    assert (ran.code, json.loads(ran.out)["changed"]) == (1, ["prices.csv"])

    Path("prices.csv").unlink()
    assert "`prices.csv` was an input" in cli("verify", "a.plan", "renamed.tea").err
    assert "there is no file" in cli("verify", "a.plan", "gone.tea").err


def test_records_and_a_databases_rows_are_kept(mill, cli):
    rows = [{"name": "barley", "price": 220, "protein": 0.1}, {"name": "soy", "price": 460, "protein": 0.45}]
    teablend.save_plan(teablend.loads(MODEL, tables={"prices.csv": rows}).solve(), "rows.plan")
    with closing(sqlite3.connect("erp.db", isolation_level=None)) as erp:
        erp.execute("create table prices (name, price, protein)")
        erp.executemany("insert into prices values (:name, :price, :protein)", rows)
        Path("erp.tea").write_text(MODEL.replace('"prices.csv"', '"erp.db" query "select * from prices"'))
        cli("solve", "erp.tea", "--save", "erp.plan")
        erp.execute("create table other (name)")
        assert cli("verify", "erp.plan", "erp.tea").code == 0
        erp.execute("update prices set price = 1")
        assert "`erp.db` has changed" in cli("verify", "erp.plan", "erp.tea").err
    for name in ("erp.db", "prices.csv"):
        Path(name).unlink()

    assert cli("diff", "rows.plan", "erp.plan").out.startswith("Cost did not change.")
    cli("show", "erp.plan", "--inputs", "back")
    assert teablend.load("back/erp.tea").solve().objectives["cost"].value == near(268_000)


def test_a_file_cut_or_changed_anywhere_is_refused_or_gives_the_same_plan(mill):
    data = Path("a.plan").read_bytes()
    flipped = (data[:at] + bytes([data[at] ^ 0x55]) + data[at + 1 :] for at in range(0, len(data), 29))
    refused = 0
    for each in (*(data[:end] for end in range(0, len(data), 97)), *flipped):
        Path("b.plan").write_bytes(each)
        try:
            assert teablend.load_plan("b.plan").to_dict() == mill.to_dict()
        except teablend.ModelError as error:
            refused += error.diagnostics[0].code in ("T009", "T004")
    assert refused > len(data) / 40


@pytest.mark.parametrize(
    ("member", "old", "new", "rehash", "said"),
    [
        ("inputs/prices.csv", b"220", b"200", False, "`inputs/prices.csv` is not as it was saved"),
        ("inputs/prices.csv", b"220", b"200", True, "not the input that the plan was made from"),
        ("plan.json", b'"used": 800', b'"used": 700', True, "not those of its id"),
        ("plan.json", b'"spend": 176', b'"spend": 175', True, "the spend on barley as 175,000"),
        ("plan.json", b'"products"', b'"goods"', True, "does not hold what it should"),
        ("plan.json", b'"file": "prices.csv", "sha', b'"file": "a/../../x", "sha', True, "list of inputs"),
        ("decisions.json", b'"used": 800', b'"used": 900', True, "the amount of feed is 1,100"),
        ("decisions.json", b"barley", b"oats", True, "does not have"),
        ("teablend.json", b'"version": 1', b'"version": 2', False, "a newer teablend"),
    ],
)
def test_an_altered_plan_fails(member, old, new, rehash, said, mill, cli):
    assert old in members()[member]
    rewrite({member: members()[member].replace(old, new)}, rehash)
    ran = cli("verify", "a.plan")
    assert ran.code == 1
    assert said in ran.err


@pytest.mark.parametrize(
    ("changed", "said"), [({"../x": b"!"}, "was added"), ({"plan.json": None}, "missing")]
)
def test_a_member_more_or_less_is_refused(changed, said, mill, cli):
    rewrite(changed)
    assert said in cli("show", "a.plan", "--inputs", "back").err
    assert not Path("back").exists()


def test_the_unpacked_size_has_a_limit(mill, cli, monkeypatch):
    monkeypatch.setattr(ceilings, "UNPACKED_BYTES", 1_000_000)
    rewrite({"zeros": bytes(2_000_000)}, rehash=True)
    assert "unpacks to more than the limit" in cli("show", "a.plan").err


def test_recipes_and_history_are_read_from_a_plan(mill):
    Path("prices.csv").write_text(PRICES.replace("45%", "80%"))
    steady = teablend.loads(MODEL + 'recipes from "a.plan"').solve()
    rest = teablend.loads(MODEL.replace("unit kg", "unit t") + 'made from "a.plan" for feed').solve()

    assert [each.share for each in steady.products[0].current.recipe] == near([0.8, 0.2])
    assert ([each.used for each in rest.made], rest.products[0].amount) == (near([0.8, 0.2]), near(999))


def test_recipes_follow_a_horizon_that_has_rolled_on(folder):
    text = "model { periods w1, w2 }\nsource a { price [1, 2] }\nsource b { price [2, 1] }\n"
    text += "product p { demand 9 }"
    teablend.save_plan(teablend.loads(text).solve(), "a.plan")
    plan = teablend.loads(text.replace("w1, w2", "w2, w3") + '\nrecipes from "a.plan"').solve()
    assert [each.source for each in plan.products[0].current.recipe] == ["b"]


def test_a_chain_of_plans_does_not_grow_without_end(mill, cli, monkeypatch):
    monkeypatch.setattr(ceilings, "EARLIER_PLAN_BYTES", 1_000)
    for old, new in ("ab", "bc"):
        teablend.save_plan(teablend.loads(MODEL + f'recipes from "{old}.plan"').solve(), f"{new}.plan")
    inner = members(io.BytesIO(members("c.plan")["inputs/b.plan"]))

    assert set(inner) == {"teablend.json", "handover.json"}
    assert cli("verify", "c.plan").code == cli("show", "c.plan", "--inputs", "back").code == 0
    assert "only what a later plan kept" in cli("show", "back/b.plan").err


def test_a_plan_of_format_1_opens_for_ever(cli):
    """Never write this file again. Its figures are worked out in its model's comments."""
    shutil.copy(ROOT / "tests" / "released" / "format_1.plan", "old.plan")
    plan = teablend.load_plan("old.plan")
    first = cli("show", "old.plan", "--inputs", "back").out.splitlines()[0]
    later = Path(first).read_text() + 'continue from "../old.plan" after w1\n'

    assert (plan.run.id, plan.objectives["cost"].value) == ("8c595b9400", near(2_970))
    assert cli("verify", "old.plan", first).code == cli("sheet", "old.plan", "-o", "s.html").code == 0
    assert teablend.loads(later, {"order": 100}, first).solve().objectives["cost"].value == near(1_060)
