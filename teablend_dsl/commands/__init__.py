"""The `teablend` command. Each subcommand has a file, and imports what is heavy only when it runs."""

import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

import click

from teablend_dsl.commands.console.exits import USAGE, run_guarded, tell
from teablend_dsl.commands.console.streams import guard_streams
from teablend_dsl.diagnostics import Code, Diagnostic
from teablend_dsl.version import VERSION

# Each command under its task, with an example.
_TASKS = {
    "Start a model": {
        "init": "init feed.tea --example dairy_feed",
        "check": "check feed.tea --tables",
    },
    "Work in a browser": {"serve": "serve feed.tea"},
    "Get a plan": {
        "solve": "solve feed.tea --explain --save wk52.plan",
        "sweep": "sweep tea.tea --vary oolong_order=8000..9600",
        "bid": "bid tea.tea --for gardens --xlsx bids.xlsx",
    },
    "Trade cost against quality": {
        "choose": "choose tea.tea",
        "explore": "explore tea.tea",
        "frontier": "frontier tea.tea --points 5",
        "compare": "compare tea.tea --method th",
    },
    "From week to week": {
        "show": "show wk52.plan --xlsx plan.xlsx",
        "verify": "verify wk52.plan feed.tea",
        "diff": "diff wk52.plan feed.tea -o changes.html",
    },
    "Hand the plan on": {
        "sheet": "sheet feed.tea -o floor.html",
        "report": "report tea.tea -o plan.html",
        "compile": "compile feed.tea -o lp",
    },
    "Write with ease": {
        "fmt": "fmt feed.tea",
        "lsp": "lsp",
        "completion": "completion bash",
    },
}
_EXAMPLES = {name: example for commands in _TASKS.values() for name, example in commands.items()}
_LONG_LIVED = {"serve", "lsp", "--watch"}


class _ByTask(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(_EXAMPLES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        # A slip loads them all, so that the nearest can be named.
        for name in [cmd_name] if cmd_name in _EXAMPLES else _EXAMPLES:
            command = import_module(f"{__name__}.subcommands.{name}").command
            command.epilog = f"Example: teablend {_EXAMPLES[name]}"
            self.add_command(command)
        return self.commands.get(cmd_name)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for task, commands in _TASKS.items():
            rows = []
            for name, example in commands.items():
                command = self.get_command(ctx, name)
                assert command
                rows += [(name, command.get_short_help_str(200)), ("", f"$ teablend {example}")]
            with formatter.section(task):
                formatter.write_dl(rows)


@click.group(cls=_ByTask, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(VERSION, prog_name="teablend")
def teablend() -> None:
    """Plan a blend from a .tea file: what to buy, what to run, and each recipe."""


def run(arguments: Sequence[str]) -> int:
    """Runs one command line, and returns its exit code."""
    return run_guarded(
        lambda: teablend.main(list(arguments), "teablend", standalone_mode=False), "--json" in arguments
    )


def main() -> NoReturn:
    # numpy would start a thread for each core, and our sums are too small to use them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    output = guard_streams()
    # Freed plans need no collector, and its passes over a large plant would cost a tenth of the run.
    gc.set_threshold(100_000 if _LONG_LIVED.intersection(sys.argv) else 1_000_000, 50, 100)
    code = run(sys.argv[1:])
    sys.stdout.flush()
    if output and output.failure:
        message = f"standard output cannot be written: {output.failure.strerror}"
        tell([Diagnostic(Code.CANNOT_WRITE, message, "Free some space, or send it elsewhere.")])
        code = USAGE
    sys.stderr.flush()
    if (solver := sys.modules.get("teablend_dsl.solver.highs.run")) and solver.is_running():
        os._exit(code)  # an orderly exit would wait for HiGHS
    gc.freeze()  # spares the exit a last pass
    sys.exit(code)
