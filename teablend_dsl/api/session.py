"""A model that stays open: it is listed and edited, with errors or without, and solved in the background."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack, cast

from teablend_dsl.api.inputs import Inputs, Let, Outline, kept_edits_of
from teablend_dsl.api.model import Model
from teablend_dsl.api.options import Effort, Options, refuse_unknown
from teablend_dsl.api.records import Tables, read_records
from teablend_dsl.checker.inputs.overrides import Override
from teablend_dsl.diagnostics import Diagnostic, ModelError, deadline
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.readings import TableReading
from teablend_dsl.plant.tradeoff import Request
from teablend_dsl.tables.grid.desk import Desk

if TYPE_CHECKING:
    from teablend_dsl.api.exploration import Exploration
    from teablend_dsl.api.run import Run
    from teablend_dsl.results.plan import Plan
    from teablend_dsl.solver.clock import Clock


CHOICES = ("method", "gamma", "floor", "weights", "objective", "bounds")


class Session(Model):
    """Where the model has errors, what needs a plant raises ModelError. No file is ever changed."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        lets: Mapping[str, Override] | None = None,
        *,
        without: Sequence[str] = (),
        tables: Tables | None = None,
        text: str | None = None,
        strict: bool = False,
        edits: bool = False,
    ) -> None:
        """With `edits`, those that the workbench keeps are laid over the files."""
        self._edits = kept_edits_of(Path(path)) if edits else None
        super().__init__(Path(path), text, lets or {}, without, tables=tables, strict=strict)

    def _open(self, inputs: Inputs) -> None:
        super()._open(inputs._replace(edits=inputs.edits or self._edits))

    def _request(self, options: Options) -> tuple[Request, list[Diagnostic]]:
        return super()._request(with_choice(options, self._outline.desk))

    def _on_load(self) -> None:
        """Compiling waits until it is needed."""

    @property
    def lets(self) -> tuple[Let, ...]:
        return self._outline.lets

    @property
    def tables(self) -> tuple[TableReading, ...]:
        return self._outline.tables

    @property
    def files(self) -> tuple[Path, ...]:
        return self._outline.files

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """Every error and warning."""
        try:
            return self.warnings
        except ModelError as error:
            return error.diagnostics

    def edit(
        self,
        lets: Mapping[str, Override | None] | None = None,
        *,
        without: Sequence[str] | None = None,
        tables: Mapping[str, Iterable[Mapping[Any, Any]] | None] | None = None,
    ) -> None:
        """Adds to the edits so far, and reads the files again. None takes a name's edit back.

        An edit that raises SettingError changes nothing.
        """
        old, given = self._inputs, tables or {}
        records = {name: each for name, each in old.tables.items() if name not in given}
        records |= read_records({name: each for name, each in given.items() if each is not None})
        values = {name: each for name, each in {**old.lets, **(lets or {})}.items() if each is not None}
        names = old.without if without is None else (without,) if isinstance(without, str) else tuple(without)
        self._open(old._replace(lets=values, without=names, tables=records))

    def start(self, *, explain: bool = False, closest: bool = False, **options: Unpack[Options]) -> Run:
        """As `solve`, in the background. Later edits do not reach it."""
        from teablend_dsl.api.run import Run

        refuse_unknown(options, Options)
        frozen = copy(self)
        return Run(options, lambda clock: frozen._compile_and_solve(options, clock, explain, closest))

    def _compile_and_solve(self, options: Options, clock: Clock, explain: bool, closest: bool) -> Plan:
        clock.progress.say("Compiling the model")
        with deadline.within(clock.left, clock.interrupted):
            self._compilation = self._compiled
        return self._solve(options, clock, explain, closest)

    @property
    def plant(self) -> Plant:
        """For teablend's own front ends."""
        return self._plant

    @property
    def outline(self) -> Outline:
        """For teablend's own front ends."""
        return self._outline

    def explore(self, **effort: Unpack[Effort]) -> Exploration:
        """For teablend's own front ends. A time limit is for each step."""
        from teablend_dsl.api.exploration import Exploration

        refuse_unknown(effort, Effort)
        return Exploration(self._planner(effort), effort)


class SavedSession(Session):
    """The model as a plan has it in its copies. For teablend's own front ends."""

    def __init__(self, plan: Plan) -> None:
        from teablend_dsl.api.saved import inputs_of

        self._is_strict, self._edits = False, None
        self._open(inputs_of(plan))

    @property
    def plant(self) -> Plant:
        """It is not compiled, unless something is solved."""
        if not self._outline.plant:
            raise ModelError(self._outline.diagnostics)
        return self._outline.plant


def with_choice(options: Options, desk: Desk) -> Options:
    """The trade-off that was chosen in the workbench stands, unless another is asked for."""
    if not (choices := desk.of_kind("choice")) or any(
        options.get(name) not in (None, (), []) for name in CHOICES
    ):
        return options
    chosen = {name: value for name, value in json.loads(choices[-1].new).items() if name in CHOICES}
    return cast("Options", {**options, **chosen})
