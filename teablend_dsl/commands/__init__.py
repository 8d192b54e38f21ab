"""The `teablend` command. Each subcommand has a file, and imports what is heavy only when it runs."""

import gc
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

import click

from teablend_dsl.commands.console.exits import USAGE, run_guarded, tell
from teablend_dsl.commands.console.streams import guard_streams
from teablend_dsl.commands.subcommands import (
    bid,
    check,
    choose,
    compare,
    compile,
    completion,
    diff,
    explore,
    fmt,
    frontier,
    init,
    lsp,
    report,
    serve,
    sheet,
    show,
    solve,
    sweep,
    verify,
)
from teablend_dsl.diagnostics import Code, Diagnostic

# Each command under its task, with an example.
_TASKS = {
    "Start a model": {
        init.command: "init feed.tea --example dairy_feed",
        check.command: "check feed.tea --tables",
    },
    "Work in a browser": {serve.command: "serve feed.tea"},
    "Get a plan": {
        solve.command: "solve feed.tea --explain --save wk52.plan",
        sweep.command: "sweep tea.tea --vary oolong_order=8000..9600",
        bid.command: "bid tea.tea --for gardens --xlsx bids.xlsx",
    },
    "Trade cost against quality": {
        choose.command: "choose tea.tea",
        explore.command: "explore tea.tea",
        frontier.command: "frontier tea.tea --points 5",
        compare.command: "compare tea.tea --method th",
    },
    "From week to week": {
        show.command: "show wk52.plan --xlsx plan.xlsx",
        verify.command: "verify wk52.plan feed.tea",
        diff.command: "diff wk52.plan feed.tea -o changes.html",
    },
    "Hand the plan on": {
        sheet.command: "sheet feed.tea -o floor.html",
        report.command: "report tea.tea -o plan.html",
        compile.command: "compile feed.tea -o lp",
    },
    "Write with ease": {
        fmt.command: "fmt feed.tea",
        lsp.command: "lsp",
        completion.command: "completion bash",
    },
}


class _ByTask(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for task, commands in _TASKS.items():
            with formatter.section(task):
                formatter.write_dl(
                    [
                        row
                        for command, example in commands.items()
                        for row in (
                            (str(command.name), command.get_short_help_str(200)),
                            ("", f"$ teablend {example}"),
                        )
                    ]
                )


@click.group(cls=_ByTask, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="teablend")
def teablend() -> None:
    """Plan a blend from a .tea file: what to buy, what to run, and each recipe."""


for _commands in _TASKS.values():
    for _command, _example in _commands.items():
        _command.epilog = f"Example: teablend {_example}"
        teablend.add_command(_command)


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
    gc.set_threshold(100_000, 50, 100)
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
