"""What comes of a command: its result on the terminal or as JSON, in files, and as an exit code."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from teablend_dsl.commands.console.exits import DONE, INTERRUPTED, USAGE, code_for, print_json, tell
from teablend_dsl.commands.job import Job
from teablend_dsl.diagnostics import Code, Diagnostic, SettingError, warning
from teablend_dsl.diagnostics.phrases import printable
from teablend_dsl.files.writing import WriteError, write_text

if TYPE_CHECKING:
    from teablend_dsl.api.errors import NoPlanError
    from teablend_dsl.output.terminal.screen import Screen
    from teablend_dsl.output.workbook.sheets import Sheet
    from teablend_dsl.plant.plant import Plant
    from teablend_dsl.results.bids import Bids
    from teablend_dsl.results.plan import Plan
    from teablend_dsl.results.surveys import Comparison, Frontier, Sweep
    from teablend_dsl.results.weeks.difference import Difference

Result = TypeVar("Result", "Plan", "Frontier", "Comparison", "Sweep", "Bids", "Difference")


def deliver(job: Job, work: Callable[[], Result], show: Callable[[Screen, Plant, Result], None]) -> int:
    """Does the work, and prints and writes what comes of it."""
    from teablend_dsl.api.errors import Interrupted, NoPlanError
    from teablend_dsl.results.plan import Plan

    try:
        with job.progress:
            result = work()
        code = code_for(result.status)
    except Interrupted as stop:
        if stop.result is None:
            raise
        message = "interrupted: this is the best found so far"
        result = _noted(stop.result, warning(Code.STOPPED, None, message, "Run it again for the rest."))
        code = INTERRUPTED
    except NoPlanError as failure:
        return no_plan(job, failure)
    unwritten: tuple[Diagnostic, ...] = ()
    if isinstance(result, Plan):
        job.plan, unwritten = result, _save(job, result)
    result = job.narrowed(result)
    unwritten += _export(job, lambda: _sheets(job.plant, result))
    result = _noted(result, *unwritten)
    if job.flags.get("as_json"):
        print_json(result.to_dict() | ({"interrupted": True} if code == INTERRUPTED else {}))
    else:
        screen = _screen()
        if code == INTERRUPTED:
            screen.line("INTERRUPTED: this is the best found so far.", "bold yellow")
        show(screen, job.plant, result)
        if job.flags.get("save") and not unwritten:
            screen.heading(f"Saved as {job.flags['save']}.")
        if result.diagnostics:
            screen.line()
    tell(result.diagnostics)
    return USAGE if unwritten else code


def _noted(result: Any, *notes: Diagnostic) -> Any:
    return replace(result, diagnostics=(*result.diagnostics, *notes))


def written(job: Job, output: Path, plan: Plan, *notes: Diagnostic) -> int:
    job.plan, unwritten = plan, _save(job, plan)
    plan, files = _noted(job.narrowed(plan), *notes, *unwritten), [str(output)]
    files += [str(job.flags["save"])] if job.flags.get("save") and not unwritten else []
    if job.flags["as_json"]:
        print_json(plan.to_dict() | {"files": files})
    else:
        print(*map(printable, files), sep="\n")
    tell(plan.diagnostics)
    return USAGE if unwritten else DONE


def _save(job: Job, plan: Plan) -> tuple[Diagnostic, ...]:
    if not (path := job.flags.get("save")):
        return ()
    from teablend_dsl.api.saved import save_plan

    try:
        save_plan(plan, path)
    except WriteError as error:
        return error.diagnostics
    return ()


def left_as_it_is(path: Path | None, hint: str) -> list[Diagnostic]:
    message = f"`{path}` is from an earlier plan, and was left as it is"
    return [warning(Code.NO_EFFECT, None, message, hint)] if path and os.path.exists(path) else []


def no_plan(job: Job, failure: NoPlanError) -> int:
    from teablend_dsl.output.terminal.explanation_text import show_conflict
    from teablend_dsl.output.terminal.plan_text import show_closest
    from teablend_dsl.output.workbook.plan_sheets import no_plan_sheets

    plant, conflict, closest = job.plant, failure.conflict, failure.closest
    stale = left_as_it_is(job.flags.get("save"), "Do not take it for today's.")
    failure.diagnostics = (*stale, *failure.diagnostics)
    unwritten = _export(
        job, lambda: no_plan_sheets(plant, failure.status, failure.diagnostics, conflict, closest)
    )
    if job.flags.get("as_json"):
        document = failure.to_dict()
        document["diagnostics"] += [each.to_dict() for each in unwritten]
        print_json(document)
    elif conflict:
        show_conflict(_screen(), conflict)
        if closest:
            show_closest(_screen(), plant, replace(closest, plan=job.narrowed(closest.plan)))
    tell([*failure.diagnostics, *unwritten])
    return USAGE if unwritten else code_for(failure.status)


def withdraw(job: Job, why: Sequence[Diagnostic], inputs: Iterable[Path]) -> None:
    """Puts the cause of a failed run in place of what `job` wrote, which would pass for up to date."""
    from teablend_dsl.output.html.report import no_plan_page
    from teablend_dsl.output.workbook.plan_sheets import no_plan_sheets

    plant, message = job.plant, "this file could not be renewed after the last save, so its plan is withdrawn"
    found = [*why, Diagnostic(Code.STOPPED, message, "Mend the error, and save again.")]
    inputs = [*plant.inputs, *inputs]
    tell(_export(job, lambda: no_plan_sheets(plant, "error", found, None), inputs))
    try:
        if page := job.flags.get("output"):
            write_text(page, no_plan_page(plant, found, None), inputs)
    except WriteError as error:
        tell(error.diagnostics)


def mark_stale(job: Job) -> None:
    """A saved plan is true to its own inputs, so it is kept. It says that it is not the latest."""
    message = "the inputs were saved again after this plan, and gave no plan, so it is out of date"
    if job.plan:
        tell(_save(job, _noted(job.plan, warning(Code.STOPPED, None, message, "Mend them, and save again."))))


def show_changes(plant: Plant, old: Plan, new: Plan) -> None:
    from teablend_dsl.api.comparing import diff
    from teablend_dsl.output.terminal.difference_text import show_difference

    screen = _screen()
    screen.heading("What changed since the last plan")
    try:
        show_difference(screen, plant, diff(old, new))
    except SettingError as unlike:
        screen.line(str(unlike))
    screen.line()


def _sheets(plant: Plant, result: Plan | Frontier | Comparison | Sweep | Bids | Difference) -> list[Sheet]:
    from teablend_dsl.output.workbook.difference_sheets import difference_sheets
    from teablend_dsl.output.workbook.plan_sheets import plan_sheets
    from teablend_dsl.output.workbook.survey_sheets import survey_sheets
    from teablend_dsl.results.plan import Plan
    from teablend_dsl.results.weeks.difference import Difference

    if isinstance(result, Difference):
        return difference_sheets(plant, result)
    return plan_sheets(plant, result) if isinstance(result, Plan) else survey_sheets(plant, result)


def _export(
    job: Job, lay_out: Callable[[], list[Sheet]], inputs: Sequence[Path] = ()
) -> tuple[Diagnostic, ...]:
    """Returns the error, if a file cannot be written: the result is still worth printing."""
    folder, path = job.flags.get("csv"), job.flags.get("xlsx")
    sheets = lay_out() if folder or path else []
    try:
        if folder:
            from teablend_dsl.output.workbook.csv_files import write_csv_files

            write_csv_files(folder, sheets, inputs or job.inputs)
        if path:
            from teablend_dsl.output.workbook.xlsx import write_workbook

            write_workbook(path, sheets, inputs or job.inputs)
    except WriteError as error:
        return error.diagnostics
    return ()


def _screen() -> Screen:
    from teablend_dsl.output.terminal.screen import Screen

    return Screen(sys.stdout)
