from pathlib import Path
from typing import Any

import click

from teablend_dsl.commands.console import flags
from teablend_dsl.commands.console.exits import DONE
from teablend_dsl.commands.console.prompt import typed_lines
from teablend_dsl.commands.delivery import no_plan
from teablend_dsl.commands.job import Job


@click.command("choose")
@flags.model
@flags.save_choice
@flags.effort
def command(path: Path, save_to: str | None, **given: Any) -> int:
    """Find your trade-off by saying which of two plans is better."""
    job = Job(path, given)
    from teablend_dsl.api.errors import NoPlanError
    from teablend_dsl.commands.dialogue.explorer import Explorer

    try:
        explorer = Explorer(job, begin_with_questions=True)
        lines = typed_lines(explorer.words)
        while explorer.is_asking:
            if not explorer.obey(next(lines, "stop")):
                explorer.obey("stop")
        explorer.finish(save_to)
    except NoPlanError as failure:
        return no_plan(job, failure)
    for line in () if save_to else lines:
        if not explorer.obey(line):
            break
    return DONE
