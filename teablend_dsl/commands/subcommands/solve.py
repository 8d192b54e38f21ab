from pathlib import Path
from typing import Any

import click

from teablend_dsl.commands.console import flags
from teablend_dsl.commands.delivery import deliver
from teablend_dsl.commands.job import Job
from teablend_dsl.commands.watching import run_job


@click.command("solve")
@flags.model
@flags.trade_off
@flags.objective
@click.option("--explain", is_flag=True, help="Say what the binding numbers are worth, and range the prices.")
@click.option("--explain-all", is_flag=True, help="The same, beyond the ten that matter most.")
@click.option(
    "--closest", is_flag=True, help="If there is no plan, show the one that misses its limits least."
)
@flags.products
@flags.places
@flags.scenario
@flags.effort
@flags.workers
@flags.keep_lp
@flags.exports
@flags.save
@flags.watch
def command(path: Path, **given: Any) -> int:
    """Find the plan: what to buy, what to run, and each recipe."""
    return run_job(path, given, _solve)


def _solve(job: Job) -> int:
    from teablend_dsl.output.terminal.plan_text import show_plan

    given = job.flags
    explain, closest = given["explain"] or given["explain_all"], given["closest"]
    return deliver(
        job,
        lambda: job.session.solve(explain=explain, closest=closest, **job.options()),
        lambda screen, plant, plan: show_plan(screen, plant, plan, given["explain_all"]),
    )
