"""Runs the checks in order, and reports every error of meaning in one go."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from teablend_dsl.checker.assembly import Assembler
from teablend_dsl.checker.blocks.settings import check_model, labels
from teablend_dsl.checker.blocks.specs import with_specs
from teablend_dsl.checker.context import Context
from teablend_dsl.checker.inputs import declare
from teablend_dsl.checker.inputs.features import note_features
from teablend_dsl.checker.inputs.field_overrides import with_fields_set
from teablend_dsl.checker.inputs.gather import Gatherer
from teablend_dsl.checker.inputs.kept_text import warn_of_unfit_edits
from teablend_dsl.checker.inputs.lets import define_lets
from teablend_dsl.checker.inputs.overrides import Override, overridden
from teablend_dsl.checker.inputs.tables import with_tables
from teablend_dsl.checker.values.amounts import Amounts
from teablend_dsl.diagnostics import Code, Diagnostic, Findings, Mistake, Origin, Span, ceilings
from teablend_dsl.diagnostics.phrases import suggest
from teablend_dsl.files.kept_edits import from_bytes
from teablend_dsl.files.shelf import Copy, Shelf
from teablend_dsl.language.schema import PLACES
from teablend_dsl.plant.edits import Edit
from teablend_dsl.plant.plant import Plant
from teablend_dsl.syntax import nodes
from teablend_dsl.syntax.litres import with_own_litres
from teablend_dsl.tables.grid.desk import Desk

_NAMED = ("process", "source", "stream", "mix", "product", "spec", "scores", "rules", *PLACES)


class Checked(NamedTuple):
    """All that is known of a model. With errors it has no `plant`, and the rest is what was reached."""

    plant: Plant | None
    diagnostics: tuple[Diagnostic, ...]
    inputs: tuple[Path, ...]
    context: Context


def check_files(
    path: Path,
    texts: Mapping[Path, str],
    overrides: Mapping[str, Override],
    without: Sequence[str] = (),
    tables: Mapping[str, nodes.Records] | None = None,
    edit: Edit | None = None,
    saved: Sequence[Copy] | None = None,
    kept_edits: str | None = None,
) -> Checked:
    """`texts` stand in for files by their paths, `tables` by their names, and `saved` for all of them."""
    findings, shelf = Findings(), Shelf(saved)
    context, inputs = Context(findings, edit, shelf), list[Path]()
    with findings:
        context.desk = desk = _desk(path, kept_edits, shelf, inputs)
        gatherer = Gatherer(findings, texts, tables or {}, shelf, desk)
        try:
            desk.written = gatherer.file(path)
        finally:
            inputs[:0] = gatherer.inputs
        declarations = with_own_litres(desk.written)
        if findings.errors > len(desk.wrong):
            findings.raise_errors()
        _check_all_are_read(tables or {}, declarations)
        plant = _check(declarations, Span(Origin(str(path))), context, overrides, without)
        if not findings.errors:
            warn_of_unfit_edits(desk, findings, is_all_read=True)
            plant = replace(plant, inputs=tuple(inputs), warnings=findings.in_order())
            return Checked(plant, plant.warnings, plant.inputs, context)
    warn_of_unfit_edits(context.desk, findings, is_all_read=False)
    return Checked(None, findings.in_order(), tuple(inputs), context)


def _desk(model: Path, kept_edits: str | None, shelf: Shelf, inputs: list[Path]) -> Desk:
    """`kept_edits` names their file, from the model's folder. It is an input like any other."""
    if kept_edits is None:
        return Desk()
    shelf.read(model, ceilings.MODEL_BYTES, Span(Origin(str(model))))  # the model is the first copy
    shelf.expect(path := model.parent / kept_edits, kept_edits, model)
    inputs.append(path)
    data = shelf.read(path, ceilings.MODEL_BYTES, Span(Origin(str(path))))
    return Desk(from_bytes(data, path), str(path.parent))


def _check_all_are_read(given: Iterable[str], declarations: Sequence[nodes.Declaration]) -> None:
    """With a misspelt name, an old file would be read in place of the records."""
    tables = [each for each in declarations if isinstance(each, nodes.Table)]
    names = [each.path.span.text.strip('"“”„«»') for each in tables]
    for name in set(given) - {each.path.text for each in tables if each.records}:
        hint = suggest(name, names, f'Read it with a line such as `sources from "{name}"`.')
        raise Mistake(Code.UNKNOWN_NAME, None, f"the model reads no table `{name}`", hint)


def _check(
    declarations: list[nodes.Declaration],
    whole: Span,
    context: Context,
    overrides: Mapping[str, Override],
    without: Sequence[str],
) -> Plant:
    context.declarations = declarations
    for each in declarations:
        if isinstance(each, nodes.Guess):
            hint = "If that is right, delete this line. If not, mend the model below it first."
            context.findings.warn(Code.UNCONFIRMED, each.text.span, f"not confirmed: {each.text.text}", hint)
    context.numbers.amounts = Amounts(context.findings, *labels(nodes.blocks_of(declarations, "model")))
    overrides = {unicodedata.normalize("NFC", name): value for name, value in overrides.items()}
    lets = overridden(declare.declare_symbols(declarations, context), overrides)
    define_lets(lets, declarations, context)
    settings = check_model(nodes.blocks_of(declarations, "model"), context)
    declarations = context.declarations = with_tables(declarations, context, settings.currency)
    context.has_scenarios = any(isinstance(each, nodes.Scenario) for each in declarations)
    assembler = Assembler(whole, settings, without, context)
    note_features(declarations, context)
    blocks = with_specs(declare.declare_blocks(nodes.blocks_of(declarations, *_NAMED), context), context)
    blocks = with_fields_set(
        blocks, {name: value for name, value in overrides.items() if name not in lets}, context
    )
    plant = assembler.base(blocks)
    if any(isinstance(each, nodes.Scenario | nodes.Commit) for each in declarations):
        from teablend_dsl.checker.futures.scenarios import with_futures

        plant = with_futures(plant, lets, blocks, assembler, context)
    return plant
