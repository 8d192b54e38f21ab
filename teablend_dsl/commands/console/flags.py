"""The flags that several commands share."""

import glob
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeAlias

import click

Decorator: TypeAlias = Callable[[Any], Any]


class _HomePath(click.Path):
    """No shell expands the `~` in `--xlsx=~/plan.xlsx`."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return super().convert(os.path.expanduser(value), param, ctx)


PATH = _HomePath(path_type=Path, readable=False)


def expanded(paths: Iterable[Path]) -> list[Path]:
    """The shells of Windows pass `*.tea` on as it is typed."""
    found: list[Path] = []
    for path in paths:
        matches = [] if os.path.lexists(path) else sorted(glob.glob(str(path)))
        found += map(Path, matches) if matches else [path]
    return found


def _each_path(context: click.Context, parameter: click.Parameter, paths: tuple[Path, ...]) -> list[Path]:
    return expanded(paths or ())


def _one_path(context: click.Context, parameter: click.Parameter, path: Path) -> Path:
    if context.resilient_parsing:  # a shell is completing the line
        return path
    first, *others = expanded([path])
    if others:
        raise click.UsageError(f"`{path}` matches {len(others) + 1} files, and this command takes one.")
    return first


def page(context: click.Context, parameter: click.Parameter, path: Path | None) -> Path | None:
    """A name that promises another kind of file is refused."""
    if path and path.suffix.lower() in (".pdf", ".xlsx", ".xls", ".csv", ".docx", ".png", ".json", ".plan"):
        raise click.BadParameter(
            "this is a page, so end its name in .html. For a PDF, print it from a browser."
        )
    return path


def _methods(context: click.Context, parameter: click.Parameter, begun: str) -> list[str]:
    from teablend_dsl.plant.tradeoff import METHODS

    return [name for name in METHODS if name.startswith(begun)]


def _all(*decorators: Decorator) -> Decorator:
    def apply(function: Any) -> Any:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


lets = _all(
    click.option(
        "--set",
        "lets",
        multiple=True,
        metavar="NAME=VALUE",
        help="Override a `let`, or a field such as Maize.price.",
    ),
    click.option("--without", multiple=True, metavar="NAME", help="Leave out a source or a group."),
    click.option("--edits", is_flag=True, help="Take in the edits that the workbench keeps."),
    click.option("--strict", is_flag=True, help="Make every warning an error."),
)
model = _all(click.argument("path", metavar="MODEL", type=PATH, callback=_one_path), lets)
model_or_plan = _all(click.argument("path", metavar="MODEL|PLAN", type=PATH, callback=_one_path), lets)
plan = click.argument("path", metavar="PLAN", type=PATH, callback=_one_path)
save = click.option(
    "--save", type=PATH, metavar="FILE.plan", help="Keep the plan, with a copy of its inputs."
)
save_choice = click.option(
    "--save",
    "save_to",
    metavar="FILE",
    help="Keep the last choice: FILE.plan whole, FILE.tea to reproduce it, or FILE.json.",
)
models = click.argument("paths", metavar="MODEL...", nargs=-1, required=True, type=PATH, callback=_each_path)
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
method = click.option(
    "--method", metavar="NAME", help="priority, th, so, lh, maxmin or weighted.", shell_complete=_methods
)
trade_off = _all(
    method,
    click.option("--gamma", metavar="0..1", help="Weight of the least satisfied objective (0.99)."),
    click.option("--floor", metavar="0..1", help="Least satisfaction of the last objective (0.5)."),
    click.option("--weights", metavar="0.7,0.3", help="One weight for each objective (equal)."),
    click.option(
        "--bound", "bounds", multiple=True, metavar='"NAME<=X"', help="How bad an objective may get."
    ),
)
objective = click.option(
    "--objective", metavar="NAME", help="Optimise this one first; the others break ties."
)
effort = _all(
    click.option("--time-limit", metavar="SECONDS", help="For the whole command."),
    click.option("--gap", metavar="PART", help="Stop a search at this gap (1e-6)."),
    click.option("--verbose", is_flag=True, help="Show the solver's log."),
)
watch = click.option("--watch", is_flag=True, help="Run again whenever the model or a table is saved.")
keep_lp = click.option("--keep-lp", type=PATH, metavar="DIR", help="Keep the LP files that were solved.")
exports = _all(
    as_json,
    click.option("--xlsx", type=PATH, metavar="FILE", help="Also write a workbook."),
    click.option("--csv", type=PATH, metavar="DIR", help="Also write its tables as CSV files."),
)
points = click.option("--points", type=int, metavar="N", help="Find at most this many efficient plans.")
workers = _all(
    click.option("--jobs", type=click.IntRange(1), default=1, metavar="N", help="Processes to use (1)."),
    click.option("--cluster", metavar="ADDRESS", help="Use the workers of this Dask scheduler."),
)
scenario = click.option("--scenario", metavar="NAME", help="Show this scenario in full.")
places = click.option("--place", "places", multiple=True, metavar="NAME", help="Show only what concerns it.")
products = click.option(
    "--product", "products", multiple=True, metavar="NAME", help="Show only what concerns it."
)
