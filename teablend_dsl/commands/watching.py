"""`--watch`: runs a command again whenever its model, an include or a table is saved."""

import os
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from teablend_dsl.commands.console.exits import INTERRUPTED, run_guarded
from teablend_dsl.commands.delivery import mark_stale, show_changes, withdraw
from teablend_dsl.commands.job import Job
from teablend_dsl.diagnostics.phrases import plural
from teablend_dsl.files.reading import stamps

# Excel saves in several steps, and for a moment the file is not there.
_QUIET, _MISSING = 0.2, 1.0
# Network drives send no events, so the files are also looked at this often.
_LOOK_EVERY_MS = 1000


def run_job(
    path: Path,
    flags: dict[str, Any],
    work: Callable[[Job], int],
    start: Callable[[Path, dict[str, Any]], Job] = Job,
) -> int:
    if not flags["watch"]:
        return work(start(path, flags))
    from teablend_dsl.api.inputs import files_of

    last: Job | None = None
    writer: Job | None = None  # until one has run, the outputs' names may still be those of inputs

    def once() -> int:
        nonlocal last, writer
        try:
            job = start(path, flags)
            code = work(job)
        except Exception as error:
            if writer:
                withdraw(writer, getattr(error, "diagnostics", ()), files_of(path))
            if last:
                mark_stale(last)
            raise
        writer = job
        if last and not job.plan:
            mark_stale(last)
        if job.plan:
            if last and last.plan and not flags["as_json"]:
                show_changes(job.plant, last.plan, job.plan)
            last = job
        return code

    try:
        while True:
            # Stamped before the run, so that a save during it is not lost.
            before = stamps([path])
            inputs = files_of(path)
            seen = [*before, *stamps(inputs[1:])]
            if run_guarded(once, flags["as_json"]) == INTERRUPTED:
                return INTERRUPTED
            sys.stdout.flush()
            print(f"Watching {plural(len(inputs), 'file')}. Ctrl-C stops.", file=sys.stderr)
            _wait_for_a_save(inputs, seen)
            print(f"\nSaved at {time.strftime('%H:%M:%S')}.\n", file=sys.stderr)
    except KeyboardInterrupt:
        return INTERRUPTED


def _wait_for_a_save(inputs: Sequence[Path], seen: Sequence[object]) -> None:
    from watchfiles import watch

    # Folders are watched, since a save may put another file in the old one's place.
    folders = {os.path.dirname(os.path.realpath(path)) for path in inputs if "\0" not in str(path)}
    while stamps(inputs) == seen:
        try:
            for _ in watch(
                *filter(os.path.isdir, folders),
                recursive=False,
                watch_filter=None,
                rust_timeout=_LOOK_EVERY_MS,
                yield_on_timeout=True,
            ):
                if stamps(inputs) != seen:
                    break
        except (OSError, RuntimeError):  # no watch can be set, or a folder is gone
            time.sleep(_LOOK_EVERY_MS / 1000)
    while (now := stamps(inputs)) != seen:
        seen = now
        time.sleep(_MISSING if None in now else _QUIET)
