"""One model in the workbench: it follows the files, takes edits, and has plans made."""

import json
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from teablend_dsl.api.inputs import Inputs
from teablend_dsl.api.session import CHOICES, Session
from teablend_dsl.diagnostics import ModelError
from teablend_dsl.files.kept_edits import KeptEdit, edits_file
from teablend_dsl.frozen import frozen
from teablend_dsl.output.views.words import settings_text
from teablend_dsl.workbench.history import History
from teablend_dsl.workbench.planning import Planning
from teablend_dsl.workbench.refusal import RefusedError
from teablend_dsl.workbench.repairs import typing_for
from teablend_dsl.workbench.sheets.sheet import id_of
from teablend_dsl.workbench.snapshot import Snapshot
from teablend_dsl.workbench.store import Changes, Store
from teablend_dsl.workbench.uploads import Offer, offer

_LOOK_EVERY = 0.4  # seconds, for a file that has changed
_LONGEST_TEXT = 2_000


@frozen
class Typed:
    row: str
    column: int
    was: str
    """What the planner saw there."""
    text: str


class Bench:
    def __init__(self, model: Path, lock: threading.Condition, tell: Callable[[], None]) -> None:
        """Its methods are called with `lock` held. `tell` says that there is news for the pages."""
        self.model, self.store, self._lock, self._tell = model, Store(model), lock, tell
        self.history, self._offers = History(model, self.store), dict[str, Offer]()
        self.planning = Planning(model, lock, tell, self.history)
        self._is_closed, self._wake = False, threading.Event()
        self.edited = self.read = 0
        """How many changes were made here, and how many of them the snapshot has."""
        self._seen = self._times([model])
        self.snapshot = self._snapshot(None)
        self._seen = self._times(self.snapshot.outline.files)
        with lock:
            self.planning.solve()
        threading.Thread(target=self._follow, daemon=True).start()

    def close(self) -> None:
        self._is_closed = True
        self.planning.close()

    def _snapshot(self, earlier: Snapshot | None) -> Snapshot:
        try:
            outline = Session(self.model, edits=True).outline
        except ModelError as error:  # the file of edits is damaged
            outline = (
                Inputs(self.model, {}, {}, (), {})
                .outline()
                ._replace(plant=None, diagnostics=error.diagnostics)
            )
        return Snapshot(self.model, outline, earlier.plant if earlier else None)

    def _times(self, files: Sequence[Path]) -> dict[Path, tuple[int, int] | None]:
        found: dict[Path, tuple[int, int] | None] = dict.fromkeys(
            [*files, edits_file(self.model), self.history.folder]
        )
        for path in found:
            with suppress(OSError, ValueError):
                found[path] = (stat := path.stat()).st_mtime_ns, stat.st_size
        return found

    def _follow(self) -> None:
        while not self._is_closed:
            self._wake.wait(_LOOK_EVERY)
            self._wake.clear()
            edited, times = self.edited, self._times(self.snapshot.outline.files)
            if edited != self.read or times != self._seen:
                snapshot = self._snapshot(self.snapshot)
                with self._lock:
                    is_from_outside = (
                        edited == self.read == self.edited
                        and snapshot.fingerprint != self.snapshot.fingerprint
                    )
                    # A file that changed while an edit was being read may be newer than that edit's solve.
                    is_from_outside |= self.planning.state(snapshot, False)["isStale"] and any(
                        times[path] != self._seen.get(path, times[path])
                        for path in self.snapshot.outline.files
                        if path != edits_file(self.model)
                    )
                    self.snapshot, self.read = snapshot, edited
                    self._seen = {path: times.get(path) for path in self._times(snapshot.outline.files)}
                    if is_from_outside:
                        self.planning.after_a_change()
                    self._tell()

    def state(self) -> dict[str, Any]:
        is_reading = self.edited != self.read
        return {
            **self.snapshot.summary(),
            **self.planning.state(self.snapshot, is_reading),
            "file": self.model.name,
            "read": self.read,
            "history": self.history.entries(),
        }

    def _done(self, token: str) -> dict[str, Any]:
        self.edited += 1
        self.planning.after_a_change()
        self._wake.set()
        self._tell()
        return {"undo": token, "edited": self.edited}

    def _change(self, changes: Changes, who: str) -> dict[str, Any]:
        return self._done(self.store.change(changes, who))

    def type_in(self, who: str, sheet: str, cells: list[Typed]) -> dict[str, Any]:
        """All of them or none."""
        found, edits, changes = self.snapshot.sheet(sheet), self.store.edits(), dict[str, KeptEdit | None]()
        for each in cells:
            cell = each.row, each.column
            if each.row not in found.by_id or not 0 <= each.column < len(found.columns):
                raise RefusedError(
                    "The table has changed since you last saw it. Look again, and type it again.", 409
                )
            if not found.columns[each.column].is_editable or len(each.text) > _LONGEST_TEXT:
                raise RefusedError(f"That cannot be typed under {found.columns[each.column].title}.")
            if (now := found.text_now(cell, edits)) not in (each.was, each.was + "%"):
                by = next((edits[id_].who for id_ in found.typed(cell, now, edits) if id_ in edits), "")
                message = f"{by or 'Someone'} has just changed {found.name_of(cell)} to {now or 'nothing'}"
                message += ", so yours was not taken."
                raise RefusedError(
                    f"{message} To use {each.text or 'nothing'} all the same, type it again.", 409
                )
            changes |= (typed := found.typed(cell, " ".join(each.text.split()), edits))
            edits = {id_: edit for id_, edit in {**edits, **typed}.items() if edit}
        return self._change(changes, who)

    def add_row(self, who: str, sheet: str, given: dict[str, str]) -> dict[str, Any]:
        if not (found := self.snapshot.sheet(sheet)).asks:
            raise RefusedError("No row can be added here.")
        changes = found.new_row({key: " ".join(text.split())[:_LONGEST_TEXT] for key, text in given.items()})
        return self._change(changes, who) | {"added": list(changes)[-1]}

    def switch(self, who: str, source: str, is_on: bool) -> dict[str, Any]:
        edit = KeptEdit(
            id_of("off", source), "off", source[:_LONGEST_TEXT], what=f"{source[:200]} switched off"
        )
        return self._change({edit.id: None if is_on else edit}, who)

    def discard(self, who: str, ids: list[str]) -> dict[str, Any]:
        """What was typed into a new block goes with it."""
        edits = self.store.edits()
        blocks = {(each.key[0], each.new) for id_ in ids if (each := edits.get(id_)) and each.kind == "block"}
        inside = [id_ for id_, each in edits.items() if each.kind == "text" and each.key[:2] in blocks]
        if len(ids) > 1:
            self.store.set_aside()
        return self._change(dict.fromkeys([*ids, *inside]), who)

    def undo(self, who: str, token: str) -> dict[str, Any]:
        return self._done(self.store.undo(token))

    def confirm(self, who: str, guess: str) -> dict[str, Any]:
        return self._change(self.snapshot.confirmed(guess), who)

    def choose(self, who: str, choice: dict[str, Any]) -> dict[str, Any]:
        """An empty choice goes back to the model's own trade-off."""
        choice = {name: value for name, value in choice.items() if name in CHOICES}
        try:
            edit = KeptEdit(
                id_of("choice"), "choice", json.dumps(choice), what=f"the trade-off: {settings_text(choice)}"
            )
        except (TypeError, ValueError):
            raise RefusedError("Those are not the settings of a trade-off.") from None
        return self._change({edit.id: edit if choice else None}, who)

    def repair(self, who: str, clash: int) -> dict[str, Any]:
        clashes = self.planning.clashes(self.snapshot) if self.edited == self.read else ()
        if not (0 <= clash < len(clashes) and (typing := typing_for(clashes[clash], self.snapshot))):
            raise RefusedError("The data has changed since that repair was found.", 409)
        return self._change(typing.sheet.typed(typing.cell, typing.text, self.store.edits()), who)

    def go_back(self, who: str, plan: str) -> dict[str, Any]:
        return self._change(self.history.back_to(plan), who)

    def preview(self, file: str, name: str, data: bytes) -> Mapping[str, Any]:
        """Called without the lock, since a large list takes a while to read."""
        found = offer(self.model, self.store, self.snapshot, file, name, data)
        self._offers = {**dict(list(self._offers.items())[-2:]), found.edit.new: found}
        return found.preview | {"offer": found.edit.new}

    def take_upload(self, who: str, offer: str) -> dict[str, Any]:
        if not (found := self._offers.pop(offer, None)):
            raise RefusedError("Drop the file in again.", 409)
        edit = replace(found.edit, new=self.store.keep_upload(found.name, found.data))
        return self._change({edit.id: edit}, who)

    def save_plan(self, who: str, name: str, note: str, version: int) -> None:
        plan = self.planning.plan_as_seen(version)
        assert self.snapshot.plant
        self.history.save(plan, self.snapshot.plant, name, note, who)

    def approve(self, who: str, plan: str, is_approved: bool) -> None:
        self.history.approve(plan, who, is_approved)

    def solve(self, who: str) -> None:
        self.planning.solve()

    def stop(self, who: str) -> None:
        self.planning.stop()

    def set_automatic(self, who: str, is_on: bool) -> None:
        self.planning.is_automatic = is_on

    def bid(self, who: str, group: str) -> None:
        self.planning.bid(group)
