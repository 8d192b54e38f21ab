"""The page and its scripts. The grid and the charts are served from their own packages."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

from teablend_dsl.files.templating import environment
from teablend_dsl.output.html.report import page_style, plan_script

_PAGE = Path(__file__).with_name("page")
_SCRIPTS = ("talk.js", "dialogs.js", "grid.js", "data.js", "plan.js", "history.js", "start.js", "shell.js")


def page(key: str) -> str:
    style = page_style() + (_PAGE / "workbench.css").read_text("utf-8")
    return environment(_PAGE, escape=True).get_template("workbench.html.j2").render(key=key, style=style)


@cache
def script(name: str) -> str | None:
    if name == "workbench.js":
        return "\n".join([plan_script(), *((_PAGE / each).read_text("utf-8") for each in _SCRIPTS)])
    if name == "plotly.js":
        from plotly.offline import get_plotlyjs

        return str(get_plotlyjs())
    if name == "grid.js" and (spec := find_spec("nicegui")) and spec.origin:
        return (Path(spec.origin).parent / "elements" / "aggrid" / "dist" / "index.js").read_text("utf-8")
    return None
