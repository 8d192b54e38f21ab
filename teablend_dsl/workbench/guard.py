"""Lets in only the holder of the link, and only from the workbench's own page."""

import ipaddress
import secrets
from collections.abc import Collection
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'unsafe-inline'; img-src data: blob:; font-src data:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "content-security-policy": _POLICY,
    "x-content-type-options": "nosniff",
    "referrer-policy": "no-referrer",
    "cross-origin-resource-policy": "same-origin",
    "cache-control": "no-store",
}


class Guard:
    """The key is in each request, and in no cookie: a browser gives its cookies to every port of a host."""

    def __init__(self, app: ASGIApp, key: str, names: Collection[str], takes_any_address: bool) -> None:
        self._app, self._key, self._names, self._takes_any_address = (
            app,
            key.encode(),
            names,
            takes_any_address,
        )

    def _is_our_host(self, host: str) -> bool:
        """Another site's name that leads here would let that site's pages in."""
        try:
            name = urlsplit(f"//{host}").hostname or ""
            return "@" not in host and (
                name in self._names or (self._takes_any_address and bool(ipaddress.ip_address(name)))
            )
        except ValueError:
            return False

    def _refusal(self, request: HTTPConnection) -> PlainTextResponse | None:
        host, origin = request.headers.get("host", ""), request.headers.get("origin")
        if not self._is_our_host(host) or origin not in (None, f"http://{host}"):
            return PlainTextResponse(
                "This request did not come from the workbench's own page.", 403, _HEADERS
            )
        if not secrets.compare_digest(
            request.query_params.get("key", "").encode("utf-8", "replace"), self._key
        ):
            return PlainTextResponse(
                "Open the workbench by the whole link that `teablend serve` printed.", 401, _HEADERS
            )
        return None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        if scope["type"] != "http":  # the workbench has no socket
            await send({"type": "websocket.close"})
        elif refusal := self._refusal(HTTPConnection(scope)):
            await refusal(scope, receive, send)
        else:
            await self._app(scope, receive, send_with_headers)
