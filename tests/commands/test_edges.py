"""Ctrl-C, the time limit, and machines unlike this one."""

import os
import signal
from pathlib import Path

import clarabel
import pytest
from helpers import near, values
from plants import plant_data, tea_text

from teablend_dsl import Interrupted, loads
from teablend_dsl.commands import job
from teablend_dsl.files.writing import WriteError, write_text
from teablend_dsl.solver import shortcuts
from teablend_dsl.solver.chance import conic_guide
from teablend_dsl.solver.lp import face_guide, linear

UNSURE = """
quality q
source a { price 220, scores { q 11 sd 0.9 } }
source b { price 460, scores { q 45 sd 2 } }
product p { demand 100, limit q >= 17 with 95% }
"""


@pytest.fixture
def ctrl_c_inside_clarabel(monkeypatch):
    class Disturbed:
        def __init__(self, *given):
            self.solver = real(*given)
            self.solve, self.get_info = self.solver.solve, self.solver.get_info

        def set_termination_callback(self, callback):
            self.solver.set_termination_callback(
                lambda info: signal.raise_signal(signal.SIGINT) or callback(info)
            )

    real = clarabel.DefaultSolver
    monkeypatch.setattr(clarabel, "DefaultSolver", Disturbed)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_inside_clarabel_ends_the_command(cli, folder, monkeypatch, ctrl_c_inside_clarabel):
    monkeypatch.setattr(conic_guide, "LEAST_TERMS", 1)
    (folder / "m.tea").write_text(UNSURE)
    ran = cli("solve", "m.tea")
    assert (ran.code, "Traceback" in ran.err) == (130, False)


def test_ctrl_c_in_a_wide_tie_keeps_the_balanced_plan(monkeypatch, ctrl_c_inside_clarabel):
    text = tea_text(plant_data(130, 16, 4))
    expected = values(loads(text).solve())

    def progress(doing):
        if doing.startswith("Trading off"):
            monkeypatch.setattr(face_guide, "LEAST_COEFFICIENTS", 0)

    monkeypatch.setattr(linear, "_PIVOTS", 5)
    with pytest.raises(Interrupted) as stop:
        loads(text).solve(progress=progress)
    assert values(stop.value.result) == pytest.approx(expected)


def test_without_clarabel_the_plan_is_the_same(monkeypatch):
    monkeypatch.setattr(conic_guide, "LEAST_TERMS", 1)
    guided = loads(UNSURE).solve().objectives["cost"].value
    monkeypatch.setattr(shortcuts, "find_spec", lambda name: None)
    monkeypatch.delattr(conic_guide, "guide")
    assert loads(UNSURE).solve().objectives["cost"].value == near(guided)


@pytest.mark.parametrize("command", ["solve", "compile"])
def test_the_time_limit_holds_while_compiling(cli, folder, monkeypatch, command):
    monkeypatch.setattr(job, "_LEAST_SECONDS", 0)
    (folder / "m.tea").write_text(UNSURE)
    ran = cli(command, "m.tea", "--time-limit", "1e-9")
    assert (ran.code, "while the model was being compiled" in ran.err) == (4, True)


def test_formulas_that_share_inputs_are_worked_out_once():
    lines = [
        "quality q0, r0",
        "source a { price 1, scores { q0 1, r0 2 } }",
        "product p { demand 1, limit q38 >= 1 }",
    ]
    lines += [f"quality {name}{n + 1} = (q{n} + r{n}) / 2" for n in range(38) for name in "qr"]
    assert loads("\n".join(lines)).solve().products[0].quality["q38"] == 1.5


def test_a_tilde_in_a_flag_is_the_home_folder(cli, folder, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(folder / "home"))
    assert cli("solve", "models/dairy_feed.tea", "--xlsx=~/plan.xlsx", "--csv=~/tables").code == 0
    assert (folder / "home" / "plan.xlsx").exists() and not (folder / "~").exists()


def test_a_failed_write_over_a_read_only_file_leaves_nothing(tmp_path, monkeypatch):
    def as_on_windows(real):
        def call(path, *other):
            if not os.stat(other[0] if other else path).st_mode & 0o200:
                raise PermissionError(13, "Access is denied")
            return real(path, *other)

        return call

    (tmp_path / "plan.html").write_text("old")
    (tmp_path / "plan.html").chmod(0o444)
    for name in ("replace", "unlink"):
        monkeypatch.setattr(Path, name, as_on_windows(getattr(Path, name)))
    with pytest.raises(WriteError):
        write_text(tmp_path / "plan.html", ["new"])
    assert [path.name for path in tmp_path.iterdir()] == ["plan.html"]
