"""teablend beside PuLP, Pyomo, linopy and plain HiGHS, in one run. See docs/background/performance.md."""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from futures_speed import scenarios, thousand
from places import location, places
from plants import (
    SIZES,
    season_text,
    write_library_plant,
    write_plant,
    write_table_plant,
)
from release_speed import release
from searches import chance, chests, integers, lattice, mill
from timing import ENVIRONMENT, HERE, PHASES, TEABLEND, agree, measure, python, ratio, solved
from typing_speed import editor
from workbench_speed import workbench

STEPS = ["floor 0.8", "floor 0.7", "gamma 0.1", "floor 0.4", "method th", "weights 0.3 0.7"]
READ_CSV = "import csv, sys; [list(map(float, row[2:])) for row in list(csv.reader(open(sys.argv[1])))[1:]]"
SOLVE_PHASES = """
import json, sys, time
from teablend_dsl import load
marks = [("Reading the model", time.perf_counter())]
load(sys.argv[1]).solve(progress=lambda doing: marks.append((doing, time.perf_counter())))
ends = [moment for _, moment in marks[1:]] + [time.perf_counter()]
print(json.dumps([(doing, end - start) for (doing, start), end in zip(marks, ends)]))
"""
IN_A_SESSION = """
import sys, time
from teablend_dsl import Session
session, seconds = Session(sys.argv[1]), []
for _ in range(6):
    start = time.perf_counter()
    session.solve()
    seconds.append(time.perf_counter() - start)
print(sorted(seconds[1:])[2])
"""


def tanks(_, part="cases"):
    # It imports both solvers, which would count in the peak memory of every later child.
    subprocess.run([sys.executable, HERE / "tank_speed.py", part], check=True)


def farm(folder):
    tanks(folder, "farm")


def startup(_):
    print("Start-up: solve on the case study")
    model = HERE.parents[1] / "models" / "thai_tea.tea"
    measure(TEABLEND, "solve", model)
    pairs = [
        (measure(TEABLEND, "solve", model), python("-c", "import highspy, lark, jinja2, click"))
        for _ in range(15)
    ]
    ours, imports = (sorted(runs)[7] for runs in zip(*pairs, strict=True))
    print(f"  teablend {ours}\n  imports  {imports}")
    ratio("time to the imports alone", ours.seconds, imports.seconds)


