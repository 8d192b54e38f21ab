"""This checkout beside the last release, on models that use nothing newer."""

import shutil
import statistics
import subprocess

from plants import SIZES, mill_text, with_bands, write_plant
from timing import HERE, python, ratio

RELEASE = "1849f04"
ROOT = HERE.parents[1]


def release(folder):
    print(f"Beside the release {RELEASE}: whole process, in turns, the median of their ratios")
    folder.mkdir()
    subprocess.run(["git", "archive", "-o", folder / "old.tar", RELEASE], cwd=ROOT, check=True)
    shutil.unpack_archive(folder / "old.tar", folder / "old")
    case_study = folder / "old" / "models" / "thai_tea.tea"
    usual, medium, large = (write_plant(folder / name, size) for name, size in SIZES.items())
    (folder / "bands.tea").write_text(with_bands(medium.read_text()))
    for kept, dropped in (("cost", "deviation"), ("deviation", "cost")):
        (folder / f"{kept}.tea").write_text(medium.read_text().replace(f"minimize {dropped}", ""))
    (folder / "mill.tea").write_text(mill_text(False))
    for what, arguments, turns in (
        ("--version", ["--version"], 9),
        ("check, case study", ["check", case_study], 25),
        ("solve, case study", ["solve", case_study], 25),
        ("solve, mill", ["solve", folder / "mill.tea"], 15),
        ("solve, usual", ["solve", usual], 9),
        ("solve, medium", ["solve", medium], 7),
        ("solve, medium with bands", ["solve", folder / "bands.tea"], 5),
        ("solve, medium with cost alone", ["solve", folder / "cost.tea"], 7),
        ("solve, medium with deviation alone", ["solve", folder / "deviation.tea"], 5),
        ("solve, large", ["solve", large], 3),
    ):
        runs = [
            [python(each / "cli.py", *arguments).seconds for each in (ROOT, folder / "old")]
            for _ in range(turns)
        ]
        ours, theirs = map(statistics.median, zip(*runs, strict=True))
        print(f"  {what}: {ours:.3f} s, against {theirs:.3f} s")
        ratio("time to the release", statistics.median(new / old for new, old in runs), 1)
