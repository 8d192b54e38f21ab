from pathlib import Path
from typing import Any

import click

from teablend_dsl.commands.console import flags
from teablend_dsl.commands.console.exits import DONE, print_json, tell
from teablend_dsl.commands.delivery import no_plan
from teablend_dsl.commands.job import Job
from teablend_dsl.diagnostics.phrases import printable


@click.command("compile")
@flags.model
@click.option(
    "-o", "--output", type=flags.PATH, default="compiled", metavar="DIR", help="Where to write (compiled)."
)
@click.option("--objective", metavar="NAME", help="Write this objective's file alone, and solve nothing.")
@flags.trade_off
@flags.effort
@flags.as_json
def command(path: Path, **given: Any) -> int:
    """Write the model as CPLEX-LP files."""
    from teablend_dsl.api.errors import NoPlanError

    job = Job(path, given)
    try:
        with job.progress, job.time_limit():
            job.progress.say("Writing the LP files")
            written = job.session.compile(given["output"], **job.options())
    except NoPlanError as failure:
        return no_plan(job, failure)
    notes = (*job.session.warnings, *job.session.relaxations)
    tell(notes)
    if given["as_json"]:
        print_json(
            {
                "status": "ok",
                "files": list(map(str, written)),
                "diagnostics": [each.to_dict() for each in notes],
            }
        )
    else:
        print("\n".join(printable(str(file)) for file in written))
    return DONE
