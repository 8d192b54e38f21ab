import os
import subprocess
import sys
import zipfile

from hatchling.builders.wheel import WheelBuilder
from helpers import ROOT, TEA


def test_the_wheel_works_away_from_the_checkout(tmp_path):
    [wheel] = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    script = "import sys, teablend_dsl.commands as c; assert c.__file__.split('/')[-4] == 'site'; c.main()"

    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        return subprocess.check_output(
            [sys.executable, "-c", script, *arguments], cwd=tmp_path, env=environment, text=True
        )

    assert "5,104,149" in run("solve", TEA)
    run("init", "--example", "thai_tea_tables")
    assert "5,104,149" in run("solve", "thai_tea_tables.tea")
    run("init", "new.tea")
    assert run("report", "new.tea", "-o", "new.html") == "new.html\n"
    assert (tmp_path / "site/teablend_dsl/workbench/page/grid.js").exists()
    left = {path.suffix for path in (tmp_path / "site").glob("**/__pycache__/*")}
    assert left <= {".pyc"}  # anything else would outlive `pip uninstall`


def test_solve_imports_nothing_that_it_does_not_need():
    script = f"import sys, teablend_dsl.commands as c; c.run(['solve', {str(TEA)!r}]); print(*sys.modules)"
    loaded = (
        subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).splitlines()[-1].split()
    )
    assert "highspy" in loaded
    assert {
        "plotly",
        "xlsxwriter",
        "python_calamine",
        "xlrd",
        "anyascii",
        "pygls",
        "scipy",
        "starlette",
        "watchfiles",
    }.isdisjoint(loaded)
