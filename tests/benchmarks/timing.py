"""Times whole processes."""

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).parent
TEABLEND = Path(sys.executable).with_name("teablend")
# An installed package has its bytecode.
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
PHASES = """
import json, sys, time, tracemalloc
from teablend_dsl import load
load(sys.argv[1]).lp()
start = time.perf_counter()
model = load(sys.argv[1])
loaded = time.perf_counter()
model.compile(sys.argv[2], objective="cost")
written = time.perf_counter()
del model
tracemalloc.start()
load(sys.argv[1]).compile(sys.argv[2], objective="cost")
print(json.dumps([loaded - start, written - loaded, tracemalloc.get_traced_memory()[1] / 2**20]))
"""


class Measured(NamedTuple):
    seconds: float
    mib: float
    output: str

    def __str__(self):
        return f"{self.seconds:7.2f} s {self.mib:6.0f} MiB"


def measure(*command, repeats=1):
    """A whole process: the median of its times, and its peak memory."""
    runs = []
    for _ in range(repeats):
        with tempfile.TemporaryFile("w+") as errors:
            start = time.perf_counter()
            process = subprocess.Popen(
                command, stdout=subprocess.PIPE, stderr=errors, text=True, env=ENVIRONMENT
            )
            output = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            runs.append(
                Measured(
                    time.perf_counter() - start,
                    usage.ru_maxrss / 2 ** (20 if sys.platform == "darwin" else 10),
                    output,
                )
            )
            if process.returncode:
                errors.seek(0)
                sys.exit(f"{' '.join(map(str, command))} failed:\n{errors.read()}")
    return sorted(runs)[repeats // 2]


def python(*arguments, repeats=1):
    return measure(sys.executable, *arguments, repeats=repeats)


def agree(what, ours, theirs, within):
    if not math.isclose(ours, theirs, rel_tol=0, abs_tol=within):
        sys.exit(f"The optima differ for {what}: {ours} against {theirs}")


def ratio(what, ours, theirs):
    print(f"  RATIO {what}: {ours / theirs:.2f}", flush=True)


def solved(folder, text, *flags, repeats=1):
    folder.mkdir(exist_ok=True)
    (folder / "model.tea").write_text(text)
    run = measure(TEABLEND, "solve", folder / "model.tea", "--json", *flags, repeats=repeats)
    return run, json.loads(run.output)
