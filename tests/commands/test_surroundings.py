"""Disks, pipes, code pages, locales and other programs that are not as a developer's are."""

import json
import locale
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import highspy
import pytest
from helpers import ROOT, TEA, TEABLEND, near, values

from teablend_dsl import load
from teablend_dsl.api.workers import Processes
from teablend_dsl.commands import teablend
from teablend_dsl.solver.highs import reading
from teablend_dsl.solver.highs.run import HighsModel
from teablend_dsl.solver.lp import linear


def run(*arguments, environment=(), **more):
    more = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | more
    settings = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    return subprocess.run([*TEABLEND, *arguments], env=settings | dict(environment), **more)


@pytest.mark.parametrize("environment", [{}, {"PYTHONUNBUFFERED": "1"}])
def test_a_full_disk_is_exit_2(environment):
    with open("/dev/full", "w") as full:
        done = run("solve", TEA, stdout=full, environment=environment)
    assert done.returncode == 2 and b"T007" in done.stderr and b"Traceback" not in done.stderr


@pytest.mark.parametrize(("flags", "code"), [([], 0), (["--help"], 0), (["--set", "oolong_order=99000"], 3)])
def test_a_closed_pipe_changes_no_exit_code(flags, code):
    reader, writer = os.pipe()
    os.close(reader)
    done = run("solve", TEA, *flags, stdout=writer)
    os.close(writer)
    assert done.returncode == code and b"Broken" not in done.stderr


def test_names_stay_apart_in_a_narrow_code_page(tmp_path):
    text = "source ชา { price 1, supply 4 }\nsource นม { price 2 }\nproduct p { demand 10 }"
    (tmp_path / "m.tea").write_text(text, "utf-8")
    out = run("solve", tmp_path / "m.tea", environment={"PYTHONIOENCODING": "cp1252"}).stdout.decode()
    lines = [line for line in out.splitlines() if line.endswith("0%")]
    assert [line.split()[0].encode().decode("unicode_escape") for line in lines] == ["ชา", "นม"]
    assert len(set(map(len, lines))) == 1


def test_patterns_are_expanded_without_a_shell(cli):
    assert cli("check", "models/thai*.tea").out.count("no errors") == 4
    assert cli("solve", "models/steel*.tea").code == 0
    assert cli("solve", "models/thai*.tea").code == 2


def refuse_to_read_here(monkeypatch):
    monkeypatch.setattr(reading, "_read", None)


def test_highs_is_given_no_path_that_is_not_ascii(tmp_path, monkeypatch):
    (tmp_path / "สมชาย").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "สมชาย"))
    refuse_to_read_here(monkeypatch)
    assert values(load(TEA).solve())[0] == near(5_104_149)


def test_highs_reads_no_numbers_under_a_locale_with_decimal_commas(monkeypatch):
    monkeypatch.setattr(locale, "localeconv", lambda: {"decimal_point": ","})
    refuse_to_read_here(monkeypatch)
    assert values(load(TEA).solve())[0] == near(5_104_149)


def test_the_caller_still_chooses_its_threads():
    def own_solve(threads):
        own = highspy.Highs()
        own.setOptionValue("output_flag", False)
        own.setOptionValue("threads", threads)
        own.addCol(1, 0, 1, 0, [], [])
        return own.run()

    for threads in (3, 5):
        load(TEA).solve()
        assert own_solve(threads) == highspy.HighsStatus.kOk


def test_interior_point_is_asked_for_by_its_own_name(monkeypatch):
    asked, honest = set(), HighsModel.set
    monkeypatch.setattr(linear, "_INTERIOR_POINT", 1)
    monkeypatch.setattr(
        HighsModel, "set", lambda run, **more: asked.add(more.get("solver")) or honest(run, **more)
    )
    load(TEA).solve()
    assert "ipx" in asked and "ipm" not in asked


def halve_or_die(number):
    if number == 3:
        os._exit(1)
    return number / 2


def test_a_worker_that_dies_loses_only_its_own_task():
    with Processes(2) as pool:
        running = [pool.submit(halve_or_die, each) for each in (1, 3, 3, 4, 6)]
        assert [None if each.exception() else each.result() for each in running] == [0.5, None, None, 2, 3]


def test_one_locked_file_leaves_the_old_plan_whole_and_prints_the_new(cli, folder, monkeypatch):
    def tables():
        return {path.name: path.read_bytes() for path in (folder / "plan").iterdir()}

    def replace(path, target, honest=Path.replace):
        if target.name == "quality.csv":
            raise PermissionError(13, "It is open in another program")
        return honest(path, target)

    cli("solve", TEA, "--csv", "plan")
    before = tables()
    monkeypatch.setattr(Path, "replace", replace)
    ran = cli("solve", TEA, "--csv", "plan", "--objective", "cost")
    assert (ran.code, tables()) == (2, before)
    assert "4,766,667" in ran.out and "quality.csv" in ran.err
    answer = json.loads(cli("solve", TEA, "--csv", "plan", "--json").out)
    assert answer["diagnostics"][-1]["code"] == "T007" and answer["products"]


@pytest.mark.skipif(sys.platform != "linux", reason="the cache folder is set by XDG_CACHE_HOME")
@pytest.mark.parametrize("damage", [lambda data: data[: len(data) // 2], lambda data: b"", bytes.swapcase])
def test_a_damaged_cache_is_built_again(tmp_path, damage):
    expected = run("solve", TEA, environment={"XDG_CACHE_HOME": str(tmp_path)}).stdout
    kept = list((tmp_path / "teablend").iterdir())
    assert {path.suffix for path in kept} == {".lalr", ".template"}
    for path in kept:
        path.write_bytes(damage(path.read_bytes()))
    done = run("solve", TEA, environment={"XDG_CACHE_HOME": str(tmp_path)})
    assert (done.stdout, done.stderr) == (expected, b"")


@pytest.mark.parametrize("name", sorted(path.stem for path in (ROOT / "models").glob("*.tea")))
def test_init_writes_each_example_with_its_tables(name, cli, folder):
    assert cli("init", "new/mine.tea", "--example", name).code == 0
    assert (folder / "new/mine.tea").read_bytes() == (ROOT / "models" / f"{name}.tea").read_bytes()
    assert cli("check", "new/mine.tea") == (0, "new/mine.tea: no errors\n", "")


def test_an_example_overwrites_nothing(cli, folder):
    assert "Did you mean `refinery`?" in cli("init", "--example", "refinry").err
    assert cli("init", "--example", "thai_tea_tables").code == 0
    (folder / "thai_tea_tables/blends.csv").write_text("mine")
    assert cli("init", "other.tea", "--example", "thai_tea_tables").code == 2
    assert (folder / "thai_tea_tables/blends.csv").read_text() == "mine"
    assert not (folder / "other.tea").exists()


def test_each_example_in_the_help_runs(cli):
    examples = [line.split()[2:] for line in cli("--help").out.splitlines() if "$ teablend" in line]
    assert sorted(words[0] for words in examples) == teablend.list_commands(None)
    assert cli("init", "tea.tea", "--example", "thai_tea").code == 0
    for words in examples:
        assert (
            words[0] in ("lsp", "serve")
            or cli(*words, stdin="stop\n" if words[0] == "choose" else "").code == 0
        ), words
