from pathlib import Path

import click

from teablend_dsl.commands import flags
from teablend_dsl.commands.exits import DONE, MODEL_ERRORS, print_json, tell
from teablend_dsl.commands.job import Job
from teablend_dsl.diagnostics import Diagnostic, ModelError
from teablend_dsl.diagnostics.phrases import plural, printable


@click.command("check")
@flags.models
@flags.lets
@flags.as_json
def command(paths: list[Path], lets: tuple[str, ...], as_json: bool) -> int:
    """Report every error and warning. Solves nothing."""
    everything: list[Diagnostic] = []
    for path in paths:
        try:
            found = Job(path, {"lets": lets}).model.warnings
        except ModelError as error:
            found = error.diagnostics
        everything += found
        tell(found)
        errors = sum(each.severity == "error" for each in found)
        counts = [
            plural(count, noun)
            for count, noun in ((errors, "error"), (len(found) - errors, "warning"))
            if count
        ]
        if not as_json:
            print(printable(f"{path}: {', '.join(counts) or 'no errors'}"))
    failed = any(each.severity == "error" for each in everything)
    if as_json:
        print_json(
            {"status": "error" if failed else "ok", "diagnostics": [each.to_dict() for each in everything]}
        )
    return MODEL_ERRORS if failed else DONE
