from pathlib import Path
from typing import TYPE_CHECKING

import click

from teablend_dsl.commands.console import flags
from teablend_dsl.commands.console.exits import DONE, MODEL_ERRORS, print_json, tell
from teablend_dsl.commands.job import assignments
from teablend_dsl.diagnostics import Diagnostic
from teablend_dsl.diagnostics.phrases import plural, printable

if TYPE_CHECKING:
    from teablend_dsl.plant.readings import TableReading


@click.command("check")
@flags.models
@flags.lets
@click.option("--tables", is_flag=True, help="Show how each table was understood.")
@flags.as_json
def command(
    paths: list[Path],
    lets: tuple[str, ...],
    without: tuple[str, ...],
    edits: bool,
    strict: bool,
    tables: bool,
    as_json: bool,
) -> int:
    """Report every error and warning. Solves nothing."""
    from teablend_dsl.api.session import Session
    from teablend_dsl.results.documents import plain

    everything: list[Diagnostic] = []
    all_readings: list[TableReading] = []
    for path in paths:
        session = Session(path, assignments(lets, "--set"), without=without, strict=strict, edits=edits)
        found, readings = session.diagnostics, session.tables
        everything += found
        all_readings += readings
        if tables and not as_json:
            from teablend_dsl.output.terminal.tables_text import show_readings

            show_readings(readings)
        tell(found)
        counts = {noun: sum(each.severity == noun for each in found) for noun in ("error", "warning")}
        summary = ", ".join(plural(count, noun) for noun, count in counts.items() if count)
        if not as_json:
            print(printable(f"{path}: {summary or 'no errors'}"))
    failed = any(each.severity == "error" for each in everything)
    if as_json:
        document = {"status": "error" if failed else "ok", "diagnostics": plain(everything)}
        print_json(document | {"tables": plain(all_readings)} if tables else document)
    return MODEL_ERRORS if failed else DONE
