"""How each table was understood, on the terminal."""

import sys
from collections.abc import Sequence

from teablend_dsl.diagnostics.phrases import plural
from teablend_dsl.output.terminal.screen import Screen
from teablend_dsl.plant.readings import ColumnReading, TableReading


def show_readings(readings: Sequence[TableReading]) -> None:
    screen = Screen(sys.stdout)
    if not readings:
        screen.line("No table was read.")
    for table in readings:
        sheet = "" if table.sheet is None else f' sheet "{table.sheet}"'
        screen.line(f'{table.kind} from "{table.file}"{sheet}', "bold cyan")
        entry, line = ("column", "row") if table.transposed else ("row", "column")
        skipped = "".join(f", {count:,} skipped {why}" for why, count in table.rows_skipped.items())
        screen.line(
            f"Headers from cell {table.header}. {plural(table.rows_read, entry)} read{skipped}.", indent=2
        )
        rows = [
            [each.column, each.header, each.read_as or "(not read)", _unit(each)] for each in table.columns
        ]
        screen.table([line, "header", "read as", "unit"], rows, words=3)
        screen.line()


def _unit(column: ColumnReading) -> str:
    return f"{column.unit} -> {column.converted_to}" if column.converted_to else column.unit or ""
