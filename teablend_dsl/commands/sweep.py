from pathlib import Path
from typing import Any

import click

from teablend_dsl.commands import flags
from teablend_dsl.commands.job import Job, assignments, read_list
from teablend_dsl.diagnostics import SettingError, ceilings

_STEPS = 11


@click.command("sweep")
@flags.model
@click.option(
    "--vary",
    required=True,
    multiple=True,
    metavar="NAME=20..40",
    help="A `let`, with a range or a list such as 20,25,40.",
)
@click.option(
    "--steps",
    type=click.IntRange(2, ceilings.SWEEP_STEPS),
    metavar="N",
    help=f"Values in a range ({_STEPS}).",
)
@click.option("--jobs", type=click.IntRange(1), default=1, metavar="N", help="Processes to use (1).")
@flags.trade_off
@flags.objective
@flags.effort
@flags.exports
def command(path: Path, **given: Any) -> int:
    """Solve once for each value of a `let`."""
    if len(given["vary"]) > 1:
        raise SettingError("a sweep varies one number, and `--vary` is given twice", "Keep one.")
    [(name, text)] = assignments(given["vary"], "--vary").items()
    values = _values(text, given["steps"])
    job = Job(path, given)
    from teablend_dsl.output.survey_text import show_sweep

    return job.deliver(lambda: job.model.sweep(name, values, jobs=given["jobs"], **job.options()), show_sweep)


def _values(text: str, steps: int | None) -> list[float]:
    from teablend_dsl.checker.overrides import read_number

    if ".." not in text:
        if steps:
            raise SettingError(
                "`--steps` divides a range, and this is a list", "Write a range such as `20..40`."
            )
        return read_list(text, "--vary")
    first, last = (read_number(end, "--vary") for end in text.split("..", 1))
    spaces = (steps or _STEPS) - 1
    return [float(f"{(first * (spaces - step) + last * step) / spaces:.12g}") for step in range(spaces + 1)]
