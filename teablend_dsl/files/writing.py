"""Atomic writes that never land on an input."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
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
    draft = None
    try:
        if path.exists() and not path.is_file():
            raise WriteError(f"`{path}` is a folder or a device, not a file", "Name a file to write.")
        target = Path(os.path.realpath(path))
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".{os.urandom(6).hex()}.part")
        yield draft
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        hint = "Check the folder and its permissions, and close any program that holds the file open."
        raise WriteError(f"`{path}` cannot be written: {error.strerror or error}", hint) from None
    finally:
        if draft:
            with suppress(OSError):
                draft.unlink()


def write_text(path: Path, parts: Iterable[str], inputs: Iterable[Path] = ()) -> None:
    with replacing(path, inputs) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        file.writelines(parts)