def plant(folder, size):
    print(f"The {size} plant {SIZES[size]}: data to an LP file, median of 5")
    model, runs = write_plant(folder, SIZES[size]), {}
    runs["teablend"] = measure(TEABLEND, "compile", model, "--objective", "cost", "-o", folder, repeats=5)
    (folder / "plant.cost.lp").rename(folder / "teablend.lp")
    for peer in ("pulp", "pyomo", "linopy"):
        runs[peer] = python(HERE / "peers.py", peer, folder / "plant.json", folder / f"{peer}.lp", repeats=5)
    least = {
        name: float(python(HERE / "plain_highs.py", folder / f"{name}.lp", "--cost").output) for name in runs
    }
    for name, run in runs.items():
        print(f"  {name:9}{run}   least cost {least[name]:,.1f}")
        agree(name, least["teablend"], least[name], 1e-7 * least[name])
    ratio("time to linopy", runs["teablend"].seconds, runs["linopy"].seconds)
    pairs = (
        measure(TEABLEND, "compile", model, "--objective", "cost", "-o", folder).seconds
        / python(HERE / "peers.py", "linopy", folder / "plant.json", folder / "linopy.lp").seconds
        for _ in range(5)
    )
    print("  in five more runs, in turns: " + ", ".join(f"{each:.2f}" for each in pairs))
    ratio("memory to linopy", runs["teablend"].mib, runs["linopy"].mib)

    print(f"The {size} plant: the balanced plan")
    solved = measure(TEABLEND, "solve", model, "--json", repeats=1 if size == "large" else 3)
    print(f"  teablend {solved}, whole process")
    for doing, seconds in json.loads(python("-c", SOLVE_PHASES, model).output):
        print(f"    {seconds:7.2f} s  {doing}", flush=True)
    run = python(HERE / "plain_highs.py", folder / "pulp.lp")
    plain = json.loads(run.output)
    total = sum(plain["seconds"])
    print(
        f"  plain HiGHS {run._replace(seconds=total)}, solves alone: "
        + " + ".join(f"{s:.2f}" for s in plain["seconds"])
    )
    for index, (name, goal) in enumerate(json.loads(solved.output)["objectives"].items()):
        agree(f"the best {name}", goal["best"], plain["best"][index], 1e-7 * goal["worst"])
        # The plain rows give a little, and the frontier is steep at its ends.
        for field in ("worst", "value"):
            agree(
                f"the {field} of {name}",
                goal[field],
                plain[field][index],
                2e-3 * (goal["worst"] - goal["best"]),
            )
    ratio("time to plain HiGHS", solved.seconds, total)
    if size == "usual":
        in_turns(model, folder / "pulp.lp")
    if size != "large":
        pairs = [
            [measure(TEABLEND, "solve", model, "--json", *more) for more in (["--explain"], [])]
            for _ in range(7)
        ]
        explained = pairs[0][0]
        print(f"  --explain {explained}, complete: {json.loads(explained.output)['explanation']['complete']}")
        ratios = (longer.seconds / shorter.seconds for longer, shorter in pairs)
        ratio("time with --explain to without, in turns", statistics.median(ratios), 1)
        steps = explore_steps(model)
        print("  explore steps: " + ", ".join(f"{seconds:.2f} s" for seconds in steps))
        ratio("median step to plain HiGHS", statistics.median(steps), total)
        ratio("slowest step to plain HiGHS", max(steps), total)


def in_turns(model, plain_file):
    """Runs this short feel every change in the machine's speed, so each is set against its neighbour."""
    runs = [
        (
            measure(TEABLEND, "solve", model, "--json").seconds,
            sum(json.loads(python(HERE / "plain_highs.py", plain_file).output)["seconds"]),
            float(python("-c", IN_A_SESSION, model).output),
        )
        for _ in range(7)
    ]
    for what, index in (("time", 0), ("time inside an open session", 2)):
        ratio(f"{what} to plain HiGHS, in turns", statistics.median(run[index] / run[1] for run in runs), 1)


def saved(folder):
    print("The medium plant, saved before and after a change of price: whole process, median of 3")
    model, old, new = write_plant(folder, SIZES["medium"]), folder / "old.plan", folder / "new.plan"
    solve = measure(TEABLEND, "solve", model, repeats=3)
    ratio("solve --save to solve", measure(TEABLEND, "solve", model, "--save", old).seconds, solve.seconds)
    source = json.loads(measure(TEABLEND, "show", old, "--json").output)["products"][0]["recipe"][0]["source"]
    measure(TEABLEND, "solve", model, "--set", f"{source}.price=999", "--save", new)
    for command in (["show", old], ["verify", old, model], ["diff", old, new]):
        ratio(f"{command[0]} to solve", measure(TEABLEND, *command, repeats=3).seconds, solve.seconds)


def explore_steps(model):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([TEABLEND, "explore", model], **pipes, env=ENVIRONMENT) as process:

        def step(line, number):
            start = time.perf_counter()
            print(line, file=process.stdin, flush=True)
            next(text for text in process.stdout if text.startswith(f"Step {number}:"))
            return time.perf_counter() - start

        # The first step waits for the payoff table too.
        return [step(line, number) for number, line in enumerate(["gamma 0.99", *STEPS], 2)][1:]


