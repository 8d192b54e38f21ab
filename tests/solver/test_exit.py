import signal
import subprocess
import sys

import pytest
from plants import mill_text

from teablend_dsl import Interrupted, loads

SCRIPT = """
import threading, highspy, teablend_dsl

def run(highs, run=highspy.Highs.run):
    if threading.current_thread().name == "teablend-solver":
        threading.Event().wait()
    run(highs)

highspy.Highs.run = run
try:
    teablend_dsl.loads("source a { price 1, lot 3 }  product p { demand 5..9 }").solve(time_limit=0.5)
except teablend_dsl.NoPlanError as failure:
    print(failure.status)
"""


def test_a_search_that_never_stops_does_not_keep_a_script_from_ending():
    ran = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, timeout=120)
    assert (ran.returncode, ran.stdout) == (0, "stopped\n"), ran.stderr


def test_ctrl_c_between_two_solves_of_a_search_keeps_the_plan():
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background starts with it ignored
    shown = []

    def interrupt_once(line):
        if "Ctrl-C keeps" in line and not shown:
            shown.append(float(line.split()[-1].replace(",", "")))
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(Interrupted) as stop:
        loads(mill_text(weighed=True)).solve(progress=interrupt_once)
    assert stop.value.result.objectives["cost"].value <= shown[0] + 0.01
