import os
import re
import subprocess
import sys
from pathlib import Path

import highspy
import pytest

from teablend_dsl import ModelError, NoPlanError, loads

ROOT = Path(__file__).parents[2]
# Random tests are quick by default, and this multiplies how many cases they try.
SEEDS = int(os.environ.get("TEABLEND_SEEDS", 1))
TEA = ROOT / "models" / "thai_tea.tea"
TEABLEND = [sys.executable, str(ROOT / "cli.py")]


def in_tiers(cases, quick):
    """Those past the first `quick` run in the second tier."""
    cases = list(cases)
    return [*cases[:quick], *(pytest.param(case, marks=pytest.mark.long) for case in cases[quick:])]


def tiers(quick, all_told):
    """Seeds for a random test."""
    return in_tiers(range(all_told * SEEDS), quick)


def near(expected, rel=1e-6):
    return pytest.approx(expected, rel=rel, abs=1e-6)


def values(plan):
    return [goal.value for goal in plan.objectives.values()]


def optimum(text, lets=None, **options):
    """The first objective's value, or the status if there is no plan."""
    try:
        return values(loads(text, lets).solve(**options))[0]
    except NoPlanError as failure:
        return failure.status


def no_plan(text, lets=None, **options):
    with pytest.raises(NoPlanError) as caught:
        loads(text, lets).solve(**options)
    return caught.value


def errors(text):
    with pytest.raises(ModelError) as caught:
        loads(text)
    return [each for each in caught.value.diagnostics if each.severity == "error"]


def codes(diagnostics):
    return [str(each.code) for each in diagnostics]


def quiet_highs():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 1e-9)
    return highs


def highs_optimum(path):
    highs = quiet_highs()
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    is_solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getInfo().objective_function_value if is_solved else None


def other_optima(path, program):
    """What GLPK and CBC make of an LP file."""
    glpk, cbc = path.with_suffix(".glpk"), path.with_suffix(".cbc")
    subprocess.run([program("glpsol"), "--lp", path, "-w", glpk], check=True, capture_output=True)
    said = subprocess.run(
        [program("cbc"), path, "solve", "solu", cbc], check=True, capture_output=True
    ).stdout
    assert b"###" not in said, said
    status = re.search(r"^s (?:bas \d+ \d+ f f|mip \d+ \d+ o) (\S+)$", glpk.read_text(), re.MULTILINE)
    return [float(status[1]), float(re.match(r"Optimal - objective value (\S+)", cbc.read_text())[1])]
