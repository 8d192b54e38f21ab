from pathlib import Path
from typing import Any

import click

from teablend_dsl.commands.console import flags
from teablend_dsl.commands.delivery import deliver
from teablend_dsl.commands.job import Job


@click.command("frontier")
@flags.model
@flags.points
@flags.effort
@flags.keep_lp
@flags.places
@flags.exports
def command(path: Path, **given: Any) -> int:
    """List the efficient plans, and the price of each step."""
    job = Job(path, given)
    from teablend_dsl.output.terminal.survey_text import show_frontier

    return deliver(job, lambda: job.session.frontier(points=given["points"], **job.effort()), show_frontier)
