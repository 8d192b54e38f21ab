"""One run of a command: its flags, as a session and as arguments of the API."""

from __future__ import annotations

import math
import re
import sys
import time
from collections.abc import Iterable
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from teablend_dsl.commands.console.exits import tell
from teablend_dsl.commands.console.progress import Progress
from teablend_dsl.diagnostics import Code, Diagnostic, ModelError, SettingError, deadline
from teablend_dsl.diagnostics.diagnostic import refuse_warnings
from teablend_dsl.diagnostics.phrases import listing, plural, suggest
from teablend_dsl.files.archive import is_plan, require_plan_name
from teablend_dsl.files.kept_edits import edits_file, read_edits
from teablend_dsl.files.writing import refuse_inputs

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from teablend_dsl.api.options import Effort, Options
    from teablend_dsl.api.session import Session
    from teablend_dsl.plant.plant import Plant
    from teablend_dsl.results.plan import Plan


Result = TypeVar("Result")
_LEAST_SECONDS = 2.0
_CHANGING = {"lets": "--set", "bounds": "--bound"} | {
    name: f"--{name}" for name in ("without", "edits", "method", "gamma", "floor", "weights", "objective")
}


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
    from teablend_dsl.api.options import read_number

    return [read_number(part, place) for part in re.split(r"[,;\s]+", text.strip("[] "))]


def _one_of(names: list[str], name: str, kind: str) -> str:
    alike = [each for each in names if each.casefold() == name.casefold()]
    if name not in names and len(alike) != 1:
        hint = suggest(name, names, f"It has {listing(names) or 'none'}.")
        raise SettingError(f"the model has no {kind} `{name}`", hint)
    return name if name in names else alike[0]


def _notes_of_unused_edits(model: Path) -> list[Diagnostic]:
    with suppress(ModelError):
        if edits := read_edits(edits_file(model)):
            message = (
                f"the workbench keeps {plural(len(edits), 'edit')} of this model, which this run does not use"
            )
            return [Diagnostic(Code.KEPT_EDITS, message, "To use them, add `--edits`.", severity="note")]
    return []


