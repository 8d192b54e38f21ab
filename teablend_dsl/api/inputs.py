"""All that a model is made from, and what checking and compiling it gives."""

import gc
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from teablend_dsl.api.options import Effort, clock_for
from teablend_dsl.checker.check import Checked, check_files
from teablend_dsl.checker.inputs.gather import Gatherer
from teablend_dsl.checker.inputs.overrides import Override
from teablend_dsl.diagnostics import Diagnostic, Findings, ModelError, Span
from teablend_dsl.files.kept_edits import edits_file, read_edits
from teablend_dsl.files.shelf import Copy, Shelf
from teablend_dsl.formulation.compiled import CompiledModel
from teablend_dsl.formulation.formulate import formulate
from teablend_dsl.frozen import frozen
from teablend_dsl.plant.edits import Edit
from teablend_dsl.plant.futures import in_every_scenario
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.readings import TableReading
from teablend_dsl.syntax import nodes
from teablend_dsl.tables.grid.desk import Desk


@frozen
class Let:
    name: str
    text: str
    """As the model has it."""
    value: float | tuple[float, ...] | None
    """After any edit. None if it holds a measure, or has an error."""
    is_edited: bool
    span: Span


class Outline(NamedTuple):
    """What checking found out. With errors there is no `plant`, and the rest is what was reached."""

    plant: Plant | None
    diagnostics: tuple[Diagnostic, ...]
    files: tuple[Path, ...]
    tables: tuple[TableReading, ...]
    lets: tuple[Let, ...]
    copies: tuple[Copy, ...]
    desk: Desk

    def compiled(self) -> CompiledModel:
        if not self.plant:
            raise ModelError(self.diagnostics)
        try:
            return compile_plant(self.plant)
        except ModelError as error:
            raise ModelError([*self.diagnostics, *error.diagnostics]) from None


class Inputs(NamedTuple):
    path: Path
    texts: Mapping[Path, str]
    lets: Mapping[str, Override]
    without: tuple[str, ...]
    tables: Mapping[str, nodes.Records]
    saved: tuple[Copy, ...] | None = None
    """The inputs of a saved plan, which then stand in for every file."""
    edits: str | None = None
    """The file of the workbench's edits, from the model's folder."""

    def checked(self, edit: Edit | None = None) -> Checked:
        with _collector_paused():
            return check_files(
                self.path, self.texts, self.lets, self.without, self.tables, edit, self.saved, self.edits
            )

    def outline(self, edit: Edit | None = None) -> Outline:
        checked = self.checked(edit)
        tables, lets = tuple(checked.context.readings), tuple(self._lets(checked))
        copies = checked.context.shelf.copies
        return Outline(
            checked.plant, checked.diagnostics, checked.inputs, tables, lets, copies, checked.context.desk
        )

    def _lets(self, checked: Checked) -> Iterator[Let]:
        for each in checked.context.declarations:
            if isinstance(each, nodes.Let):
                name, found = each.name.text, checked.context.numbers.value_of(each.name.text)
                value = found and (found.values if found.listed else found.values[0])
                yield Let(name, each.value.span.text, value, name in self.lets, each.name.span)

    def carried(self, copies: tuple[Copy, ...]) -> "Inputs":
        """For another machine, which has none of the files."""
        return self._replace(texts={}, tables={}, saved=copies)

    def edited(self, edit: Edit) -> Plant:
        outline = self.outline(edit)
        if not outline.plant:
            raise ModelError(outline.diagnostics)
        return _with_own_divisors(outline.plant, {})


def kept_edits_of(model: Path) -> str | None:
    """None if the workbench keeps none, so that the plan is then just the model's."""
    path = edits_file(model)
    return f"{path.parent.name}/{path.name}" if read_edits(path) else None


def compile_plant(plant: Plant) -> CompiledModel:
    with _collector_paused():
        return formulate(plant)


def settled(compiled: CompiledModel, effort: Effort) -> CompiledModel:
    plant = _with_own_divisors(compiled.plant, effort)
    return compiled if plant is compiled.plant else compile_plant(plant)


def _with_own_divisors(plant: Plant, effort: Effort) -> Plant:
    if not plant.divisors:  # the solver need not even be imported
        return plant
    from teablend_dsl.methods.divisors import with_own_divisors

    clock = clock_for(effort)
    return in_every_scenario(plant, lambda each: with_own_divisors(each, clock))


def files_of(path: Path) -> list[Path]:
    """A model with its includes and tables, even if it has errors or some are missing. No table is read."""
    gatherer = Gatherer(findings := Findings(), {}, {}, Shelf())
    with findings:
        gatherer.file(path)
    return list(dict.fromkeys(gatherer.inputs))


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Loading makes many small objects and no garbage cycles, so looking for those is time lost."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
