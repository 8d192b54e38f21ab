"""A spinner on standard error, for work that takes a while, on a terminal only."""

import sys
import threading
import time
from typing import Any

from teablend_dsl.diagnostics.phrases import printable

_DELAY = 0.5


class Progress:
    def __init__(self, wanted: bool) -> None:
        self._wanted = wanted and sys.stderr.isatty()
        self._doing, self._started = "Working", 0.0
        self._live: Any = None
        self._timer: threading.Timer | None = None

    def say(self, doing: str) -> None:
        self._doing = doing

    def __enter__(self) -> None:
        if self._wanted:
            self._started, self._timer = time.monotonic(), threading.Timer(_DELAY, self._start)
            self._timer.start()

    def _start(self) -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.spinner import Spinner
        from rich.text import Text

        console = Console(stderr=True)
        spinner = Spinner("line" if console.options.ascii_only else "dots")

        def frame() -> Spinner:
            spinner.update(text=Text(f"{printable(self._doing)} ({time.monotonic() - self._started:.0f} s)"))
            return spinner

        self._live = Live(
            console=console,
            get_renderable=frame,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._live.start()

    def __exit__(self, *error: object) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer.join()
        if self._live:
            self._live.stop()
        self._live = self._timer = None
