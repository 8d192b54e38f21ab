"""Listens, and runs the workbench until it is stopped."""

import gc
import ipaddress
import secrets
import socket
import threading
from collections.abc import Callable
from pathlib import Path
from types import FrameType

import uvicorn

from teablend_dsl.diagnostics import Origin, SettingError, Span, ceilings
from teablend_dsl.files.archive import is_plan
from teablend_dsl.files.reading import read_bytes
from teablend_dsl.workbench.app import Workbench
from teablend_dsl.workbench.guard import Guard


class Server:
    def __init__(self, model: Path | None, host: str, port: int) -> None:
        if model and (
            is_plan(model, read_bytes(model, ceilings.MODEL_BYTES, Span(Origin(str(model)))))
            or model.suffix != ".tea"
        ):
            raise SettingError(
                f"`{model}` is not a .tea model", "To start from a spreadsheet, run `teablend serve` alone."
            )
        try:
            family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
            self._socket = socket.create_server(address, family=family)
        except (OSError, UnicodeError) as error:
            why = getattr(error, "strerror", None) or "that is no address"
            raise SettingError(
                f"cannot listen on {host}, port {port}: {why}", "Try another `--port` or `--host`."
            ) from None
        bound, port = self._socket.getsockname()[:2]
        self._address = ipaddress.ip_address(bound)
        self.is_loopback = self._address.is_loopback
        self._model, self._key = model, secrets.token_urlsafe(24)
        self._names = {"localhost", "127.0.0.1", "::1", host.lower(), bound}
        self._names |= set() if self.is_loopback else {socket.gethostname().lower()}
        name = socket.gethostname() if self._address.is_unspecified else host
        self.link = f"http://{f'[{name}]' if ':' in name else name}:{port}/?key={self._key}"

    def run(self, when_ready: Callable[[str], object]) -> None:
        workbench = Workbench(self._model, self._key)
        app = Guard(workbench.app, self._key, self._names, takes_any_address=self._address.is_unspecified)
        config = uvicorn.Config(
            app,
            log_level="error",
            lifespan="off",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=3,
        )

        class Stoppable(uvicorn.Server):
            def handle_exit(self, sig: int, frame: FrameType | None) -> None:
                threading.Thread(target=workbench.close).start()  # lets the pages that wait for news go
                super().handle_exit(sig, frame)

        gc.freeze()  # or a collection stalls an edit while it walks the libraries
        threading.Thread(target=when_ready, args=(self.link,), daemon=True).start()
        Stoppable(config).run([self._socket])
