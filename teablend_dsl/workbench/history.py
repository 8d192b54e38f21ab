"""The plans that were saved: each a `.plan` file, with a small file beside it that says who and why."""

import json
import secrets
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from teablend_dsl.api.saved import load_plan, save_plan, whole
from teablend_dsl.api.session import Session
from teablend_dsl.diagnostics.phrases import figure, with_unit
from teablend_dsl.files.kept_edits import FORMAT, VERSION, KeptEdit, from_bytes
from teablend_dsl.files.shelf import digest
from teablend_dsl.files.writing import write_text
from teablend_dsl.output.views import words
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.plan import Plan
from teablend_dsl.workbench.refusal import RefusedError
from teablend_dsl.workbench.sheets.sheet import id_of
from teablend_dsl.workbench.store import Changes, Store, now

_KEYS = ("name", "note", "who", "when", "plan", "figures", "proved", "approved")


class History:
    def __init__(self, model: Path, store: Store) -> None:
        self._model, self._store, self.folder = model, store, store.folder / "plans"

    def entries(self) -> list[dict[str, Any]]:
        """The newest first. A plan whose card is lost or damaged is listed by its file's name."""
        return [self._card(path) for path in sorted(self.folder.glob("*.plan"), reverse=True)]

    def _card(self, path: Path) -> dict[str, Any]:
        card: dict[str, Any] = dict.fromkeys(_KEYS) | {"name": path.stem}
        with suppress(OSError, ValueError, TypeError, AttributeError):
            card |= {
                key: each
                for key, each in json.loads(path.with_suffix(".json").read_bytes()).items()
                if key in _KEYS
            }
        return card | {"id": path.stem}

    def path(self, id_: str) -> Path:
        """Only what is listed can be asked for."""
        if not (found := next((each for each in self.folder.glob("*.plan") if each.stem == id_), None)):
            raise RefusedError("There is no such saved plan.", 404)
        return found

    def plan(self, id_: str) -> Plan:
        return _loaded(path := self.path(id_), path.stat().st_mtime_ns)

    def save(self, plan: Plan, plant: Plant, name: str, note: str, who: str) -> None:
        if not (name.strip() and who.strip()):
            raise RefusedError("Give the plan a name, and say who you are.")
        when, run = now(), whole(plan)[0]
        figures = ", ".join(
            f"{each} {with_unit(figure(goal.value), words.objective_unit(plant, each))}"
            for each, goal in plan.objectives.items()
            if any(each == known.name for known in plant.all_objectives)
        )
        order = len(self.entries()) + 1
        path = self.folder / f"{when[:10]}-{order:04}-{run.id}-{secrets.token_hex(2)}.plan"
        card = {
            "name": name.strip()[:120],
            "note": note[:4_000],
            "who": who[:60],
            "when": when,
            "plan": run.id,
        }
        self._write(path, card | {"figures": figures, "proved": plan.status == "optimal"})
        save_plan(plan, path)

    def _write(self, path: Path, card: dict[str, Any]) -> None:
        kept = {key: card.get(key) for key in _KEYS}
        write_text(
            path.with_suffix(".json"), [json.dumps({"format": FORMAT, "version": VERSION} | kept, indent=1)]
        )

    def approve(self, id_: str, who: str, is_approved: bool) -> None:
        if is_approved and not who.strip():
            raise RefusedError("Say who you are first.")
        approval = {"who": who[:60], "when": now()} if is_approved else None
        self._write(path := self.path(id_), self._card(path) | {"approved": approval})

    def back_to(self, id_: str) -> Changes:
        """The plan's own edits, and its copy of each file that has changed since."""
        (run, evidence), name = whole(self.plan(id_)), self._card(self.path(id_))["name"]
        copies = {each.file: each for each in evidence.copies if not each.part}
        edits = from_bytes(copies[run.overrides.edits].data, Path(id_)) if run.overrides.edits else []
        folder = self._store.folder.name
        for edit in [each for each in edits if each.kind == "file"]:
            edits.remove(edit)
            if upload := copies.get(f"{folder}/{edit.new}"):
                copies[edit.file] = upload._replace(file=edit.file)
        own = (each for file, each in copies.items() if not file.startswith(f"{folder}/"))
        today = {
            each.file: digest(each.data) for each in Session(self._model).outline.copies if not each.part
        }
        for copy in (each for each in own if today.get(each.file) != digest(each.data)):
            kept, what = self._store.keep_upload(copy.file, copy.data), f"{copy.file} as in the plan {name}"
            edits.append(
                KeptEdit(id_of("file", copy.file), "file", kept, today.get(copy.file), copy.file, what=what)
            )
        self._store.set_aside()
        return dict.fromkeys(self._store.edits()) | {each.id: each for each in edits}


@lru_cache(maxsize=8)
def _loaded(path: Path, changed: int) -> Plan:
    return load_plan(path)
