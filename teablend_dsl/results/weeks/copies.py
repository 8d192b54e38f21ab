"""Where the copies of a plan's inputs stand, in its file and in the folder that they are given back to."""

import os
import posixpath
from collections.abc import Sequence
from pathlib import Path

from teablend_dsl.diagnostics import ceilings
from teablend_dsl.files.shelf import Copy, short_hash
from teablend_dsl.files.writing import WriteError, write_together
from teablend_dsl.results.provenance import Input


def is_safe(file: str) -> bool:
    """Whether it is a name as the shelf gives them, which `places` keeps inside one folder."""
    is_plain = file == posixpath.normpath(file) and not file.startswith("/") and not {*file} & {"\0", "\\"}
    return is_plain and posixpath.basename(file) not in (".", "..") and _steps_up(file) <= ceilings.NESTING


def _steps_up(file: str) -> int:
    return file.split("/").count("..")


def places(inputs: Sequence[Copy | Input]) -> list[str]:
    """If the model reads from above its own folder, it is put that many folders down."""
    folder, taken = "model", {step for each in inputs for step in each.file.split("/")}
    while folder in taken:
        folder += "_"
    start = f"{folder}/" * max(_steps_up(each.file) for each in inputs)
    return [
        posixpath.normpath(start + each.file) + (f".{short_hash(each.part)}.json" if each.part else "")
        for each in inputs
    ]


def give_back(copies: Sequence[Copy], folder: Path) -> list[Path]:
    """Writes them all or none, and over nothing that differs."""
    contents = {folder / place: each.data for place, each in zip(places(copies), copies, strict=True)}
    for path, data in contents.items():
        if not Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder)):
            raise WriteError(f"`{path}` leads out of `{folder}`", "Name a new or empty folder.")
        if os.path.lexists(path) and not _holds(path, data):
            raise WriteError(f"`{path}` already holds something else", "Name a new or empty folder.")
    write_together({path: data for path, data in contents.items() if not os.path.lexists(path)}, ())
    return list(contents)


def _holds(path: Path, data: bytes) -> bool:
    try:
        return path.is_file() and path.stat().st_size == len(data) and path.read_bytes() == data
    except OSError:
        return False
