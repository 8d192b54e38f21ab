"""What each request does."""

import getpass
import inspect
import json
import threading
from collections.abc import Awaitable, Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, get_type_hints

import cattrs
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route

from teablend_dsl.api.comparing import diff
from teablend_dsl.api.session import SavedSession
from teablend_dsl.diagnostics import ModelError, SettingError, ceilings
from teablend_dsl.files.writing import WriteError
from teablend_dsl.output.html import fragments
from teablend_dsl.results.plan import Plan
from teablend_dsl.workbench import assets, downloads
from teablend_dsl.workbench.bench import Bench
from teablend_dsl.workbench.refusal import RefusedError
from teablend_dsl.workbench.start import Start
from teablend_dsl.workbench.store import safe_name

_EDITS = ("type_in", "add_row", "switch", "discard", "undo", "confirm", "choose", "repair", "take_upload")
_OF_A_BENCH = (*_EDITS, "go_back", "save_plan", "approve", "solve", "stop", "set_automatic", "bid")
_OF_A_START = ("model", "example", "draft", "finish")
_LONGEST_WAIT = 20.0


class Workbench:
    def __init__(self, model: Path | None, key: str) -> None:
        self._key, self._lock, self._revision, self._is_closed = key, threading.Condition(), 1, False
        self._start = Start(Path())
        self._bench = Bench(model, self._lock, self._tell) if model else None
        routes = [
            ("/", self._page, "GET"),
            ("/scripts/{name}", self._script, "GET"),
            ("/state", self._state, "GET"),
            ("/sheet", self._sheet, "GET"),
            ("/compare", self._compare, "GET"),
            ("/download/{kind}", self._download, "GET"),
            ("/do/{action}", self._do, "POST"),
            ("/upload", self._upload, "POST"),
        ]
        self.app = Starlette(
            routes=[Route(path, _endpoint(work), methods=[how]) for path, work, how in routes]
        )

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            if self._bench:
                self._bench.close()
            self._tell()

    def _tell(self) -> None:
        self._revision += 1
        self._lock.notify_all()

    @property
    def _open(self) -> Bench:
        if not self._bench:
            raise RefusedError("No model is open.", 409)
        return self._bench

    def _page(self, request: Request, body: bytes) -> Response:
        return HTMLResponse(assets.page(self._key))

    def _script(self, request: Request, body: bytes) -> Response:
        if (text := assets.script(request.path_params["name"])) is None:
            raise RefusedError("There is no such script.", 404)
        return Response(
            text, headers={"cache-control": "private, max-age=86400"}, media_type="text/javascript"
        )

    def _state(self, request: Request, body: bytes) -> object:
        """Answers once there is news since the revision that the page has."""
        known, stage = request.query_params.get("after"), request.query_params.get("stage")
        with self._lock:
            self._lock.wait_for(lambda: str(self._revision) != known or self._is_closed, _LONGEST_WAIT)
            state: dict[str, Any] = {"revision": self._revision, "user": _user()}
            if not self._bench:
                return state | {"start": self._start.state()}
            view = self._bench.planning.view
            return state | self._bench.state() | ({"view": view} if str(view["stage"]) != stage else {})

    def _sheet(self, request: Request, body: bytes) -> object:
        sheet = self._open.snapshot.sheet(request.query_params.get("id", ""))
        return {
            "version": sheet.version,
            "columns": [each._asdict() for each in sheet.columns],
            "rows": sheet.rows,
        }

    def _plan(self, name: str) -> Plan:
        if name == "now":
            return self._open.planning.plan
        return self._open.planning.earlier if name == "before" else self._open.history.plan(name)

    def _compare(self, request: Request, body: bytes) -> object:
        old, new = (self._plan(request.query_params.get(each, "")) for each in ("old", "new"))
        return {"html": fragments.difference_view(SavedSession(new).plant, diff(old, new))}

    def _download(self, request: Request, body: bytes) -> Response:
        if (kind := request.path_params["kind"]) not in downloads.SUFFIXES:
            raise RefusedError("There is no such file.", 404)
        plan = self._plan(request.query_params.get("plan", ""))
        name, data = downloads.download(
            plan, kind, safe_name(self._open.model.stem), request.query_params.get("scenario", "")
        )
        if kind == "sheets":
            return HTMLResponse(data)
        return Response(
            data,
            headers={"content-disposition": f'attachment; filename="{name}"'},
            media_type="application/octet-stream",
        )

    def _do(self, request: Request, body: bytes) -> object:
        action = request.path_params["action"]
        with self._lock:
            if action in _OF_A_BENCH:
                found = _called(getattr(self._open, action), body)
            elif action not in _OF_A_START or self._bench:
                raise RefusedError("That cannot be done here now. Load the page again.", 409)
            elif isinstance(found := _called(getattr(self._start, action), body), Path):
                self._bench, found = Bench(found, self._lock, self._tell), None
            self._tell()
        return found or {}

    def _upload(self, request: Request, body: bytes) -> object:
        name = request.query_params.get("name", "")
        if self._bench:
            return self._bench.preview(request.query_params.get("file", ""), name, body)
        with self._lock:
            return {"file": self._start.add_file(name, body)}


def _user() -> str:
    with suppress(Exception):  # a container may have no user with a name
        return getpass.getuser()
    return ""


def _called(action: Callable[..., Any], body: bytes) -> Any:
    """Its arguments come as JSON, and are held to its annotations."""
    hints, names = get_type_hints(action), inspect.signature(action).parameters
    try:
        given = json.loads(body)
        json.dumps(given, ensure_ascii=False, allow_nan=False).encode()  # no half of a letter, and no NaN
        arguments = {name: cattrs.structure(given[name], hints[name]) for name in names}
    except (ValueError, LookupError, TypeError, RecursionError, cattrs.BaseValidationError):
        raise RefusedError("That request is not in the form that the workbench takes.") from None
    return action(**arguments)


async def _body_of(request: Request) -> bytes:
    most = ceilings.TABLE_BYTES if request.url.path == "/upload" else ceilings.MODEL_BYTES
    body = bytearray()
    async for part in request.stream():
        body += part
        if len(body) > most:
            raise RefusedError(f"That is larger than the limit of {most // 1_000_000} MB.", 413)
    return bytes(body)


def _endpoint(work: Callable[[Request, bytes], object]) -> Callable[[Request], Awaitable[Response]]:
    async def answer(request: Request) -> Response:
        status = 200
        try:
            found = await run_in_threadpool(work, request, await _body_of(request))
        except RefusedError as refusal:
            found, status = {"refused": str(refusal)}, refusal.status
        except (ModelError, SettingError, WriteError) as error:
            cause = next(
                (each for each in error.diagnostics if each.severity == "error"), error.diagnostics[0]
            )
            found, status = {"refused": f"{cause.message[:1].upper()}{cause.message[1:]}. {cause.hint}"}, 400
        return (
            found
            if isinstance(found, Response)
            else Response(json.dumps(found), status, media_type="application/json")
        )

    return answer
