"""The usual plant with 20 committed contracts and cost alone, over many scenarios."""

import json
from pathlib import Path

from plants import write_futures
from timing import TEABLEND, agree, measure, python, ratio

PLAIN = Path(__file__).with_name("plain_highs.py")


def scenarios(folder):
    print("Compiling 20 scenarios and 200")
    few, many = (
        measure(TEABLEND, "compile", write_futures(folder / f"{count}", count, True), "-o", folder)
        for count in (20, 200)
    )
    print(f"  {few}; {many}")
    ratio("time", many.seconds, few.seconds)
    ratio("memory", many.mib, few.mib)
    for name, with_limits in (("limits", True), ("idle targets", False)):
        print(f"200 scenarios, with {name}: the whole command, against HiGHS's solve of the whole file")
        model = write_futures(folder / name, 200, with_limits)
        ours = measure(TEABLEND, "solve", model, "--csv", folder / "csv")
        measure(TEABLEND, "compile", model, "-o", folder)
        plain = json.loads(
            python(PLAIN, folder / "plant.cost.lp", "--quickest", str(2.5 * ours.seconds)).output
        )
        summary = (folder / "csv" / "summary.csv").read_text(encoding="utf-8-sig").splitlines()
        cost = float(next(line for line in summary if line.startswith("Objective")).split(",")[1])
        if plain["cost"] is None:
            print("  Plain HiGHS was cut off, so the true ratio is lower.")
        else:
            agree("the expected cost", cost, plain["cost"], 1e-6 * cost)
        print(f"  teablend {ours}; plain HiGHS {plain['seconds']:.1f} s")
        ratio("time to plain HiGHS", ours.seconds, plain["seconds"])


def thousand(folder):
    print(f"1,000 scenarios: {measure(TEABLEND, 'solve', write_futures(folder, 1000, False))}")
