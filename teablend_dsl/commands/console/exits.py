"""Every way for a command to end, as an exit code and one message or JSON document. Never a traceback."""

import json
import os
import sys
from collections.abc import Callable, Sequence
from typing import Any

import click

from teablend_dsl.diagnostics import Code, Diagnostic, ModelError, SettingError
from teablend_dsl.diagnostics.deadline import OutOfTimeError

DONE, MODEL_ERRORS, USAGE, NO_PLAN, FAILED, RECIPES_DIFFER, INTERRUPTED = 0, 1, 2, 3, 4, 5, 130


def code_for(status: str) -> int:
    return (
        DONE
        if status in ("optimal", "feasible", "ok")
        else NO_PLAN
        if status in ("infeasible", "unbounded")
        else FAILED
    )


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def tell(diagnostics: Sequence[Diagnostic]) -> None:
    if diagnostics:
        from teablend_dsl.output.terminal.diagnostics import show_diagnostics
        from teablend_dsl.output.terminal.screen import Screen

        sys.stdout.flush()
        show_diagnostics(Screen(sys.stderr), diagnostics)


def run_guarded(work: Callable[[], int | None], as_json: bool) -> int:
    status, code = "error", FAILED
    try:
        return work() or DONE
    except click.UsageError as error:
        if not as_json:
            error.show()
            return USAGE
        hint = "`teablend COMMAND --help` lists the flags."
        found, code = [Diagnostic(Code.WRONG_SETTING, error.format_message().rstrip("."), hint)], USAGE
    except (ModelError, SettingError) as error:
        found, code = list(error.diagnostics), MODEL_ERRORS if isinstance(error, ModelError) else USAGE
    except (KeyboardInterrupt, click.Abort):
        found = [Diagnostic(Code.STOPPED, "interrupted, with nothing to show yet", "Run it again.")]
        status, code = "stopped", INTERRUPTED
    except OutOfTimeError:
        message = "the time ran out while the model was being compiled"
        found, status = [Diagnostic(Code.STOPPED, message, "Allow more `--time-limit`.")], "stopped"
    except MemoryError:
        found = [
            Diagnostic(
                Code.TOO_LARGE, "the memory ran out", "Split the plant, or plan fewer periods at a time."
            )
        ]
    except Exception as error:
        if os.environ.get("TEABLEND_DEBUG"):
            raise
        hint = "Please report it with the model. TEABLEND_DEBUG=1 shows the details."
        found = [Diagnostic(Code.INTERNAL, f"teablend itself failed: {type(error).__name__}: {error}", hint)]
    tell(found)
    if as_json:
        print_json({"status": status, "diagnostics": [each.to_dict() for each in found]})
    return code
