from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from teablend_dsl.commands.console import flags
from teablend_dsl.commands.delivery import deliver
from teablend_dsl.commands.job import Job, assignments, read_list
from teablend_dsl.diagnostics import SettingError, ceilings
from teablend_dsl.files.writing import write_text

if TYPE_CHECKING:
    from teablend_dsl.results.surveys import Sweep

_STEPS = 11


@click.command("sweep")
@flags.model
@click.option(
    "--vary",
    required=True,
    multiple=True,
    metavar="NAME=20..40",
    help="A `let` or a field, with a range or a list such as 20,25,40. Two make a grid.",
)
@click.option(
    "--steps",
    type=click.IntRange(2, ceilings.SWEEP_STEPS),
    metavar="N",
    help=f"Values in a range ({_STEPS}).",
)
@flags.workers
@click.option(
    "-o",
    "--output",
    type=flags.PATH,
    callback=flags.page,
    metavar="FILE.html",
    help="Also draw it on a page.",
)
@flags.trade_off
@flags.objective
@flags.effort
@flags.places
@flags.exports
def command(path: Path, **given: Any) -> int:
    """Solve once for each value of a number, or for a grid of two."""
    varied = [item for text in given["vary"] for item in assignments([text], "--vary").items()]
    if len(varied) > 2:
        raise SettingError("a sweep varies one number or two, and no more", "Fix the others with `--set`.")
    if given["steps"] and not any(".." in text for _, text in varied):
        raise SettingError("`--steps` divides a range, and this is a list", "Write a range such as `20..40`.")
    first, *others = [(name, _values(text, given["steps"])) for name, text in varied]
    job = Job(path, given)
    from teablend_dsl.output.html.sweep_page import sweep_page
    from teablend_dsl.output.terminal.survey_text import show_sweep

    def work() -> Sweep:
        found = job.session.sweep(
            *first, against=next(iter(others), None), jobs=given["jobs"], **job.options()
        )
        if given["output"]:
            write_text(given["output"], sweep_page(job.plant, found, job.overrides), job.plant.inputs)
        return found

    return deliver(job, work, show_sweep)


def _values(text: str, steps: int | None) -> list[float]:
    from teablend_dsl.api.options import read_number

    if ".." not in text:
        return read_list(text, "--vary")
    first, last = (read_number(end, "--vary") for end in text.split("..", 1))
    spaces = (steps or _STEPS) - 1
    return [float(f"{(first * (spaces - step) + last * step) / spaces:.12g}") for step in range(spaces + 1)]
