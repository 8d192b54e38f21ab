import json
import os
import pty
import subprocess

import pytest
from helpers import SEEDS, TEA, TEABLEND, near, values
from random_plants import tea
from reference import solvable

from teablend_dsl import load, loads
from teablend_dsl.methods import payoff


def explore(cli, *lines, model=TEA):
    return cli("explore", model, stdin="".join(line + "\n" for line in lines))


def saved_values(folder):
    return [goal["value"] for goal in json.loads((folder / "plan.json").read_text())["objectives"].values()]


def test_a_session(cli, snapshot):
    ran = explore(cli, "gamma 0.1", "floor 0.6", "history", "diff 1 3", "help", "quit", "floor 0.9")
    assert "0 to 0.651" in ran.out and "5,069,446" in ran.out and "Step 4" not in ran.out
    assert (ran.code, ran.err) == (0, "")
    assert ran.out == snapshot


def test_the_payoff_table_is_solved_once(cli, monkeypatch):
    calls, honest = [], payoff.Payoff.led_by
    monkeypatch.setattr(
        payoff.Payoff, "led_by", lambda self, first, *rest: calls.append(first) or honest(self, first, *rest)
    )
    assert "Step 4" in explore(cli, "floor 0.6", "method so", "weights 0.3, 0.7").out
    assert calls == [0, 1]


@pytest.mark.parametrize(
    "line",
    [
        "flor 0.6",
        "floor",
        "floor 2",
        "floor high",
        "method best",
        "weights 1",
        "cost <= 100",
        "cost >= 5",
        "cost <= 5,000,000",
        "coast <= 5",
        "cost",
        "diff 1 9",
        "show x",
        "save",
        "save models",
        "save models/thai_tea.tea",
        "save models/dairy_feed.tea",
        "{",
    ],
)
def test_a_wrong_line_gets_a_message_and_loses_nothing(cli, folder, line):
    before = {path: path.read_bytes() for path in folder.glob("models/*.tea")}
    ran = explore(cli, "gamma 0.1", line, "floor 0.6", "save plan.json", model="models/thai_tea.tea")
    assert ran.code == 0 and ran.err.count("error[") == 1
    assert saved_values(folder) == near(values(load(TEA).solve(gamma=0.1, floor=0.6)))
    assert before == {path: path.read_bytes() for path in before}


@pytest.mark.parametrize(
    "lines",
    [
        ["gamma 0.1", "floor 0.6"],
        ["method th", "gamma = 0.1", "weights 0.2 0.8"],
        ["cost <= 5000000"],
        ["deviation <= 1"],
        ["cost <= 5.1e6", "deviation <= 4", "gamma 0"],
        ["deviation <= 0.143"],
        ["deviation <= 1", "clear"],
    ],
)
def test_a_saved_choice_reproduces_the_plan(cli, folder, lines):
    assert explore(cli, *lines, "save choice.tea", "save choice.tea", "save plan.json").err == ""
    again = loads(TEA.read_text() + 'include "choice.tea"', path=folder / "m.tea").solve()
    assert values(again) == near(saved_values(folder))


@pytest.mark.parametrize("plant", solvable(4 * SEEDS, objectives=("cost", "richness", "deviation")))
def test_a_saved_bound_reproduces_the_plan_with_three_objectives(cli, folder, plant):
    (folder / "m.tea").write_text(tea(plant))
    cost = loads(tea(plant)).solve(floor=0).objectives["cost"]
    explore(
        cli,
        f"cost <= {(cost.best + cost.value) / 2 + 1e-6}",
        "save choice.tea",
        "save plan.json",
        model="m.tea",
    )
    assert "limit cost" in (folder / "choice.tea").read_text()
    again = loads(tea(plant) + 'include "choice.tea"', path=folder / "m.tea").solve()
    assert values(again) == near(saved_values(folder), rel=1e-5)


def test_a_terminal_has_line_editing_and_history():
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "NO_COLOR": "1"}
    with subprocess.Popen(
        [*TEABLEND, "explore", TEA], stdin=theirs, stdout=theirs, stderr=theirs, env=environment
    ) as process:
        os.close(theirs)

        def answer(keys):
            os.write(ours, keys)
            text = b""
            while b"> " not in text:
                text += os.read(ours, 4096)
            return text.decode()

        answer(b"")
        assert "floor 0.7" in answer(b"floor 0.7\r").partition("Step 2")[2]
        assert "floor 0.8" in answer(b"\x1b[A\x7f8\r").partition("Step 3")[2]  # up, backspace, 8
        os.write(ours, b"quit\r")
    os.close(ours)
    assert process.returncode == 0
