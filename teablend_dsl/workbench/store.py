"""The edits and the uploads on disk. Each change is written whole before it is reported as done."""

import re
import secrets
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from anyascii import anyascii

from teablend_dsl.files.kept_edits import KeptEdit, edits_file, folder_of, read_edits, to_text
from teablend_dsl.files.shelf import digest
from teablend_dsl.files.writing import replacing, write_text
from teablend_dsl.workbench.refusal import RefusedError

Changes = Mapping[str, KeptEdit | None]
"""By id. None takes an edit back."""
_STEPS_KEPT = 2_000


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


def safe_name(name: str) -> str:
    """Of a file that a browser has sent. It can lead nowhere but into the folder that it is put in."""
    last = re.split(r"[/\\]", name)[-1]
    return re.sub(r"[^A-Za-z0-9.-]+", "_", anyascii(last)).lstrip("._-")[-80:] or "table"


class Store:
    def __init__(self, model: Path) -> None:
        self.folder, self._path = folder_of(model), edits_file(model)
        self._steps: dict[str, tuple[Changes, Changes]] = {}

    def edits(self) -> dict[str, KeptEdit]:
        """From the disk each time, since another workbench may be open on the same model."""
        return {each.id: each for each in read_edits(self._path)}

    def change(self, changes: Changes, who: str) -> str:
        """Gives the token that undoes it."""
        return self._write(
            {id_: each and replace(each, who=who[:60], when=now()) for id_, each in changes.items()}
        )

    def undo(self, token: str) -> str:
        """Gives the token that does it again."""
        if token not in self._steps:
            raise RefusedError("That step is too old to undo. Its edits are under Changes.")
        (before, after), edits = self._steps[token], self.edits()
        for id_, left in after.items():
            if (found := edits.get(id_)) != left:
                by = f" by {found.who}" if found and found.who else ""
                raise RefusedError(f"That was changed again since{by}, so it was not undone.", 409)
        return self._write(before)

    def _write(self, changes: Changes) -> str:
        edits = self.edits()
        before = {id_: edits.get(id_) for id_ in changes}
        write_text(self._path, [to_text(filter(None, {**edits, **changes}.values()))])
        self._steps[token := secrets.token_hex(8)] = before, changes
        if len(self._steps) > _STEPS_KEPT:
            del self._steps[next(iter(self._steps))]
        return token

    def set_aside(self) -> None:
        """Before all the edits give way to others."""
        if edits := self.edits():
            name = f"edits-{now()[:19].replace(':', '')}-{secrets.token_hex(2)}.json"
            write_text(self.folder / "earlier" / name, [to_text(edits.values())])

    def keep_upload(self, name: str, data: bytes) -> str:
        """Gives its name within the folder."""
        kept = f"uploads/{digest(data)[:10]}-{safe_name(name)}"
        with replacing(self.folder / kept) as draft:
            draft.write_bytes(data)
        return kept
