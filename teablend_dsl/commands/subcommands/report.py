from pathlib import Path
from typing import Any

import click

from teablend_dsl.commands.console import flags
from teablend_dsl.commands.delivery import no_plan, written
from teablend_dsl.commands.job import Job
from teablend_dsl.commands.watching import run_job
from teablend_dsl.files.writing import write_text


@click.command("report")
@flags.model_or_plan
@click.option(
    "-o",
    "--output",
    type=flags.PATH,
    callback=flags.page,
    required=True,
    metavar="FILE.html",
    help="The page to write.",
)
@flags.trade_off
@flags.objective
@flags.places
@flags.scenario
@flags.points
@flags.effort
@flags.save
@flags.as_json
@flags.watch
def command(path: Path, **given: Any) -> int:
    """Write one page that opens anywhere, with a slider for the trade-off."""
    return run_job(path, given, _report, Job.of_model_or_plan)


def _report(job: Job) -> int:
    from teablend_dsl.api.errors import NoPlanError
    from teablend_dsl.output.html.report import no_plan_page, plan_page

    job.refuse_changes()
    output = job.flags["output"]
    try:
        with job.progress:
            found = job.session.explore(**job.effort()).overview(
                job.options(), job.flags["points"], job.saved
            )
    except NoPlanError as failure:
        write_text(output, no_plan_page(job.plant, failure.diagnostics, failure.conflict), job.inputs)
        return no_plan(job, failure)
    write_text(output, plan_page(job.plant, job.narrowed(found), job.path if job.saved else None), job.inputs)
    return written(job, output, found.chosen)
