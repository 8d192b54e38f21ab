import webbrowser
from contextlib import suppress
from pathlib import Path

import click

from teablend_dsl.commands.console import flags
from teablend_dsl.commands.console.exits import tell
from teablend_dsl.diagnostics import Code, warning


@click.command("serve")
@click.argument("path", metavar="[MODEL]", type=flags.PATH, required=False)
@click.option(
    "--port", type=click.IntRange(0, 65_535), default=0, metavar="N", help="By default, any that is free."
)
@click.option("--no-browser", is_flag=True, help="Print the link, and do not open it.")
@click.option(
    "--host", default="127.0.0.1", metavar="ADDRESS", help="Listen here, and not on this machine alone."
)
def command(path: Path | None, port: int, no_browser: bool, host: str) -> None:
    """Open the workbench: the data, the plan and its history in a browser."""
    from teablend_dsl.workbench.server import Server

    server = Server(path, host, port)
    if not server.is_loopback:
        message = f"the workbench listens on {host}, so other machines can reach it, and nothing is encrypted"
        tell([warning(Code.WRONG_SETTING, None, message, "Whoever has the link can read and edit the data.")])
    print(f"The workbench is at {server.link}\nKeep this link to yourself. Ctrl-C stops it.", flush=True)
    with suppress(KeyboardInterrupt):
        server.run(when_ready=(lambda link: None) if no_browser else webbrowser.open)
