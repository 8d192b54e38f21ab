"""The command that gives each plan of a report."""

import os
import re
import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from teablend_dsl.diagnostics.phrases import literal
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.tradeoff import loosened
from teablend_dsl.results.plan import Plan


class CommandLines:
    def __init__(self, plant: Plant, chosen: Plan, saved_as: Path | None) -> None:
        assert chosen.run
        self._goals, self._start = plant.objectives, ["teablend", "solve", _from_here(plant.span.origin.path)]
        overrides, self._chosen, self._saved_as = chosen.run.overrides, chosen, saved_as
        self._start += [word for name, text in overrides.set.items() for word in ("--set", f"{name}={text}")]
        self._start += [word for name in overrides.without for word in ("--without", name)]

        self._start += ["--edits"] if overrides.edits else []
        self._bounds = list(chosen.settings.get("bounds", ()))

    def giving(self, plan: Plan) -> str:
        if self._saved_as and plan is self._chosen:
            return f"teablend show {_quoted(_from_here(str(self._saved_as)))}"
        return self.asking(plan.settings)

    def asking(self, settings: Mapping[str, Any]) -> str:
        flags = []
        for name, value in settings.items():
            if name == "bounds":
                flags += [word for bound in value for word in ("--bound", bound)]
            else:
                flags += [f"--{name}", ",".join(map(literal, value)) if name == "weights" else str(value)]
        return " ".join(map(_quoted, [*self._start, *flags]))

    def pinning(self, plan: Plan) -> dict[str, Any]:
        """An efficient plan is the best for the first objective, among those as good for the others."""
        first, *others = self._goals
        bounds = [
            f"{goal.name} {goal.no_worse} {loosened(plan.objectives[goal.name].value, goal.maximize)}"
            for goal in others
        ]
        return {"objective": first.name, "bounds": [*self._bounds, *bounds]}

    def between(self) -> dict[str, Any]:
        """For a mix of two plans. The page puts its level or its last objective in place of the last word."""
        first, last = self._goals[0], self._goals[-1]
        # With a best or a worst of the planner's own, a floor does not reach every efficient plan.
        if self._bounds or any(goal.best or goal.worst for goal in self._goals):
            return {"objective": first.name, "bounds": [*self._bounds, f"{last.name} {last.no_worse} VALUE"]}
        return {"method": "priority", "gamma": 0, "floor": "LEVEL"}


def portable(name: str) -> str:
    """A page is passed on, so it does not show where its author keeps files."""
    path = Path(name)
    if not path.is_absolute():
        return name
    return path.relative_to(Path.cwd()).as_posix() if path.is_relative_to(Path.cwd()) else path.name


def _from_here(name: str) -> str:
    """So that the command works where the page was made."""
    try:
        return Path(os.path.relpath(name)).as_posix() if Path(name).is_absolute() else name
    except ValueError:  # on another drive
        return name


def _quoted(word: str) -> str:
    if re.fullmatch(r"[\w./:=,+-]+", word):
        return word
    # Double quotes work in the shells of Windows too, but only for text that no shell expands.
    return shlex.quote(word) if re.search(r'[$`"!]|\\\\|\\$', word) else f'"{word}"'
