"""A start from nothing: an example, a model that is there, or a draft from a planner's own files."""

import math
from pathlib import Path
from typing import Any

from teablend_dsl.api.drafts import Draft, Drafter
from teablend_dsl.api.examples import example_named, example_names, example_title, write_example
from teablend_dsl.api.session import Session
from teablend_dsl.drafting.model import HEADING, Wishes
from teablend_dsl.editor.formatter import formatted
from teablend_dsl.files.writing import replacing, write_text
from teablend_dsl.workbench.refusal import RefusedError
from teablend_dsl.workbench.sheets.blocks import clean_name
from teablend_dsl.workbench.store import safe_name
from teablend_dsl.workbench.uploads import require_table


class Start:
    """It only ever adds files to its folder."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._files = folder, set[str]()
        self._drafters: dict[tuple[str, ...], Drafter] = {}

    def state(self) -> dict[str, Any]:
        return {
            "examples": [[name, example_title(name)] for name in example_names()],
            "models": self._models(),
        }

    def _models(self) -> list[str]:
        return sorted(each.name for each in self._folder.glob("*.tea") if each.is_file())

    def _free(self, name: str) -> Path:
        first = self._folder / name
        paths = (first.with_stem(f"{first.stem}-{n}") if n > 1 else first for n in range(1, 10_000))
        return next(each for each in paths if not (each.exists() or each.is_symlink()))

    def model(self, name: str) -> Path:
        if name not in self._models():
            raise RefusedError("There is no such model in this folder.", 404)
        return self._folder / name

    def example(self, name: str) -> Path:
        name = example_named(name)
        return write_example(name, self._free(f"{name}.tea"))[0]

    def add_file(self, name: str, data: bytes) -> str:
        require_table(name)
        path = self._folder / safe_name(name)
        is_new = not (
            path.is_file()
            and not path.is_symlink()
            and path.stat().st_size == len(data)
            and path.read_bytes() == data
        )
        if is_new:
            with replacing(path := self._free(path.name)) as draft:
                draft.write_bytes(data)
        try:
            Drafter([path], self._folder / "model.tea")
        except Exception:
            if is_new:
                path.unlink()
            raise
        self._files.add(path.name)
        return path.name

    def _draft(self, files: list[str], answers: dict[str, str], wishes: Wishes) -> Draft:
        if not files or not {*files} <= self._files:
            raise RefusedError("Drop the files in again.", 409)
        if not all(math.isfinite(number) for _, _, number in wishes.limits):
            raise RefusedError("A limit is a number, such as 17.5.")
        if (key := tuple(files)) not in self._drafters:
            self._drafters = {
                key: Drafter([self._folder / each for each in files], self._folder / "model.tea")
            }
        return self._drafters[key].draft(answers, Wishes(clean_name(wishes.name), wishes.limits))

    def draft(self, files: list[str], answers: dict[str, str], wishes: Wishes) -> dict[str, Any]:
        return self._draft(files, answers, wishes).to_dict()

    def finish(self, files: list[str], answers: dict[str, str], wishes: Wishes) -> Path:
        text, path = (
            self._draft(files, answers, wishes).text,
            self._free(f"{safe_name(wishes.name).replace('.', '_')}.tea"),
        )
        if "\nguess " not in text:
            text = text.replace(HEADING, "# Drafted in the workbench.")
        if not Session(path, text=text).outline.desk.written:
            raise RefusedError("With these answers no model could be written. Look at the questions again.")
        write_text(path, [formatted(text, str(path))])
        return path
