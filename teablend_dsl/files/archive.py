"""The container of a `.plan` file: a zip of plain files, with a list of their hashes.

docs/reference/plans.md describes the format. Whatever is changed here, version 1 must still open.
"""

from __future__ import annotations

import io
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, get_type_hints

from teablend_dsl.diagnostics import Code, Mistake, ModelError, Origin, SettingError, Span, ceilings
from teablend_dsl.files.shelf import digest

if TYPE_CHECKING:
    from zipfile import ZipFile

    from cattrs import Converter

FORMAT, FORMAT_VERSION, SUFFIX = "teablend plan", 1, ".plan"
MANIFEST, HANDOVER = "teablend.json", "handover.json"
_ZIP_HEADER = 30  # the name of the first member follows it
Content = TypeVar("Content")


def is_plan(path: Path, data: bytes | None = None) -> bool:
    """By its name or by its first bytes, which are read unless `data` has them."""
    if path.suffix.lower() == SUFFIX:
        return True
    if data is None:
        try:
            if not path.is_file():
                return False
            with path.open("rb") as file:
                data = file.read(_ZIP_HEADER + len(MANIFEST))
        except (OSError, ValueError):
            return False
    return data.startswith(b"PK") and data.startswith(MANIFEST.encode(), _ZIP_HEADER)


def require_plan_name(path: Path) -> None:
    if path.suffix.lower() != SUFFIX:
        raise SettingError(f"`{path}` is not the name of a plan", f"End it in {SUFFIX}.")


def as_json(content: Any) -> bytes:
    return json.dumps(content, allow_nan=False).encode() + b"\n"


def packed(members: Mapping[str, bytes]) -> bytes:
    from zipfile import ZIP_DEFLATED, ZipFile

    hashes = {name: digest(data) for name, data in members.items()}
    manifest = json.dumps({"format": FORMAT, "version": FORMAT_VERSION, "members": hashes}, indent=2)
    with ZipFile(file := io.BytesIO(), "w", ZIP_DEFLATED) as archive:
        for name, data in {MANIFEST: manifest.encode(), **members}.items():
            archive.writestr(name, data)
    return file.getvalue()


class Archive:
    """Opening it checks its version and every hash. No member is ever written to a file from here."""

    def __init__(self, data: bytes, path: str) -> None:
        from zipfile import ZipFile

        self._whole = Span(Origin(path))
        if not data.startswith(b"PK"):
            hint = "Save one with `teablend solve MODEL --save FILE.plan`."
            message = "this file is not a saved plan" if data else "this plan's file is empty"
            raise Mistake(Code.UNREADABLE_PLAN, self._whole, message, hint)
        with self.reading("it is cut short, or some of its bytes have changed"):
            self.members = self._checked(ZipFile(io.BytesIO(data)))

    def _checked(self, archive: ZipFile) -> dict[str, bytes]:
        names = archive.namelist()
        if MANIFEST not in names:
            message = f"this file is not a saved plan: it has no `{MANIFEST}`"
            raise Mistake(Code.UNREADABLE_PLAN, self._whole, message, "Check that this is the right file.")
        if sum(each.file_size for each in archive.infolist()) > ceilings.UNPACKED_BYTES:
            message = f"this plan unpacks to more than the limit of {ceilings.UNPACKED_BYTES // 1_000_000} MB"
            raise Mistake(Code.TOO_LARGE, self._whole, message, "Check that this is the right file.")
        hashes = self._hashes(json.loads(_unpacked(archive, MANIFEST)))
        files = [name for name in names if name != MANIFEST and not name.endswith("/")]
        for name in sorted(set(files) ^ set(hashes)):
            raise self.damaged(f"`{name}` " + ("is missing" if name in hashes else "was added to it"))
        members = {name: _unpacked(archive, name) for name in files}
        for name in (name for name, data in members.items() if digest(data) != hashes[name]):
            raise self.damaged(f"`{name}` is not as it was saved")
        return members

    def _hashes(self, manifest: dict[str, Any]) -> dict[str, str]:
        version = manifest["version"]
        if manifest["format"] != FORMAT or type(version) is not int or version < 1:
            raise self.damaged(f"`{MANIFEST}` names no format that teablend has written")
        if version > FORMAT_VERSION:
            message = (
                f"a newer teablend saved this plan, in format {version}; this one reads {FORMAT_VERSION}"
            )
            raise Mistake(Code.UNREADABLE_PLAN, self._whole, message, "Upgrade teablend.")
        return dict(manifest["members"])

    def content(self, member: str, kind: type[Content], converter: Converter | None = None) -> Content:
        """A member of JSON, as the types that describe it."""
        from cattrs import Converter

        converter = converter or Converter()
        converter.register_structure_hook_func(_is_named_tuple, partial(_as_named_tuple, converter))
        with self.reading(f"`{member}` does not hold what it should"):
            return converter.structure(json.loads(self.members[member]), kind)

    def damaged(self, cause: str) -> Mistake:
        message = f"this plan is damaged or was altered: {cause}"
        hint = "Take another copy of the file, or save the plan again from its model."
        return Mistake(Code.UNREADABLE_PLAN, self._whole, message, hint)

    @contextmanager
    def reading(self, cause: str) -> Iterator[None]:
        try:
            yield
        except (ModelError, MemoryError):
            raise
        except Exception:  # zipfile, zlib, json and cattrs each fail in several ways on odd bytes
            raise self.damaged(cause) from None


def _unpacked(archive: ZipFile, name: str) -> bytes:
    from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile

    member = archive.getinfo(name)
    # Only these two stop unpacking at the size that a member claims.
    if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        raise BadZipFile
    with archive.open(member) as file:
        return file.read(member.file_size + 1)


def _is_named_tuple(kind: Any) -> bool:
    return isinstance(kind, type) and bool(getattr(kind, "_field_defaults", None))


def _as_named_tuple(converter: Converter, values: list[Any], kind: Any) -> Any:
    """A file may lack the last fields, which were added with defaults after it was written."""
    types = list(get_type_hints(kind).values())[: len(values)]
    return kind(*(converter.structure(*each) for each in zip(values, types, strict=True)))
