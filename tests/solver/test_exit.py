import subprocess
import sys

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
