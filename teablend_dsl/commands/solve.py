from pathlib import Path
from typing import Any

import click

from teablend_dsl.commands import flags
from teablend_dsl.commands.job import Job


@click.command("solve")
@flags.model
@flags.trade_off
@flags.objective
@click.option("--explain", is_flag=True, help="Say what each binding number is worth, and range the prices.")
@flags.effort
@flags.keep_lp
@flags.exports
def command(path: Path, **given: Any) -> int:
    """Find the plan: what to buy, what to run, and each recipe."""
    job = Job(path, given)
    from teablend_dsl.output.plan_text import show_plan

    return job.deliver(lambda: job.model.solve(explain=given["explain"], **job.options()), show_plan)
