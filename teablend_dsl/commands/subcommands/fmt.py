import sys
from pathlib import Path

import click

from teablend_dsl.commands.console import flags
from teablend_dsl.commands.console.exits import DONE, MODEL_ERRORS, USAGE, tell
from teablend_dsl.diagnostics import Code, Mistake, ModelError, Origin, Span, ceilings
from teablend_dsl.diagnostics.phrases import printable
from teablend_dsl.files.reading import decode, encoded_like, read_bytes
from teablend_dsl.files.writing import WriteError, replacing

_STDIN = Path("-")
UNFORMATTED = 1


@click.command("fmt")
@click.argument("paths", metavar="[FILE]...", nargs=-1, type=flags.PATH)
@click.option("--check", is_flag=True, help="Change nothing, and list the files that would change.")
def command(paths: tuple[Path, ...], check: bool) -> int:
    """Lay out models in the one style. A folder stands for its .tea files, and - for standard input."""
    if not paths and sys.stdin.isatty():
        raise click.UsageError("Name a file or a folder, or pipe a model in.")
    code = DONE
    for given in flags.expanded(paths) or [_STDIN]:
        for path in _models_in(given) if given.is_dir() else [given]:
            try:
                code = max(code, _format(path, check))
            except (ModelError, WriteError) as error:
                tell(error.diagnostics)
                code = max(code, USAGE if isinstance(error, WriteError) else MODEL_ERRORS)
    return code


def _models_in(folder: Path) -> list[Path]:
    found = (path for path in folder.rglob("*.tea") if path.is_file())
    return sorted(
        path for path in found if not any(part[0] == "." for part in path.relative_to(folder).parts)
    )


def _format(path: Path, check: bool) -> int:
    from teablend_dsl.editor.formatter import formatted

    name = "<stdin>" if path == _STDIN else str(path)
    whole = Span(Origin(name))
    old = _piped(whole) if path == _STDIN else read_bytes(path, ceilings.MODEL_BYTES, whole)
    text, encoding = decode(old, whole, "Save it as UTF-8.")
    new = encoded_like(formatted(text, name), old, encoding)
    if check:
        if new != old:
            print(printable(f"{name} is not formatted"))
        return DONE if new == old else UNFORMATTED
    if path == _STDIN:
        sys.stdout.buffer.write(new)
    elif new != old:
        with replacing(path) as draft:
            draft.write_bytes(new)
        print(printable(f"Formatted {name}"))
    return DONE


def _piped(whole: Span) -> bytes:
    data = sys.stdin.buffer.read(ceilings.MODEL_BYTES + 1)
    if len(data) > ceilings.MODEL_BYTES:
        message = f"the input is larger than the limit of {ceilings.MODEL_BYTES // 1_000_000} MB"
        raise Mistake(Code.TOO_LARGE, whole, message, "Move the data into tables.")
    return data
