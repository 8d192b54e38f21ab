from pathlib import Path

import click

from teablend_dsl.commands import flags
from teablend_dsl.commands.exits import tell
from teablend_dsl.diagnostics import ModelError
from teablend_dsl.diagnostics.phrases import printable
from teablend_dsl.files.writing import WriteError, write_text


@click.command("init")
@click.argument("path", metavar="FILE.tea", type=flags.PATH)
@click.argument("more", metavar="", nargs=-1, type=flags.PATH)
@click.option(
    "--from", "tables", multiple=True, type=flags.PATH, metavar="FILE...", help="Draft it for these tables."
)
def command(path: Path, more: tuple[Path, ...], tables: tuple[Path, ...]) -> None:
    """Write a small commented model to start from, or a draft for your own tables."""
    if more and not tables:
        raise click.UsageError("`init` writes one model. Put `--from` before the tables.")
    if path.exists() or path.is_symlink():
        raise WriteError(f"`{path}` already exists", "Choose another name. `init` never overwrites.")
    if tables:
        _draft(path, flags.expanded([*tables, *more]))
    else:
        write_text(path, [Path(__file__).with_name("starter.tea").read_text(encoding="utf-8")])
    print(
        printable(f"Wrote {path}. Next: {'check its guesses, then ' if tables else ''}teablend solve {path}")
    )


def _draft(path: Path, tables: list[Path]) -> None:
    from teablend_dsl.api.model import load
    from teablend_dsl.drafting.model import draft_model

    write_text(path, [draft_model(tables, path.parent)], tables)
    try:
        tell(load(path).warnings)
    except ModelError as error:
        tell(error.diagnostics)
