"""SQLite files. Each is opened read-only, and a statement is allowed nothing but to select."""

import json
import math
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from itertools import count, islice
from pathlib import Path
from typing import TYPE_CHECKING

from teablend_dsl.diagnostics import Code, Mistake, Origin, ceilings
from teablend_dsl.diagnostics.phrases import suggest, ticked
from teablend_dsl.files.reading import stamps
from teablend_dsl.files.shelf import Shelf
from teablend_dsl.syntax.nodes import Name
from teablend_dsl.tables.cells import Broken, Cell, Grid, check_size, cleaned

if TYPE_CHECKING:
    from sqlite3 import Connection

_HEADER = b"SQLite format 3\0"
_STEPS_BETWEEN_LOOKS = 100_000
_BINARY = Broken("(binary)", "binary data", "Leave the column out, with `query` or `ignoring`.")


def database_grid(path: Name, options: Mapping[str, Name], shelf: Shelf) -> Grid | None:
    """None if the file is no database. The rows are shelved, since a query may give others tomorrow."""
    file = Path(path.text)
    part = (
        " ".join(f"{word} {options[word].text}" for word in ("table", "query") if word in options) or "table"
    )
    if (kept := shelf.find(file, part)) is None:
        if shelf.is_saved or not _is_database(file):
            return None
        name, rows = _read(path, options)
        kept = shelf.keep(
            file, json.dumps({"name": name, "rows": rows}, default=lambda _: None).encode(), part
        )
        if _can_be_copied(file):
            shelf.read(file, ceilings.TABLE_BYTES, path.span)
    found = json.loads(kept)
    rows = [[_BINARY if cell is None else cell for cell in row] for row in found["rows"]]
    return Grid(Origin(path.text, sheet=found["name"], cells=rows), rows)


def _can_be_copied(file: Path) -> bool:
    """Not if it is large, or if its latest changes are still in the log beside it."""
    size, in_log = (stamp[1] if stamp else 0 for stamp in stamps([file, file.with_name(f"{file.name}-wal")]))
    return size <= ceilings.TABLE_BYTES and not in_log


def _is_database(path: Path) -> bool:
    """Told by its first bytes, since a database may be far larger than the table that is wanted."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(len(_HEADER)) == _HEADER
    except (OSError, ValueError):
        return False


def _read(path: Name, options: Mapping[str, Name]) -> tuple[str, list[list[Cell]]]:
    """The table's name and its rows. The names of the columns are the first."""
    if sheet := options.get("sheet"):
        hint = f'Write `table "{sheet.text}"`.'
        raise Mistake(Code.WRONG_VALUE, sheet.span, "a database has tables, and no sheets", hint)
    table, query = options.get("table"), options.get("query")
    if table and query:
        message = "both a `table` and a `query` are given"
        raise Mistake(Code.REPEATED_FIELD, query.span, message, "Keep one of the two.", table.span)
    asked = query or table or path
    with _selecting(path, asked) as database:
        name = "query" if query else _table_named(database, table, path)
        quoted = name.replace('"', '""')
        cursor = database.execute(query.text if query else f'select * from "{quoted}"')
        if not cursor.description:
            raise Mistake(Code.WRONG_VALUE, asked.span, "this query is empty", "Begin it with `select`.")
        rows: list[list[Cell]] = [[cleaned(column[0]) for column in cursor.description]]
        characters = 0
        for row in islice(cursor, ceilings.TABLE_ROWS):
            rows.append([_cell(value) for value in row])
            check_size(len(rows), len(row), asked.span)
            characters += sum(len(value) for value in row if isinstance(value, str))
            if characters > ceilings.TABLE_BYTES:
                message = f"this table holds more than the limit of {ceilings.TABLE_BYTES // 1_000_000} MB"
                raise Mistake(Code.TOO_LARGE, asked.span, message, "Select fewer columns, with `query`.")
    return name, rows


@contextmanager
def _selecting(path: Name, asked: Name) -> Iterator["Connection"]:
    import sqlite3

    allowed = (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION, sqlite3.SQLITE_RECURSIVE)
    looks, most_looks = count(), ceilings.QUERY_STEPS // _STEPS_BETWEEN_LOOKS
    try:
        with closing(sqlite3.connect(f"{Path(path.text).absolute().as_uri()}?mode=ro", uri=True)) as database:
            # Read-only alone would still let `attach` and `vacuum into` write other files.
            database.set_authorizer(
                lambda action, *_: sqlite3.SQLITE_OK if action in allowed else sqlite3.SQLITE_DENY
            )
            database.set_progress_handler(lambda: next(looks) >= most_looks, _STEPS_BETWEEN_LOOKS)
            database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, ceilings.TABLE_BYTES)
            yield database
    except sqlite3.Error as error:
        kind = getattr(error, "sqlite_errorname", "")
        if kind == "SQLITE_INTERRUPT" and next(looks) <= most_looks:
            raise KeyboardInterrupt from None  # SQLite swallows a Ctrl-C that comes during a look
        raise _refusal(kind, str(error), path, asked) from None


def _refusal(kind: str, cause: str, path: Name, asked: Name) -> Mistake:
    if kind == "SQLITE_INTERRUPT":
        message = f"this query runs past the limit of {ceilings.QUERY_STEPS:,} steps"
        return Mistake(Code.TOO_LARGE, asked.span, message, "Check that each join has its condition.")
    if kind in ("SQLITE_AUTH", "SQLITE_READONLY") or "not authorized" in cause or "one statement" in cause:
        return Mistake(Code.WRONG_VALUE, asked.span, "a query may only read", "Write one `select`.")
    if kind.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
        message = f"`{path.text}` is locked by a program that is writing to it"
        return Mistake(Code.UNREADABLE_FILE, path.span, message, "Run this again when it has finished.")
    if kind.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_IOERR", "SQLITE_CANTOPEN", "SQLITE_READ")):
        message = f"`{path.text}` cannot be read: {cause}"
        return Mistake(Code.UNREADABLE_FILE, path.span, message, "Copy or export the database again.")
    hint = "Check it against the database. In a query, put text in 'single quotes' and names in [brackets]."
    return Mistake(Code.WRONG_VALUE, asked.span, f"the database cannot give this table: {cause}", hint)


def _table_named(database: "Connection", table: Name | None, path: Name) -> str:
    listed = database.execute("select name from sqlite_master where type in ('table', 'view') order by name")
    names: list[str] = [name for (name,) in listed if not name.startswith("sqlite_")]
    if not names:
        raise Mistake(Code.MISSING_SHEET, path.span, "this database has no table", "Check the file.")
    if not table:
        if len(names) > 1:
            hint = f'Say which you mean, as in `table "{names[0]}"`.'
            raise Mistake(Code.MISSING_SHEET, path.span, f"this database has {ticked(names)}", hint)
        return names[0]
    for name in names:
        if name.casefold() == table.text.casefold():
            return name
    hint = suggest(table.text, names, f"It has {ticked(names)}.")
    raise Mistake(Code.MISSING_SHEET, table.span, f"this database has no table `{table.text}`", hint)


def _cell(value: str | bytes | float | None) -> Cell:
    if value is None or isinstance(value, str):
        return cleaned(value or "")
    if isinstance(value, bytes):
        return _BINARY
    is_code = isinstance(value, int) and abs(value) > ceilings.LARGEST_NUMBER  # a float would lose digits
    return str(value) if is_code or not math.isfinite(value) else float(value)
