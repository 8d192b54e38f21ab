"""Atomic writes that never land on an input."""

import os
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from teablend_dsl.diagnostics import Code, Diagnostic, SettingError


class WriteError(SettingError):
    """The place named for an output cannot take it."""

    def __init__(self, message: str, hint: str) -> None:
        super().__init__(message, hint)
        self.diagnostics = (Diagnostic(Code.CANNOT_WRITE, message, hint),)


def refuse_inputs(path: Path, inputs: Iterable[Path]) -> None:
    for read in inputs:
        with suppress(OSError):
            if path.samefile(read):
                raise WriteError(f"`{path}` is an input of this model", "Choose another name for the output.")


@contextmanager
def replacing(path: Path, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Yields a path to write to. It takes the place of `path` only if the block succeeds."""
    refuse_inputs(path, inputs)
    with _reporting(path), _beside(path) as (target, draft):
        yield draft
        _put_in_place(draft, target)


def write_together(contents: Mapping[Path, bytes], inputs: Sequence[Path]) -> None:
    """Writes all of these files or none, so that a folder never holds parts of two plans."""
    with ExitStack() as cleanup, ExitStack() as undo:
        steps = []
        for path, content in contents.items():
            refuse_inputs(path, inputs)
            with _reporting(path):
                target, draft = cleanup.enter_context(_beside(path))
                _, backup = cleanup.enter_context(_beside(path))
                draft.write_bytes(content)
                if target.exists():
                    shutil.copy2(target, backup)
            steps.append((path, target, draft, backup))
        for path, target, draft, backup in steps:
            with _reporting(path):
                _put_in_place(draft, target)
            undo.callback(_restore, backup, target)
        undo.pop_all()


def _restore(backup: Path, target: Path) -> None:
    with suppress(OSError):
        if backup.exists():
            backup.replace(target)
        else:
            target.unlink()


def _put_in_place(draft: Path, target: Path) -> None:
    if target.exists():
        draft.chmod(target.stat().st_mode)
    draft.replace(target)


@contextmanager
def _reporting(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        hint = "Check the folder and its permissions, and close any program that holds the file open."
        raise WriteError(f"`{path}` cannot be written: {error.strerror or error}", hint) from None


@contextmanager
def _beside(path: Path) -> Iterator[tuple[Path, Path]]:
    """The file that `path` leads to, and a free name beside it that is gone afterwards."""
    if path.exists() and not path.is_file():
        raise WriteError(f"`{path}` is a folder or a device, not a file", "Name a file to write.")
    target = Path(os.path.realpath(path))
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{os.urandom(6).hex()}.part")
    try:
        yield target, draft
    finally:
        with suppress(OSError):
            draft.chmod(0o600)  # Windows does not delete a read-only file
        with suppress(OSError):
            draft.unlink()


def write_text(path: Path, parts: Iterable[str], inputs: Iterable[Path] = ()) -> None:
    with replacing(path, inputs) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        file.writelines(parts)
