import sys
from pathlib import Path
from typing import Any

import click

from teablend_dsl.api.examples import example_named, example_names, write_example
from teablend_dsl.commands.console import flags
from teablend_dsl.commands.console.exits import print_json, tell
from teablend_dsl.diagnostics import Code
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
@click.option("--sheet", metavar="NAME", help="Look at this sheet alone, and at its Solver model.")
@click.option("--no-questions", is_flag=True, help="Ask nothing, and leave each guess as a warning.")
@click.option(
    "--json", "as_json", is_flag=True, help="Print the tables, roles and questions that were found."
)
def command(
    path: Path | None, more: tuple[Path, ...], tables: tuple[Path, ...], example: str | None, **given: Any
) -> None:
    """Write a model to start from: a small one, an example, or a draft for your own tables."""
    if more and not tables:
        raise click.UsageError("`init` writes one model. Put `--from` before the tables.")
    if not tables and (given["sheet"] or given["as_json"]):
        raise click.UsageError("`--sheet` and `--json` are for a draft. Name its files after `--from`.")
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
        _draft(path, flags.expanded([*tables, *more]), given)
        return
    else:
        write_text(path, [Path(__file__).with_name("starter.tea").read_text(encoding="utf-8")])
    print(printable(f"Wrote {listing([str(each) for each in written])}. Next: teablend solve {path}"))


def _draft(path: Path, tables: list[Path], given: dict[str, Any]) -> None:
    from teablend_dsl.api.drafts import Drafter
    from teablend_dsl.api.session import Session
    from teablend_dsl.commands.dialogue.drafting import interview
    from teablend_dsl.output.terminal.draft_text import show_proof
    from teablend_dsl.output.terminal.screen import Screen

    drafter = Drafter(tables, path, given["sheet"])
    asks = sys.stdin.isatty() and sys.stdout.isatty() and not (given["no_questions"] or given["as_json"])
    draft = interview(drafter) if asks else drafter.draft({})
    write_text(path, [draft.text], tables)
    found = Session(path).diagnostics
    if given["as_json"]:
        print_json({"status": "ok", **draft.to_dict(), "diagnostics": [each.to_dict() for each in found]})
        return
    if draft.solver:
        show_proof(Screen(sys.stdout), draft.solver)
    tell(found)
    first = "check its guesses, then " if any(each.code is Code.UNCONFIRMED for each in found) else ""
    print(printable(f"Wrote {path}. Next: {first}teablend solve {path}"))
