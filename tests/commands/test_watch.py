import os
import queue
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager

from helpers import TEABLEND
from python_calamine import CalamineWorkbook

from teablend_dsl import load_plan

MODEL = 'include "order.tea"\nsources from "prices.csv"\n'


@contextmanager
def watching(folder, *arguments):
    """Yields a function that waits for the next run, and returns what it printed."""
    (folder / "feed.tea").write_text(MODEL)
    (folder / "order.tea").write_text("product feed { demand 100 }")
    (folder / "prices.csv").write_text("name,price\nbarley,2\noats,3\n")
    pipes, lines = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}, queue.Queue()
    # A test run in the background ignores Ctrl-C, and so would its children.
    pipes["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen([*TEABLEND, *arguments, "feed.tea", "--watch"], cwd=folder, **pipes) as process:
        reader = threading.Thread(target=lambda: [lines.put(line) for line in process.stdout])
        reader.start()
        try:
            yield lambda: "".join(iter(lambda: lines.get(timeout=60), "Watching 3 files. Ctrl-C stops.\n"))
            process.send_signal(signal.SIGINT)
            assert process.wait(30) == 130
        finally:
            process.kill()
            reader.join()


def save_as_excel_does(path, text):
    new, old = path.with_name("A1B2C3"), path.with_name("D4E5F6.tmp")
    new.write_text(text)
    path.rename(old)
    new.rename(path)
    old.unlink()


def test_solve_runs_again_on_each_save_and_survives_a_broken_one(tmp_path):
    with watching(tmp_path, "solve") as next_run:
        assert "200" in next_run()
        (tmp_path / "order.tea").write_text("product feed { demand ")
        assert "order.tea:1:" in next_run()
        (tmp_path / "order.tea").write_text("product feed { demand 150 }")
        assert "Cost rose by 100: prices 0, volume +100, planning again 0." in next_run()
        for price, change in ((1, "300 150 -150"), (1.5, "150 225 +75")):
            save_as_excel_does(tmp_path / "prices.csv", f"name,price\nbarley,2\noats,{price}\n")
            assert f"cost {change}" in " ".join(next_run().split())


def test_the_report_is_written_again(tmp_path):
    with watching(tmp_path, "report", "-o", "plan.html") as next_run:
        next_run()
        assert "millet" not in (tmp_path / "plan.html").read_text("utf-8")
        (tmp_path / "feed.tea").write_text(MODEL + "source millet { price 1 }")
        assert "What changed" in next_run()
        assert "millet" in (tmp_path / "plan.html").read_text("utf-8")
        (tmp_path / "order.tea").write_text("product feed { demnd 5 }")
        next_run()
        page = (tmp_path / "plan.html").read_text("utf-8")
        assert ("withdrawn" in page, "demnd" in page, "millet" in page) == (True, True, False)


def test_after_a_broken_save_no_table_passes_for_up_to_date(tmp_path):
    def written():
        summary = CalamineWorkbook.from_path(tmp_path / "plan.xlsx").get_sheet_by_name("Summary").to_python()
        return str(summary), "".join(each.read_text("utf-8") for each in (tmp_path / "plan").iterdir())

    with watching(tmp_path, "solve", "--xlsx", "plan.xlsx", "--csv", "plan", "--save", "a.plan") as next_run:
        next_run()
        assert all("Optimal plan" in each for each in written())
        (tmp_path / "order.tea").write_text("product feed { demnd 5 }")
        next_run()
        for each in written():
            assert ("withdrawn" in each, "demnd" in each, "Optimal" in each, "barley" in each) == (1, 1, 0, 0)
        assert "out of date" in load_plan(tmp_path / "a.plan").diagnostics[-1].message
        (tmp_path / "order.tea").write_text("product feed { demand 5 }")
        next_run()
        assert all("Optimal plan" in each for each in written())


def test_bash_completes_commands_flags_and_examples(program):
    script = """eval "$(teablend completion bash)"
    for line in "so" "solve feed.tea --wa" "init --example ref"; do
      COMP_WORDS=(teablend $line); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); COMPREPLY=()
      _teablend_completion teablend; echo "${COMPREPLY[@]}"
    done"""
    path = os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"]
    said = subprocess.check_output(
        [program("bash"), "-c", script], env=os.environ | {"PATH": path}, text=True
    )
    assert said.splitlines() == ["solve", "--watch", "refinery"]
