from pathlib import Path
from typing import Any

import click

from teablend_dsl.commands.console import flags
from teablend_dsl.commands.delivery import deliver
from teablend_dsl.commands.job import Job


@click.command("compare")
@flags.model
@flags.method
@flags.effort
@flags.exports
def command(path: Path, **given: Any) -> int:
    """List the plans that each method reaches over its settings."""
    job = Job(path, given)
    from teablend_dsl.output.terminal.survey_text import show_comparison

    return deliver(job, lambda: job.session.compare(method=given["method"], **job.effort()), show_comparison)
