"""Models that need a search, each with a multiple of the time that its plain twin takes."""

from itertools import product
from unittest.mock import patch

from plants import SIZES, chests_text, mill_text, plant_data, tea_text, varying_mill_text, varying_text
from timing import ENVIRONMENT, HERE, TEABLEND, agree, measure, python, ratio, solved


def _summary(plan):
    values = ", ".join(f"{name} {goal['value']:,.1f}" for name, goal in plan["objectives"].items())
    return f"{plan['status']}, gap {plan['gap']}, {values}"


def _plain_highs(folder, seconds, *objectives):
    measure(TEABLEND, "compile", folder / "model.tea", "--objective", "cost", "-o", folder)
    found = python(HERE / "plain_highs.py", folder / "model.cost.lp", "--seconds", str(seconds), *objectives)
    print(f"    plain HiGHS in the same time: {found.output.strip()}", flush=True)


def integers(folder):
    for size, kind, times in (("usual", "orders", 10), ("usual", "chests", 10), ("medium", "orders", 2)):
        data = plant_data(*SIZES[size])
        plain, loose = solved(folder, tea_text(data), repeats=3)
        limit = times * plain.seconds
        print(
            f"The {size} plant with {kind}, {times} times its plain solve\n  plain {plain}, {_summary(loose)}"
        )
        ours, plan = solved(folder, tea_text(data, kind), "--time-limit", str(limit))
        print(f"  {kind} {ours}, {_summary(plan)}")
        _plain_highs(folder, limit, "--trade-off")


def mill(folder):
    print("A mill with 40 ingredients, 10 feeds and 20 nutrients, in steps, to a gap of 0.1%")
    for tight in (False, True):
        plain, _ = solved(folder, mill_text(False, tight), repeats=5)
        ours, plan = solved(folder, mill_text(True, tight), "--gap", "0.001")
        print(f"  tight {tight}: unrounded {plain}, in steps {ours}, {_summary(plan)}")
        ratio("time to the unrounded solve", ours.seconds, plain.seconds)
        _plain_highs(folder, ours.seconds)


def lattice(folder):
    print("Twelve mills in steps, to a gap of 0.1% or for 15 s, with `lattice` and without")
    for seed, tight in product(range(5, 11), (False, True)):
        found = []
        for off in ("", "lattice"):
            with patch.dict(ENVIRONMENT, TEABLEND_SHORTCUTS_OFF=off):
                ours, plan = solved(
                    folder, mill_text(True, tight, seed), "--gap", "0.001", "--time-limit", "15"
                )
            found.append(f"{ours.seconds:.1f} s, gap {plan['gap']:.3%}")
        print(f"  mill {seed}, tight {tight}: {found[0]}, against {found[1]}", flush=True)


def chance(folder):
    print("The usual plant with 160 limits, plain and with 95%")
    for keeps_targets in (False, True):
        plain, _ = solved(folder, varying_text(False, keeps_targets), repeats=3)
        ours, plan = solved(folder, varying_text(True, keeps_targets), repeats=3)
        print(f"  targets {keeps_targets}: plain {plain}, with 95% {ours}, {_summary(plan)}")
        ratio("time to plain limits", ours.seconds, plain.seconds)
    print("A mill of eight feeds with 48 limits with 90%, explained")
    plain, _ = solved(folder, varying_mill_text(), repeats=5)
    ours, plan = solved(folder, varying_mill_text(), "--explain", repeats=5)
    print(f"  solve {plain}, --explain {ours}, complete: {plan['explanation']['complete']}")
    ratio("time with --explain to without", ours.seconds, plain.seconds)


def chests(folder):
    print("60 lots in whole chests for 8 blends, with no flags")
    for seed in (1, 2, 3):
        good, _ = solved(folder, chests_text(seed), "--gap", "0.005")
        (ours, plan), (_, again) = (solved(folder, chests_text(seed)) for _ in range(2))
        print(f"  to 0.5% {good}; to its end {ours}, {_summary(plan)}")
        agree("the same search, run twice", plan["run"]["id"] == again["run"]["id"], True, 0)
        ratio("time to that for 0.5%", ours.seconds, good.seconds)
