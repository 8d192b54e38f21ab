"""One run of a command: its flags, as a session and as arguments of the API."""

from __future__ import annotations

import math
import re
import sys
import time
from collections.abc import Iterable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from teablend_dsl.commands.console.progress import Progress
from teablend_dsl.diagnostics import SettingError, deadline
from teablend_dsl.diagnostics.phrases import listing, suggest
from teablend_dsl.files.writing import refuse_inputs

if TYPE_CHECKING:
    from teablend_dsl.api.options import Effort, Options
    from teablend_dsl.api.session import Session
    from teablend_dsl.plant.plant import Plant
    from teablend_dsl.results.plan import Plan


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
    from teablend_dsl.api.options import read_number

    return [read_number(part, place) for part in re.split(r"[,;\s]+", text.strip("[] "))]


class Job:
    def __init__(self, path: Path, flags: dict[str, Any]) -> None:
        self._started, self.flags = time.monotonic(), flags
        self.plan: Plan | None = None
        """The one that was delivered."""
        self.progress = Progress(wanted=not flags.get("verbose"))
        with self.progress, self.time_limit():
            self.progress.say(f"Reading {path}")
            from teablend_dsl.api.session import Session

            self.session: Session = Session(
                path, assignments(flags["lets"], "--set"), without=flags["without"], strict=flags["strict"]
            )
            self.plant: Plant = self.session.plant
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
        from teablend_dsl.api.options import read_number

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
