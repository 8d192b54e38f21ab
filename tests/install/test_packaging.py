import os
import re
import shutil
import subprocess
import sys
import urllib.request

import pytest
from helpers import ROOT, TEA

from teablend_dsl.version import VERSION

PIP = [sys.executable, "-m", "pip", "-q"]
# The dependencies are those of the tests' own environment, so no index is asked.
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]


def as_wheel(folder, _):
    subprocess.run([*PIP, "wheel", *OFFLINE, "-w", folder, ROOT], check=True)
    return folder / f"teablend-{VERSION}-py3-none-any.whl"


def as_git_url(folder, program):
    for name in ("teablend_dsl", "grammar", "models"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("node_modules"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    git = [program("git"), "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for command in (["init", "-q"], ["add", "."], ["commit", "-q", "--no-verify", "-m", "All"]):
        subprocess.run([*git, *command], cwd=folder, check=True)
    return f"git+{folder.as_uri()}"


@pytest.mark.parametrize("source", [as_wheel, pytest.param(as_git_url, marks=pytest.mark.long)])
def test_an_installed_copy_solves_reports_and_serves(source, tmp_path, program):
    site, environment = tmp_path / "site", os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    subprocess.run(
        [*PIP, "install", *OFFLINE, "--target", site, source(tmp_path / "from", program)], check=True
    )
    teablend, here = [sys.executable, site / "bin" / "teablend"], {"cwd": tmp_path, "env": environment}

    def run(*arguments):
        return subprocess.check_output([*teablend, *arguments], text=True, **here)

    where = [sys.executable, "-c", "import teablend_dsl; print(teablend_dsl.__file__)"]
    assert subprocess.check_output(where, text=True, **here).startswith(str(site))
    assert "5,104,149" in run("solve", TEA)
    run("init", "--example", "thai_tea_tables")
    assert "5,104,149" in run("solve", "thai_tea_tables.tea")
    run("init", "new.tea")
    assert run("report", "new.tea", "-o", "new.html") == "new.html\n"
    command = [*teablend, "serve", "new.tea", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **here) as server:
        try:
            link = re.search(r"http\S+", server.stdout.readline())[0]
            opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            assert b"<script" in opener.open(link, timeout=60).read()
            assert b"revision" in opener.open(link.replace("?", "state?"), timeout=60).read()
        finally:
            server.terminate()
    assert (site / "teablend_dsl/workbench/page/grid.js").exists()
    left = {path.suffix for path in site.glob("**/__pycache__/*")}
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
        "statistics",
        "numpy.random",
        "rich.console",
        "teablend_dsl.checker.places.sites",
        "starlette",
        "watchfiles",
    }.isdisjoint(loaded)
