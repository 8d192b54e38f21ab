from pathlib import Path
from typing import Any

import click

from teablend_dsl.commands.console import flags
from teablend_dsl.commands.console.exits import DONE
from teablend_dsl.commands.console.prompt import typed_lines
from teablend_dsl.commands.delivery import no_plan
from teablend_dsl.commands.job import Job


@click.command("explore")
@flags.model
@flags.trade_off
@flags.effort
@flags.keep_lp
@flags.save_choice
def command(path: Path, save_to: str | None, **given: Any) -> int:
    """Move between trade-offs at a prompt. `--time-limit` is for each step."""
    job = Job(path, given)
    from teablend_dsl.api.errors import NoPlanError
    from teablend_dsl.commands.dialogue.explorer import Explorer

    try:
        explorer = Explorer(job)
    except NoPlanError as failure:
        return no_plan(job, failure)
    for line in typed_lines(explorer.words):
        if not explorer.obey(line):
            break
    if save_to:
        explorer.save(save_to)
    return DONE
