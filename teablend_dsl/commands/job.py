"""One run of a command: its flags as arguments of the API, and its result as output."""

from __future__ import annotations

import math
import re
import sys
import time
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from teablend_dsl.commands.console.exits import DONE, INTERRUPTED, USAGE, code_for, print_json, tell
from teablend_dsl.commands.console.progress import Progress
from teablend_dsl.diagnostics import Code, Diagnostic, SettingError, deadline, warning
from teablend_dsl.diagnostics.phrases import listing, printable, suggest
from teablend_dsl.files.writing import WriteError, refuse_inputs

if TYPE_CHECKING:
    from teablend_dsl.api.errors import NoPlanError
    from teablend_dsl.api.model import Model
    from teablend_dsl.api.options import Effort, Options
    from teablend_dsl.output.terminal.screen import Screen
    from teablend_dsl.output.workbook.sheets import Sheet
    from teablend_dsl.plant.plant import Plant
    from teablend_dsl.results.plan import Plan
    from teablend_dsl.results.surveys import Comparison, Frontier, Sweep

Result = TypeVar("Result", "Plan", "Frontier", "Comparison", "Sweep")


_LEAST_SECONDS = 2.0


def assignments(texts: Iterable[str], flag: str) -> dict[str, str]:
    found = {}
    for text in texts:
        name, sign, value = text.rpartition("=")
        if not (sign and name.strip()):
            raise SettingError(
                f"`{flag}` takes NAME=VALUE, not `{text}`", f"For example: `{flag} season=9000`."
            )
        found[name.strip().strip('"')] = value
    return found


def read_list(text: str, place: str) -> list[float]:
    from teablend_dsl.checker.inputs.overrides import read_number

    return [read_number(part, place) for part in re.split(r"[,;\s]+", text.strip("[] "))]


