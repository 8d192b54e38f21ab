"""What the solver's process does. Each result is sent at once, so the page fills in by stages."""

import _thread
import gc
import os
import queue
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from teablend_dsl.api.comparing import diff
from teablend_dsl.api.errors import Interrupted, NoPlanError
from teablend_dsl.api.session import Session
from teablend_dsl.diagnostics import Diagnostic, ModelError, Origin, SettingError, Span
from teablend_dsl.output.html import fragments
from teablend_dsl.results.explanation import Conflict
from teablend_dsl.results.plan import Plan
from teablend_dsl.results.surveys import Overview
from teablend_dsl.workbench.snapshot import fingerprint

STOP = "stop"
_SECONDS_FOR_DETAILS = 60.0


class Job(NamedTuple):
    model: Path
    earlier: Plan | None = None
    """The plan to tell the changes from."""
    bids_for: str | None = None


class Solved(NamedTuple):
    fingerprint: str
    plan: Plan
    view: dict[str, Any]


class Unsolved(NamedTuple):
    fingerprint: str
    status: str
    diagnostics: tuple[Diagnostic, ...]
    conflict: Conflict | None = None


class More(NamedTuple):
    """A further part of the view of the plan."""

    fingerprint: str
    view: dict[str, Any]


class Done(NamedTuple):
    pass


Message = Solved | Unsolved | More | Done | str
"""Words are progress."""


def serve(line: Any) -> None:
    jobs, is_busy = queue.SimpleQueue[Job](), threading.Event()

    def listen() -> None:
        with suppress(EOFError, OSError):
            while True:
                if (order := line.recv()) != STOP:
                    jobs.put(order)
                elif is_busy.is_set():
                    _thread.interrupt_main()
        os._exit(0)  # the server is gone

    def speak() -> None:
        """In a thread of its own, so that no stop falls in the middle of a message."""
        with suppress(OSError):
            while True:
                line.send(outbox.get())

    def stop(*_: object) -> None:
        if is_busy.is_set():
            is_busy.clear()
            raise KeyboardInterrupt

    def stop_again(lost: Any) -> None:
        """A stop that falls in a finaliser is swallowed there."""
        if lost.exc_type is KeyboardInterrupt:
            is_busy.set()
            threading.Timer(0.01, _thread.interrupt_main).start()
        else:
            sys.__unraisablehook__(lost)

    outbox, sys.unraisablehook = queue.SimpleQueue[Message](), stop_again
    signal.signal(signal.SIGINT, stop)
    for work in (listen, speak):
        threading.Thread(target=work, daemon=True).start()
    _warm_up()
    gc.freeze()  # the collector need not walk the libraries again in each solve
    while True:
        job = jobs.get()
        with suppress(KeyboardInterrupt):
            is_busy.set()
            for message in _work(job, outbox.put):
                outbox.put(message)
            is_busy.clear()
        outbox.put(Done())


def _warm_up() -> None:
    """So that the first edit waits for no import and no template."""
    session = Session("warm.tea", text="source a { price 1 }\nproduct p { demand 1 }")
    fragments.plan_view(session.plant, Overview(session.solve()))


def _work(job: Job, say: Callable[[str], None]) -> Iterator[Message]:
    mark = ""
    try:
        say("Reading the data")
        session = Session(job.model, edits=True)
        mark = fingerprint(session.outline.copies)
        if job.bids_for:
            bids = session.bid(job.bids_for, progress=say, time_limit=2 * _SECONDS_FOR_DETAILS)
            yield More(mark, {"bids": fragments.bids_view(session.plant, bids)})
        else:
            yield from _plan(session, job.earlier, mark, say)
    except NoPlanError as failure:
        yield _failed(job, Unsolved(mark, failure.status, failure.diagnostics, failure.conflict))
    except (ModelError, SettingError) as error:
        yield _failed(job, Unsolved(mark, "error", error.diagnostics))


def _failed(job: Job, failure: Unsolved) -> Message:
    if job.bids_for:
        return More(failure.fingerprint, {"bids": fragments.note(failure.diagnostics[-1])})
    conflict = failure.conflict and replace(
        failure.conflict,
        statements=tuple(replace(each, span=_light(each.span)) for each in failure.conflict.statements),
    )
    diagnostics = tuple(replace(each, span=None, other=None) for each in failure.diagnostics)
    return failure._replace(diagnostics=diagnostics, conflict=conflict)


def _light(span: Span) -> Span:
    """Without all the cells of its table."""
    origin = span.origin
    return span._replace(origin=Origin(origin.path, origin.text, origin.sheet, [] if span.in_table else None))


def _plan(session: Session, earlier: Plan | None, mark: str, say: Callable[[str], None]) -> Iterator[Message]:
    try:
        plan = session.solve(progress=say)
    except Interrupted as stop:
        if isinstance(stop.result, Plan):
            yield Solved(mark, stop.result, fragments.plan_view(session.plant, Overview(stop.result)))
        return
    yield Solved(mark, plan, fragments.plan_view(session.plant, Overview(plan)))
    if earlier:
        with suppress(ModelError, SettingError):
            yield More(mark, {"changes": fragments.changes_view(session.plant, diff(earlier, plan))})
    say("Working out what holds the plan")
    with suppress(NoPlanError):
        exploration = session.explore(time_limit=_SECONDS_FOR_DETAILS)
        found = exploration.overview({}, None, plan)
        yield More(mark, fragments.plan_view(session.plant, found) | {"isWhole": True})
