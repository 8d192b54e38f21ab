from pathlib import Path

import click

from teablend_dsl.commands import flags
from teablend_dsl.diagnostics.phrases import printable
from teablend_dsl.files.writing import WriteError, write_text


@click.command("init")
@click.argument("path", metavar="FILE.tea", type=flags.PATH)
def command(path: Path) -> None:
    """Write a small commented model to start from."""
    if path.exists() or path.is_symlink():
        raise WriteError(f"`{path}` already exists", "Choose another name. `init` never overwrites.")
    write_text(path, [Path(__file__).with_name("starter.tea").read_text(encoding="utf-8")])
    print(printable(f"Wrote {path}. Next: teablend solve {path}"))
