import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from teablend_dsl.commands import flags
from teablend_dsl.commands.exits import DONE
from teablend_dsl.commands.job import Job


@click.command("explore")
@flags.model
@flags.trade_off
@flags.effort
@flags.keep_lp
def command(path: Path, **given: Any) -> int:
    """Move between trade-offs at a prompt. `--time-limit` is for each step."""
    job = Job(path, given)
    from teablend_dsl.api.errors import NoPlanError
    from teablend_dsl.commands.explorer import Explorer

    try:
        explorer = Explorer(job)
    except NoPlanError as failure:
        return job.no_plan(failure)
    for line in _typed(explorer.words) if sys.stdin.isatty() else _piped():
        if not explorer.obey(line):
            break
    return DONE


def _piped() -> Iterator[str]:
    from teablend_dsl.diagnostics.phrases import printable
    from teablend_dsl.files.reading import tidy

    for line in sys.stdin:
        if line := tidy(line).strip():
            print(printable(f"> {line}"))
            yield line
            sys.stdout.flush()


def _typed(words: list[str]) -> Iterator[str]:
    with suppress(ImportError):  # Windows has no readline, and its console edits lines by itself
        import readline

        readline.set_completer(
            lambda start, index: [*(word + " " for word in words if word.startswith(start)), None][index]
        )
        readline.parse_and_bind(
            "bind ^I rl_complete" if "libedit" in (readline.__doc__ or "") else "tab: complete"
        )
    while True:
        try:
            yield input("> ")
        except KeyboardInterrupt:
            print("\nType `quit` to leave.")
        except EOFError:
            print()
            return
