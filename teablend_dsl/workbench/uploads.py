"""A new price list: what it would change, before it is taken."""

import secrets
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from teablend_dsl.api.inputs import Inputs
from teablend_dsl.diagnostics.phrases import plural
from teablend_dsl.drafting.regions import number_in
from teablend_dsl.files.kept_edits import KeptEdit, to_text
from teablend_dsl.files.shelf import digest
from teablend_dsl.files.writing import write_text
from teablend_dsl.workbench.refusal import RefusedError
from teablend_dsl.workbench.sheets.sheet import Sheet, id_of
from teablend_dsl.workbench.snapshot import Snapshot
from teablend_dsl.workbench.store import Store, safe_name

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_MOST_SHOWN = 300


class Offer(NamedTuple):
    edit: KeptEdit
    name: str
    data: bytes
    preview: dict[str, Any]


def require_table(name: str) -> None:
    if Path(safe_name(name)).suffix.lower() not in SUFFIXES:
        raise RefusedError(f"`{name[:80]}` is not a spreadsheet. Save it as xlsx or CSV.")


def offer(model: Path, store: Store, before: Snapshot, file: str, name: str, data: bytes) -> Offer:
    """It is tried with the other edits, and leaves nothing behind."""
    require_table(name)
    if not any(each.file == file for each in before.sheets.values()):
        raise RefusedError("The model reads no such table.", 409)
    on_disk = next(
        (digest(each.data) for each in before.outline.copies if each.file == file and not each.part), None
    )
    kept = store.keep_upload(f"trial-{secrets.token_hex(4)}-{safe_name(name)}", data)
    edit = KeptEdit(
        id_of("file", file), "file", kept, on_disk, file, what=f"{safe_name(name)} in place of {file}"
    )
    trial = store.folder / f"trial-{secrets.token_hex(4)}.json"
    try:
        write_text(trial, [to_text((store.edits() | {edit.id: edit}).values())])
        inputs = Inputs(model, {}, {}, (), {}, edits=f"{store.folder.name}/{trial.name}")
        after = Snapshot(model, inputs.outline(), before.plant)
    finally:
        for path in (trial, store.folder / kept):
            with suppress(OSError):
                path.unlink()
    rows = [
        row
        for id_, old in before.sheets.items()
        if old.file == file
        for row in _differences(old, _twin(id_, old, after))
    ]
    known = {each["message"] for each in before.problems}
    preview = {
        "summary": f"It changes {plural(len(rows), 'thing')}." if rows else "It changes nothing.",
        "rows": rows[:_MOST_SHOWN],
        "more": max(0, len(rows) - _MOST_SHOWN),
        "problems": [
            each for each in after.problems if each["message"] not in known and each["severity"] != "note"
        ],
    }
    return Offer(edit, name, data, preview)


def _twin(id_: str, old: Sheet, after: Snapshot) -> Sheet | None:
    alike = (each for each in after.sheets.values() if (each.file, each.title) == (old.file, old.title))
    return after.sheets.get(id_) or next(alike, None)


def _values(sheet: Sheet | None) -> dict[str, dict[str, str]]:
    """By the name of each row, and by its words too where names repeat."""
    found: dict[str, dict[str, str]] = {}
    for row in sheet.rows if sheet else ():
        assert sheet
        cells = {column.title: sheet.shown((row.id, n)) for n, column in enumerate(sheet.columns)}
        words = [
            text for column, text in zip(sheet.columns, cells.values(), strict=True) if not column.is_number
        ]
        name = sheet.row_name(row)
        found[name if name not in found else ", ".join(filter(None, words))] = cells
    return found


def _differences(old: Sheet, new: Sheet | None) -> Iterator[list[str]]:
    before, after = _values(old), _values(new)
    yield from ([name, "the whole row", "there", "gone"] for name in before if name not in after)
    yield from ([name, "the whole row", "", "new"] for name in after if name not in before)
    for name in (each for each in after if each in before):
        for title in dict.fromkeys([*before[name], *after[name]]):
            was, now = before[name].get(title, ""), after[name].get(title, "")
            if was != now and (number_in(was) is None or number_in(was) != number_in(now)):
                yield [name, title, was, now]