class Job:
    def __init__(self, path: Path, flags: dict[str, Any]) -> None:
        self._started, self.flags = time.monotonic(), flags
        self.plan: Plan | None = None
        """The one that was delivered."""
        self.progress = Progress(wanted=not flags.get("verbose"))
        with self.progress, self.time_limit():
            self.progress.say(f"Reading {path}")
            from teablend_dsl.api.model import load

            self.model: Model = load(path, assignments(flags["lets"], "--set"), without=flags["without"])
        self.plant: Plant = self.model._plant
        self._products = [self._product(name) for name in flags.get("products", ())]
        for output in (flags.get("xlsx"), flags.get("output")):
            if output:
                refuse_inputs(output, self.plant.inputs)

    def _product(self, name: str) -> str:
        names = list(self.plant.blends)
        alike = [each for each in names if each.casefold() == name.casefold()]
        if name not in names and len(alike) != 1:
            raise SettingError(
                f"the model has no product `{name}`", suggest(name, names, f"It has {listing(names)}.")
            )
        return name if name in names else alike[0]

    def narrowed(self, plan: Plan) -> Plan:
        from teablend_dsl.results.narrowing import only_for

        return only_for(plan, self.plant, self._products) if self._products else plan

    def _number(self, name: str) -> float | None:
        from teablend_dsl.checker.inputs.overrides import read_number

        text = self.flags.get(name)
        return None if text is None else read_number(text, "--" + name.replace("_", "-"))

    def time_limit(self) -> AbstractContextManager[None]:
        """Holds reading and compiling to `--time-limit`. A small model always gets as far as the solver."""
        limit = self._number("time_limit") or math.inf
        return deadline.within(max(limit, _LEAST_SECONDS) - (time.monotonic() - self._started))

    def effort(self, whole_command: bool = True) -> Effort:
        limit = self._number("time_limit")
        if whole_command and limit and limit > 0:
            # What reading took is gone, and about half as much again is needed to print the plan.
            limit = max(1e-9, limit - 1.5 * (time.monotonic() - self._started))
        log = (lambda text: print(text, end="", file=sys.stderr)) if self.flags.get("verbose") else None
        return {
            "time_limit": limit,
            "gap": self._number("gap"),
            "keep_lp": self.flags.get("keep_lp"),
            "progress": self.progress.say,
            "log": log,
        }

    def options(self) -> Options:
        weights = self.flags.get("weights")
        return {
            "method": self.flags.get("method"),
            "gamma": self._number("gamma"),
            "floor": self._number("floor"),
            "weights": None if weights is None else read_list(weights, "--weights"),
            "objective": self.flags.get("objective"),
            "bounds": self.flags.get("bounds"),
            **self.effort(),
        }

    def deliver(self, work: Callable[[], Result], show: Callable[[Screen, Plant, Result], None]) -> int:
        """Does the work, and prints and writes what comes of it."""
        from teablend_dsl.api.errors import Interrupted, NoPlanError

        try:
            with self.progress:
                result = work()
            code = code_for(result.status)
        except Interrupted as stop:
            if stop.result is None:
                raise
            found: Any = stop.result
            note = warning(
                Code.STOPPED, None, "interrupted: this is the best found so far", "Run it again for the rest."
            )
            result, code = replace(found, diagnostics=(*found.diagnostics, note)), INTERRUPTED
        except NoPlanError as failure:
            return self.no_plan(failure)
        from teablend_dsl.results.plan import Plan

        unwritten: tuple[Diagnostic, ...] = ()
        self.plan = result if isinstance(result, Plan) else None
        if self._exports:
            from teablend_dsl.output.workbook.plan_sheets import plan_sheets
            from teablend_dsl.output.workbook.survey_sheets import survey_sheets

            unwritten = self._export(
                plan_sheets(self.plant, result)
                if isinstance(result, Plan)
                else survey_sheets(self.plant, result)
            )
            found = result
            result = replace(found, diagnostics=(*found.diagnostics, *unwritten))
        if self.flags.get("as_json"):
            print_json(result.to_dict() | ({"interrupted": True} if code == INTERRUPTED else {}))
        else:
            screen = _screen()
            if code == INTERRUPTED:
                screen.line("INTERRUPTED: this is the best found so far.", "bold yellow")
            show(screen, self.plant, result)
            if result.diagnostics:
                screen.line()
        tell(result.diagnostics)
        return USAGE if unwritten else code

    def show_changes_since(self, old: Plan) -> None:
        from teablend_dsl.output.terminal.explore_text import show_diff

        assert self.plan
        screen = _screen()
        screen.heading("What changed since the last plan")
        show_diff(screen, self.plant, ("before", "now"), old, self.plan)

    def written(self, output: Path, plan: Plan) -> int:
        self.plan = plan
        if self.flags["as_json"]:
            print_json(plan.to_dict() | {"files": [str(output)]})
        else:
            print(printable(str(output)))
        tell(plan.diagnostics)
        return DONE

    def no_plan(self, failure: NoPlanError) -> int:
        unwritten: tuple[Diagnostic, ...] = ()
        if self._exports:
            from teablend_dsl.output.workbook.plan_sheets import no_plan_sheets

            sheets = no_plan_sheets(
                self.plant, failure.status, failure.diagnostics, failure.conflict, failure.closest
            )
            unwritten = self._export(sheets)
        if self.flags.get("as_json"):
            document = failure.to_dict()
            document["diagnostics"] += [each.to_dict() for each in unwritten]
            print_json(document)
        elif failure.conflict:
            from teablend_dsl.output.terminal.explanation_text import show_conflict

            show_conflict(_screen(), failure.conflict)
            if failure.closest:
                from teablend_dsl.output.terminal.plan_text import show_closest

                show_closest(
                    _screen(), self.plant, replace(failure.closest, plan=self.narrowed(failure.closest.plan))
                )
        tell([*failure.diagnostics, *unwritten])
        return USAGE if unwritten else code_for(failure.status)

    @property
    def _exports(self) -> bool:
        return bool(self.flags.get("xlsx") or self.flags.get("csv"))

    def _export(self, sheets: list[Sheet]) -> tuple[Diagnostic, ...]:
        """Returns the error, if a file cannot be written: the result is still worth printing."""
        try:
            self._write(sheets)
        except WriteError as error:
            return error.diagnostics
        return ()

    def _write(self, sheets: list[Sheet]) -> None:
        if folder := self.flags["csv"]:
            from teablend_dsl.output.workbook.csv_files import write_csv_files

            write_csv_files(folder, sheets, self.plant.inputs)
        if path := self.flags["xlsx"]:
            from teablend_dsl.output.workbook.xlsx import write_workbook

            write_workbook(path, sheets, self.plant.inputs)


def _screen() -> Screen:
    from teablend_dsl.output.terminal.screen import Screen

    return Screen(sys.stdout)
