"""Keeps a copy of each input as it was read, so that a plan can be saved with the very data that made it.

A copy is named by the way from the model's folder to it, which is the same on every machine.
"""

import posixpath
import re
from collections.abc import Iterable
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from teablend_dsl.diagnostics import Code, Mistake, Span
from teablend_dsl.files.reading import read_bytes

ELSEWHERE = "_elsewhere"
"""The folder of the inputs that a model names by an absolute path."""


class Copy(NamedTuple):
    file: str
    part: str | None
    """For rows that came from a database or a program, and not from the bytes of `file`."""
    data: bytes
    path: str | None = None
    """Where it was read on this machine."""


class Shelf:
    def __init__(self, saved: Iterable[Copy] | None = None) -> None:
        """With the copies of a `saved` plan, no file is opened."""
        self.is_saved = saved is not None
        self._copies = {(each.file, each.part): each for each in saved or ()}
        self._names: dict[Path, str] = {}

    @property
    def copies(self) -> tuple[Copy, ...]:
        """The model comes first."""
        return tuple(self._copies.values())

    def expect(self, path: Path, written: str, model: Path) -> None:
        """Says how `model`, or an include, names the file at `path`."""
        written = written.replace("\\", "/")
        if re.match("/|[A-Za-z]:", written):
            folder, base = posixpath.split(written)
            name = f"{ELSEWHERE}/{short_hash(folder)}/{base}"
        else:
            name = posixpath.normpath(posixpath.join(posixpath.dirname(self.name_of(model)), written))
        self._names.setdefault(path, name)

    def name_of(self, path: Path) -> str:
        return self._names.get(path, path.name)

    def find(self, path: Path, part: str | None = None) -> bytes | None:
        copy = self._copies.get((self.name_of(path), part))
        return copy.data if copy else None

    def keep(self, path: Path, data: bytes, part: str | None = None) -> bytes:
        self._copies.setdefault((self.name_of(path), part), Copy(self.name_of(path), part, data, str(path)))
        return data

    def read(self, path: Path, most: int, span: Span) -> bytes:
        """A file is read once, so a save in the middle of a run cannot give it two contents."""
        if (data := self.find(path)) is not None:
            return data
        if self.is_saved:
            message = f"the saved plan holds no copy of `{path}`"
            raise Mistake(Code.UNREADABLE_PLAN, span, message, "Save the plan again from its model.")
        return self.keep(path, read_bytes(path, most, span))


def digest(data: bytes) -> str:
    return sha256(data).hexdigest()


def short_hash(text: str, length: int = 8) -> str:
    return digest(text.encode("utf-8", "surrogatepass"))[:length]
