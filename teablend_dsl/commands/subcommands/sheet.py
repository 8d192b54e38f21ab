from pathlib import Path
from typing import Any

import click

from teablend_dsl.commands.console import flags
from teablend_dsl.commands.delivery import no_plan, written
from teablend_dsl.commands.job import Job
from teablend_dsl.diagnostics import Code, SettingError, warning


@click.command("sheet")
@flags.model
@click.option(
    "-o", "--output", type=flags.PATH, required=True, metavar="FILE", help="A .html to print, or a .xlsx."
)
@flags.products
@flags.trade_off
@flags.objective
@flags.effort
@flags.as_json
def command(path: Path, **given: Any) -> int:
    """Write the batch sheets: a page for each product, to weigh from."""
    output = given["output"]
    if output.suffix.lower() not in (".html", ".htm", ".xlsx"):
        raise SettingError(f"`{output}` is neither a page nor a workbook", "End its name in .html or .xlsx.")
    job = Job(path, given)
    from teablend_dsl.api.errors import NoPlanError
    from teablend_dsl.output.batch_sheets import write_batch_sheets

    try:
        with job.progress:
            plan = job.narrowed(job.session.solve(**job.options()))
    except NoPlanError as failure:
        if output.exists():
            note = warning(
                Code.NO_EFFECT,
                None,
                f"`{output}` is from an earlier plan, and was left as it is",
                "Do not weigh from it.",
            )
            failure.diagnostics = (note, *failure.diagnostics)
        return no_plan(job, failure)
    write_batch_sheets(output, job.plant, plan)
    return written(job, output, plan)
