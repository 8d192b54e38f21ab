from pathlib import Path
from typing import Any

import click

from teablend_dsl.commands.console import flags
from teablend_dsl.commands.delivery import deliver
from teablend_dsl.commands.job import Job


@click.command("bid")
@flags.model
@click.option("--for", "group", required=True, metavar="GROUP", help="The sources on offer, or one source.")
@flags.trade_off
@flags.objective
@flags.effort
@flags.workers
@flags.places
@flags.exports
def command(path: Path, **given: Any) -> int:
    """Find the most that each source on offer is worth paying."""
    job = Job(path, given)
    from teablend_dsl.output.terminal.bid_text import show_bids

    return deliver(job, lambda: job.session.bid(given["group"], **job.options()), show_bids)
