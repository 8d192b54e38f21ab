from pathlib import Path
from typing import Any

import click

from teablend_dsl.commands.console import flags
from teablend_dsl.commands.console.exits import DONE, print_json
from teablend_dsl.commands.delivery import deliver
from teablend_dsl.commands.job import Job
from teablend_dsl.diagnostics.phrases import printable


@click.command("show")
@flags.plan
@flags.products
@flags.places
@flags.scenario
@flags.exports
@click.option("--inputs", type=flags.PATH, metavar="DIR", help="Write out its model and its tables.")
def command(path: Path, inputs: Path | None, **given: Any) -> int:
    """Print a saved plan. Solves nothing."""
    from teablend_dsl.api.saved import load_plan, save_inputs
    from teablend_dsl.output.terminal.plan_text import show_plan

    job = Job(path, given, plan := load_plan(path))
    if inputs:
        files = [str(each) for each in save_inputs(plan, inputs)]
        if not any(given[name] for name in ("products", "xlsx", "csv")):
            if given["as_json"]:
                print_json(plan.to_dict() | {"files": files})
            else:
                print(*map(printable, files), sep="\n")
            return DONE
    return deliver(job, lambda: plan, show_plan)
