"""This checkout beside the last release, on models that use nothing newer."""

import shutil
import subprocess

from plants import SIZES, write_plant
from timing import HERE, python, ratio

RELEASE = "1849f04"
ROOT = HERE.parents[1]


def release(folder):
    print(f"Beside the release {RELEASE}: whole process, in turns, the quickest of each")
    folder.mkdir()
    subprocess.run(["git", "archive", "-o", folder / "old.tar", RELEASE], cwd=ROOT, check=True)
    shutil.unpack_archive(folder / "old.tar", folder / "old")
    case_study = folder / "old" / "models" / "thai_tea.tea"
    for what, arguments, turns in (
        ("--version", ["--version"], 9),
        ("check, case study", ["check", case_study], 9),
        ("solve, case study", ["solve", case_study], 9),
        ("solve, usual", ["solve", write_plant(folder / "usual", SIZES["usual"])], 7),
        ("solve, medium", ["solve", write_plant(folder / "medium", SIZES["medium"])], 2),
    ):
        runs = [
            [python(each / "cli.py", *arguments).seconds for each in (ROOT, folder / "old")]
            for _ in range(turns)
        ]
        ours, theirs = map(min, zip(*runs, strict=True))
        print(f"  {what}: {ours:.3f} s, against {theirs:.3f} s")
        ratio("time to the release", ours, theirs)