class Job:
    def __init__(self, path: Path, flags: dict[str, Any], saved: Plan | None = None) -> None:
        """`path` is a model's, or that of the `saved` plan."""
        self._started, self.path, self.flags, self.saved = time.monotonic(), path, flags, saved
        self.plan: Plan | None = None
        """The one that was delivered."""
        self.progress = Progress(wanted=not flags.get("verbose"))
        if not saved:
            with self.progress, self.time_limit():
                self.progress.say(f"Reading {path}")
                self.inputs = self.session.plant.inputs
            if not flags.get("edits") and not flags.get("as_json"):
                tell(_notes_of_unused_edits(path))
        else:
            assert saved.run
            self.inputs = (path, *(path.parent / each.file for each in saved.run.inputs))
        self.products = [self._product(name) for name in flags.get("products", ())]
        self.places = [
            _one_of(list(self.plant.geography.places), name, "place") for name in flags.get("places", ())
        ]
        self.scenario = self._scenario(flags["scenario"]) if flags.get("scenario") else None
        if flags.get("save"):
            require_plan_name(flags["save"])
        for output in filter(None, map(flags.get, ("xlsx", "output", "save"))):
            refuse_inputs(output, self.inputs)

    @staticmethod
    def of_model_or_plan(path: Path, flags: dict[str, Any]) -> Job:
        if not is_plan(path):
            return Job(path, flags)
        from teablend_dsl.api.saved import load_plan

        job = Job(path, flags, load_plan(path))
        if flags.get("strict") and job.saved:
            refuse_warnings(job.saved.diagnostics)
        return job

    def refuse_changes(self) -> None:
        """Of a saved plan."""
        for name, flag in _CHANGING.items() if self.saved else ():
            if self.flags.get(name):
                hint = "Give the model instead. `show --inputs DIR` writes it out."
                raise SettingError(f"`{self.path}` is a saved plan, which `{flag}` cannot change", hint)

    @cached_property
    def session(self) -> Session:
        from teablend_dsl.api.session import SavedSession, Session

        if self.saved:
            return SavedSession(self.saved)
        lets = assignments(self.flags["lets"], "--set")
        return Session(
            self.path,
            lets,
            without=self.flags["without"],
            strict=self.flags["strict"],
            edits=bool(self.flags.get("edits")),
        )

    @cached_property
    def plant(self) -> Plant:
        return replace(self.session.plant, inputs=self.inputs) if self.saved else self.session.plant

    @property
    def overrides(self) -> list[str]:
        """The flags that change the data, as they were given."""
        flags = [
            f"{flag} {each}"
            for name, flag in (("lets", "--set"), ("without", "--without"))
            for each in self.flags[name]
        ]
        return [*flags, "--edits"] if self.flags.get("edits") else flags

    def solve(self) -> Plan:
        """A saved plan is given as it is."""
        return self.saved or self.session.solve(**self.options())

    def _scenario(self, name: str) -> str:
        return _one_of(
            [each.name for each in self.plant.futures.scenarios] if self.plant.futures else [],
            name,
            "scenario",
        )

    @cached_property
    def _executor(self) -> Executor | None:
        """It ends with the command."""
        jobs, cluster = self.flags.get("jobs", 1), self.flags.get("cluster")
        if jobs == 1 and not cluster:
            return None
        from teablend_dsl.api.workers import executor_for

        context = click.get_current_context()
        if "executor" not in context.meta:
            context.meta["executor"] = context.with_resource(executor_for(jobs, cluster))
        executor: Executor | None = context.meta["executor"]
        return executor

    def _product(self, name: str) -> str:
        return _one_of(list(dict.fromkeys(map(self.plant.stated_name, self.plant.blends))), name, "product")

    @property
    def blends(self) -> list[str]:
        """Those that the flags name, each at its site. Empty for all."""
        plant = self.plant
        named = [
            each for each in plant.blends if not self.products or plant.stated_name(each) in self.products
        ]
        here = [each for each in named if not self.places or plant.place_of(each) in self.places]
        return here if self.products or self.places else []

    def narrowed(self, result: Result) -> Result:
        if not (self.products or self.places or self.scenario):
            return result
        from teablend_dsl.api.narrowing import narrowed

        return narrowed(result, self.plant, self.products, self.places, self.scenario)

    def number(self, name: str) -> float | None:
        from teablend_dsl.api.options import read_number

        text = self.flags.get(name)
        return None if text is None else read_number(text, "--" + name.replace("_", "-"))

    def time_limit(self) -> AbstractContextManager[None]:
        """Holds reading and compiling to `--time-limit`. A small model always gets as far as the solver."""
        limit = self.number("time_limit") or math.inf
        return deadline.within(max(limit, _LEAST_SECONDS) - (time.monotonic() - self._started))

    def effort(self, whole_command: bool = True) -> Effort:
        limit = self.number("time_limit")
        if whole_command and limit and limit > 0:
            # What reading took is gone, and about half as much again is needed to print the plan.
            limit = max(1e-9, limit - 1.5 * (time.monotonic() - self._started))
        log = (lambda text: print(text, end="", file=sys.stderr)) if self.flags.get("verbose") else None
        return {
            "time_limit": limit,
            "gap": self.number("gap"),
            "keep_lp": self.flags.get("keep_lp"),
            "progress": self.progress.say,
            "log": log,
            "executor": self._executor,
        }

    def options(self) -> Options:
        from teablend_dsl.api.session import with_choice

        weights = self.flags.get("weights")
        options: Options = {
            "method": self.flags.get("method"),
            "gamma": self.number("gamma"),
            "floor": self.number("floor"),
            "weights": None if weights is None else read_list(weights, "--weights"),
            "objective": self.flags.get("objective"),
            "bounds": self.flags.get("bounds"),
            **self.effort(),
        }
        return with_choice(options, self.session.outline.desk) if self.flags.get("edits") else options
