"""Lines from the keyboard, or from a pipe."""

import sys
from collections.abc import Iterator
from contextlib import suppress


def typed_lines(words: list[str]) -> Iterator[str]:
    """`words` are offered for completion."""
    return _typed(words) if sys.stdin.isatty() else _piped()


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
