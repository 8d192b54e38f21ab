from pathlib import Path

import click

from teablend_dsl.commands.console import flags
from teablend_dsl.commands.console.exits import tell
from teablend_dsl.commands.examples import example_named, example_names, write_example
from teablend_dsl.diagnostics import ModelError
from teablend_dsl.diagnostics.phrases import listing, printable
from teablend_dsl.files.writing import WriteError, write_text


@click.command("init")
@click.argument("path", metavar="[FILE.tea]", type=flags.PATH, required=False)
@click.argument("more", metavar="", nargs=-1, type=flags.PATH)
@click.option(
    "--from", "tables", multiple=True, type=flags.PATH, metavar="FILE...", help="Draft it for these tables."
)
@click.option(
    "--example",
    metavar="NAME",
    help=f"Copy an example, with its tables: {', '.join(example_names())}.",
    shell_complete=lambda context, flag, begun: [name for name in example_names() if name.startswith(begun)],
)
def command(path: Path | None, more: tuple[Path, ...], tables: tuple[Path, ...], example: str | None) -> None:
    """Write a model to start from: a small one, an example, or a draft for your own tables."""
    if more and not tables:
        raise click.UsageError("`init` writes one model. Put `--from` before the tables.")
    if example is not None:
        if tables:
            raise click.UsageError("An example has its own tables. Leave out `--from` or `--example`.")
        example = example_named(example)
        path = path or Path()
        path = path / f"{example}.tea" if path.is_dir() else path
    if not path:
        raise click.UsageError("Name the file to write, or an `--example`.")
    if path.exists() or path.is_symlink():
        raise WriteError(f"`{path}` already exists", "Choose another name. `init` never overwrites.")
    written = [path]
    if example:
        written = write_example(example, path)
    elif tables:
        _draft(path, flags.expanded([*tables, *more]))
    else:
        write_text(path, [Path(__file__).with_name("starter.tea").read_text(encoding="utf-8")])
    first = "check its guesses, then " if tables else ""
    print(printable(f"Wrote {listing([str(each) for each in written])}. Next: {first}teablend solve {path}"))


def _draft(path: Path, tables: list[Path]) -> None:
    from teablend_dsl.api.model import load
    from teablend_dsl.drafting.model import draft_model

    write_text(path, [draft_model(tables, path.parent)], tables)
    try:
        tell(load(path).warnings)
    except ModelError as error:
        tell(error.diagnostics)
