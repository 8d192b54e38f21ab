"""The edits that the workbench keeps beside a model. docs/reference/workbench.md gives the format."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, field
from pathlib import Path
from typing import Literal

from teablend_dsl.diagnostics import Code, Mistake, Origin, Span, ceilings
from teablend_dsl.files.reading import read_bytes
from teablend_dsl.frozen import frozen

FORMAT, VERSION = "teablend workbench", 1
_UPLOAD = re.compile(r"uploads/\w[\w.-]*")


@frozen
class KeptEdit:
    id: str
    kind: Literal["cell", "row", "text", "block", "off", "file", "choice"]
    new: str
    old: str | None = None
    """What the file had. If it has something else now, the edit no longer fits."""
    file: str = ""
    """From the model's folder."""
    sheet: str | None = None
    key: tuple[str, ...] = ()
    at: tuple[int, int] | None = None
    beside: tuple[str, ...] = ()
    above: tuple[str, ...] = ()
    cells: Mapping[str, str] = field(default_factory=dict)
    what: str = ""
    who: str = ""
    when: str = ""


def folder_of(model: Path) -> Path:
    return model.with_name(f"{model.stem}.workbench")


def edits_file(model: Path) -> Path:
    return folder_of(model) / "edits.json"


def read_edits(path: Path) -> list[KeptEdit]:
    whole = Span(Origin(str(path)))
    return from_bytes(read_bytes(path, ceilings.MODEL_BYTES, whole), path) if path.exists() else []


def from_bytes(data: bytes, path: Path) -> list[KeptEdit]:
    import cattrs

    whole = Span(Origin(str(path)))
    try:
        document = json.loads(data)
        if document["format"] == FORMAT and document["version"] > VERSION:
            raise Mistake(
                Code.KEPT_EDITS, whole, "these edits are from a newer teablend", "Upgrade teablend."
            )
        edits = cattrs.structure(document["edits"], list[KeptEdit])
        if document["format"] == FORMAT and all(map(_is_whole, edits)):
            return edits
    except (ValueError, LookupError, TypeError, RecursionError, cattrs.BaseValidationError):
        pass
    hint = "Restore it from a backup. To start again without its edits, rename it."
    raise Mistake(Code.KEPT_EDITS, whole, "this file of edits is damaged", hint)


def _is_whole(edit: KeptEdit) -> bool:
    if edit.kind == "choice":
        return isinstance(json.loads(edit.new), dict)
    if edit.kind == "file":
        return bool(_UPLOAD.fullmatch(edit.new))
    if edit.kind == "cell":
        return edit.at is not None and min(edit.at) >= 0
    return len(edit.key) == {"text": 3, "block": 1, "row": 2, "off": 0}[edit.kind]


def to_text(edits: Iterable[KeptEdit]) -> str:
    """One edit to a line, so that a version control system shows them well."""
    entries = (
        {
            name: value
            for name, value in asdict(each).items()
            if value or (name in ("old", "new") and value == "")
        }
        for each in edits
    )
    lines = ",\n".join(json.dumps(each) for each in entries)
    return f'{{"format": "{FORMAT}", "version": {VERSION}, "edits": [\n{lines}\n]}}\n'
