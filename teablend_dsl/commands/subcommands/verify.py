import sys
from pathlib import Path

import click

from teablend_dsl.commands.console import flags
from teablend_dsl.commands.console.exits import DONE, MODEL_ERRORS, print_json, tell


@click.command("verify")
@flags.plan
@click.argument("model", metavar="[MODEL]", type=flags.PATH, required=False)
@flags.as_json
def command(path: Path, model: Path | None, as_json: bool) -> int:
    """Audit a saved plan, and name the inputs that have changed since."""
    from teablend_dsl.api.saved import load_plan
    from teablend_dsl.api.verifying import verify
    from teablend_dsl.output.terminal.difference_text import show_verification
    from teablend_dsl.output.terminal.screen import Screen

    found = verify(load_plan(path), model)
    if as_json:
        print_json(found.to_dict())
    else:
        show_verification(Screen(sys.stdout), found, model is not None)
    tell(found.diagnostics)
    return DONE if found.status == "ok" else MODEL_ERRORS
