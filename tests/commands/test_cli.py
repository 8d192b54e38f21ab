import json
import os
import re
import signal
import subprocess

import pytest
from helpers import ROOT, TEA, TEABLEND, near
from plants import plant_data, tea_text
from rich.cells import cell_len

from teablend_dsl.methods import choice

LONG = """model { periods PERIODS }
quality "a quality with a very long name indeed"
source "[bold]ชาเขียว 抹茶 and a name that goes on well past the middle of the line\x1b[2J" {
  price 1e6, scores { "a quality with a very long name indeed" 1e-5 }, storage { closing 1e7 }
}
product p { demand 1e9, limit "a quality with a very long name indeed" <= 2 }
""".replace("PERIODS", ", ".join(f'"month number {index}"' for index in range(12)))


def test_the_printed_plan(cli, snapshot):
    ran = cli("solve", TEA)
    assert "5,104,149" in ran.out and "38,194" in ran.out  # 8,800 kg over the four yields
    assert (ran.code, ran.err) == (0, "")
    assert re.sub(r"Plan \w{10}\n", "Plan ID\n", ran.out) == snapshot  # it follows the file's line ends


def test_the_json_adds_up(cli):
    plan = json.loads(cli("solve", TEA, "--json").out)
    assert sum(plan["costs"].values()) == near(plan["objectives"]["cost"]["value"])
    assert plan["costs"]["overtime"] == near((20_800 / 0.8 - 20_000) * 20)
    assert [(each["name"], each["period"], each["amount"]) for each in plan["products"]] == [
        ("oolong", None, near(8800)),
        ("black", None, near(12_000)),
    ]
    assert all(sum(part["share"] for part in each["recipe"]) == near(1) for each in plan["products"])
    drawn = sum(each["bought"] for each in plan["sources"])
    assert drawn - sum(each["loss"] for each in plan["processes"]) == near(20_800)


@pytest.mark.parametrize("command", ["solve --explain", "frontier", "compare"])
@pytest.mark.parametrize("model", ["thai_tea", "thai_tea_published"])
def test_output_fits_80_columns(cli, command, model):
    ran = cli(*command.split(), f"models/{model}.tea")
    assert ran.code == 0 and max(map(cell_len, ran.out.splitlines())) <= 80


def test_twelve_periods_long_names_and_huge_numbers_fit(cli, folder):
    (folder / "m.tea").write_text(LONG, encoding="utf-8")
    out = cli("solve", "m.tea", "--explain").out
    assert max(map(cell_len, out.splitlines())) <= 80
    assert "[bold]" in out and "\x1b" not in out
    assert "month number 11" in out and "1,010,000,000" in out


@pytest.mark.parametrize(
    ("arguments", "code", "status"),
    [
        ("solve nothing.tea", 1, "error"),
        ("solve models", 1, "error"),
        ("solve", 2, "error"),
        ("solve MODEL --gama 1", 2, "error"),
        ("solve MODEL --gamma much", 2, "error"),
        ("solve MODEL --set oolong_order", 2, "error"),
        ("solve MODEL --set oolong_order=-1", 1, "error"),
        ("solve MODEL --set oolong_order=99000", 3, "infeasible"),
        ("compile MODEL --set oolong_order=99000", 3, "infeasible"),
        ("frontier MODEL --set oolong_order=99000", 3, "infeasible"),
        ("compare MODEL --set oolong_order=99000", 3, "infeasible"),
        ("frontier MODEL --points 1", 2, "error"),
        ("compare models/dairy_feed.tea", 2, "error"),
        ("sweep MODEL --vary order=1..2", 2, "error"),
        ("sweep MODEL --vary oolong_order=1..2 --vary oolong_order=3..4", 2, "error"),
        ("solve MODEL --time-limit 1e-9", 4, "stopped"),
    ],
)
def test_a_failure_is_one_json_document_with_no_plan(cli, arguments, code, status):
    ran = cli(*arguments.replace("MODEL", "models/thai_tea.tea").split(), "--json")
    answer = json.loads(ran.out)
    assert (ran.code, answer["status"]) == (code, status)
    assert answer.keys().isdisjoint({"objectives", "products", "sources", "processes"})
    assert answer["diagnostics"][-1].keys() >= {
        "severity",
        "code",
        "message",
        "file",
        "line",
        "column",
        "hint",
    }
    assert all(each["file"] and each["line"] and each["message"] for each in answer.get("conflict", ()))
    assert bool(answer.get("conflict")) == (status == "infeasible")


