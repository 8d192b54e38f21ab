import os
import sys

import click

from teablend_dsl.commands.console.exits import DONE


@click.command("lsp")
@click.option("--stdio", is_flag=True, hidden=True, expose_value=False)  # editors pass it
def command() -> int:
    """Serve an editor, on standard input and output."""
    from teablend_dsl.api.inputs import compile_plant
    from teablend_dsl.editor.features import serve
    from teablend_dsl.editor.server import Server
    from teablend_dsl.editor.solving import Solver

    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    solver = Solver([sys.executable, "-P", "-m", "teablend_dsl"], environment)
    return DONE if serve(Server(compile_plant, solver)) else 1