def growth(folder):
    print("Ten times the size, inside one process: read and check, write, and traced memory")
    for what, small, large in (
        (
            "blocks, 100 and 1,000 lots",
            write_plant(folder / "a", (100, 100, 12)),
            write_plant(folder / "b", (1000, 100, 12)),
        ),
        (
            "a table of 1,000 and 10,000 lots",
            write_table_plant(folder / "c", 1000),
            write_table_plant(folder / "d", 10_000),
        ),
    ):
        figures = []
        for model in (small, large):
            runs = [json.loads(python("-c", PHASES, model, model.parent).output) for _ in range(3)]
            read, write, mib = map(statistics.median, zip(*runs, strict=True))
            figures.append((read, read + write, mib))
            print(f"  {what}: {read:.2f} s + {write:.2f} s, {mib:.0f} MiB")
        for name, before, after in zip(("time to read", "time in all", "memory"), *figures, strict=True):
            ratio(name, after, before)


def joins(folder):
    print(
        "A price list against a library of 60 qualities, and ten times both: time to read, "
        "beside the csv module"
    )
    seconds = []
    for prices in (1000, 10_000):
        model = write_library_plant(folder / str(prices), prices)
        ours = measure(TEABLEND, "check", model, repeats=3)
        plain = python("-c", READ_CSV, model.with_name("library.csv"), repeats=3)
        print(f"  {prices:,} prices, {10 * prices:,} rows: teablend {ours}, csv and float {plain}")
        ratio("time to the csv module", ours.seconds, plain.seconds)
        seconds.append(ours.seconds)
    ratio("time at ten times the size", *reversed(seconds))


def stock(folder):
    print("100 stored sources with a life of 3, and 20 products, beside plain HiGHS on the same LP file")
    for periods, ageing in ((12, False), (12, True), (52, False)):
        ours, plan = solved(folder, season_text(periods, ageing))
        measure(TEABLEND, "compile", folder / "model.tea", "-o", folder)
        plain = python(HERE / "plain_highs.py", folder / "model.cost.lp", "--cost")
        agree("stock", plan["objectives"]["cost"]["value"], float(plain.output), 1e-6 * float(plain.output))
        print(f"  {periods} periods, ageing {ageing}: teablend {ours}, plain HiGHS {plain}")
        ratio("time to plain HiGHS", ours.seconds, plain.seconds)


def mixes(folder):
    from pyscipopt import Model

    from teablend_dsl import load

    print("Shared mixes, inside one process, beside SCIP on the exact LP file; 60 s at most for each")
    given = os.environ.get("TEABLEND_MIXES", "").split(os.pathsep)
    classics = (
        path for name in ("haverly", "adhya", "bental") for path in HERE.parent.glob(f"cases/mix_{name}*.tea")
    )
    ours = theirs = 0
    for path in [*map(Path, filter(None, given))] or sorted(classics):
        model, scip = load(path), Model()
        scip.hideOutput()
        scip.readProblem(str(model.compile(folder)[-1]))
        scip.setParam("limits/time", 60)
        start = time.perf_counter()
        plan = model.solve(time_limit=60)
        middle = time.perf_counter()
        scip.optimize()
        seconds = middle - start, time.perf_counter() - middle
        ours, theirs, [goal] = ours + seconds[0], theirs + seconds[1], plan.objectives.values()
        print(
            f"  {path.stem}: {goal.value:,.2f} {plan.status} in {seconds[0]:.2f} s; SCIP "
            f"{scip.getPrimalbound():,.2f} in {seconds[1]:.2f} s",
            flush=True,
        )
    ratio("time to SCIP", ours, theirs)


PARTS = {
    "startup": startup,
    **{size: lambda folder, size=size: plant(folder, size) for size in SIZES},
    "growth": growth,
    **{part.__name__: part for part in (saved, integers, stock, mill, lattice, chance, mixes, editor)},
    **{
        part.__name__: part
        for part in (workbench, places, location, scenarios, thousand, tanks, farm, chests, release)
    },
    # It comes last, since a child's peak memory is never below that of this process.
    "joins": joins,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
    chosen = parser.parse_args().parts or list(PARTS)
    if unknown := set(chosen) - PARTS.keys():
        parser.error(f"unknown parts: {', '.join(sorted(unknown))}")
    with tempfile.TemporaryDirectory() as scratch:
        for part in chosen:
            PARTS[part](Path(scratch, part))