def test_a_fault_of_our_own_is_no_traceback(cli, monkeypatch):
    monkeypatch.delenv("TEABLEND_DEBUG")
    monkeypatch.setattr(choice.TradeOffSolver, "choose", lambda *_: 1 / 0)
    ran = cli("solve", TEA)
    assert ran.code == 4 and "error[T607]" in ran.err and "Traceback" not in ran.err


def test_check_reads_every_model(cli, folder):
    (folder / "bad.tea").write_text("source a { }\nproduct p { demand x }")
    ran = cli("check", "bad.tea", "models/thai_tea.tea")
    assert (ran.code, ran.out) == (1, "bad.tea: 2 errors\nmodels/thai_tea.tea: no errors\n")


def test_solve_leaves_nothing_behind_and_keeps_what_compile_writes(cli, folder):
    cli("solve", TEA)
    assert os.listdir() == ["models"]
    cli("solve", TEA, "--keep-lp", "kept")
    cli("compile", TEA)
    kept, compiled = (
        {path.name: path.read_bytes() for path in (folder / name).iterdir()} for name in ("kept", "compiled")
    )
    assert kept == compiled
    assert sorted(kept) == ["thai_tea.cost.lp", "thai_tea.deviation.lp", "thai_tea.fuzzy.lp"]


def test_compiling_one_objective_solves_nothing(cli):
    assert cli("compile", TEA, "--objective", "cost", "--set", "oolong_order=99000", "-o", "lp").code == 0
    assert os.listdir("lp") == ["thai_tea.cost.lp"]


def test_the_text_is_the_same_in_every_process(tmp_path):
    for seed in "12":
        command = [
            *TEABLEND,
            "compile",
            ROOT / "tests" / "cases" / "time" / "time_01.tea",
            "-o",
            tmp_path / seed,
        ]
        subprocess.run(command, env=os.environ | {"PYTHONHASHSEED": seed}, check=True, capture_output=True)
    one, two = ([path.read_bytes() for path in sorted((tmp_path / seed).iterdir())] for seed in "12")
    assert one == two and len(one) == 3


def test_objective_puts_one_first(cli):
    found = json.loads(cli("solve", TEA, "--objective", "deviation", "--json").out)["objectives"]
    assert [found["cost"]["value"], found["deviation"]["value"]] == near([5_732_450, 0.143])


def test_a_high_floor_is_allowed_and_said(cli):
    assert "this plan favours\n  deviation" in cli("solve", TEA, "--floor", "90%").out


def test_verbose_goes_to_standard_error(cli):
    ran = cli("solve", TEA, "--verbose", "--json")
    assert "HiGHS" in ran.err and json.loads(ran.out)["status"] == "optimal"


def test_init_solves_and_never_overwrites(cli, folder):
    assert cli("init", "new.tea").code == 0
    assert cli("solve", "new.tea")[::2] == (0, "")
    (folder / "new.tea").write_text("mine")
    assert (cli("init", "new.tea").code, (folder / "new.tea").read_text()) == (2, "mine")


def test_a_terminal_that_is_not_unicode(tmp_path):
    done = subprocess.run(
        [*TEABLEND, "frontier", TEA], env=os.environ | {"PYTHONIOENCODING": "ascii"}, capture_output=True
    )
    assert done.returncode == 0 and b"7.331 |o" in done.stdout


def heed_ctrl_c():
    """A job in a shell's background ignores it, and passes that on."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def test_ctrl_c_prints_the_best_plan_so_far(tmp_path):
    (tmp_path / "hard.tea").write_text(
        tea_text(plant_data(60, 8, 8), "orders", most_lots=6).replace("minimize cost\n", "")
    )
    command = [*TEABLEND, "solve", tmp_path / "hard.tea", "--verbose", "--json"]
    with (
        (tmp_path / "out").open("w") as out,
        subprocess.Popen(
            command, stdout=out, stderr=subprocess.PIPE, text=True, preexec_fn=heed_ctrl_c
        ) as process,
    ):
        # A line of the search's log that has a gap shows that there is a plan.
        next(line for line in process.stderr if line.count("%") == 2)
        process.send_signal(signal.SIGINT)
        process.stderr.read()
    plan = json.loads((tmp_path / "out").read_text())
    assert (process.returncode, plan["status"], plan["interrupted"]) == (130, "feasible", True)
    assert all(len(each["recipe"]) <= 6 for each in plan["products"])


def test_ctrl_c_after_the_payoff_table_gives_one_of_its_plans(cli, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(choice.TradeOffSolver, "_fuzzy_model", interrupt)
    ran = cli("solve", TEA)
    assert ran.code == 130
    assert ran.out.startswith("INTERRUPTED") and "NOT PROVED" in ran.out and "4,766,667" in ran.out
