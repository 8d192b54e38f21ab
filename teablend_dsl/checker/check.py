"""Runs the checks in order, and reports every error of meaning in one go."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from teablend_dsl.checker.blocks.blends import check_blend, in_order_of_making
from teablend_dsl.checker.blocks.current import with_current
from teablend_dsl.checker.blocks.history import with_history
from teablend_dsl.checker.blocks.materials import check_material
from teablend_dsl.checker.blocks.openings import with_openings
from teablend_dsl.checker.blocks.processes import check_process
from teablend_dsl.checker.blocks.purchase_terms import left_out
from teablend_dsl.checker.blocks.settings import check_model, check_solve, labels
from teablend_dsl.checker.blocks.specs import with_specs
from teablend_dsl.checker.context import Context
from teablend_dsl.checker.goals.disjunctions import check_disjunction
from teablend_dsl.checker.goals.limits import check_limit
from teablend_dsl.checker.goals.misses import with_divisors
from teablend_dsl.checker.goals.objectives import by_name, with_objectives, with_stretch
from teablend_dsl.checker.goals.shares import share_limits
from teablend_dsl.checker.goals.watched import watched_lets
from teablend_dsl.checker.inputs import declare
from teablend_dsl.checker.inputs.features import note_features
from teablend_dsl.checker.inputs.field_overrides import sources_named, with_fields_set
from teablend_dsl.checker.inputs.gather import Gatherer
from teablend_dsl.checker.inputs.kept_text import warn_of_unfit_edits
from teablend_dsl.checker.inputs.lets import define_lets
from teablend_dsl.checker.inputs.overrides import Override, overridden
from teablend_dsl.checker.inputs.tables import note_conversions, with_tables
from teablend_dsl.checker.lints.advice import advise
from teablend_dsl.checker.lints.coherence import check_coherence, check_uses
from teablend_dsl.checker.lints.places import check_ways
from teablend_dsl.checker.places.sites import Sites
from teablend_dsl.checker.qualities import with_qualities
from teablend_dsl.checker.values.amounts import Amounts
from teablend_dsl.diagnostics import Code, Diagnostic, Findings, Mistake, Origin, Span, ceilings
from teablend_dsl.diagnostics.phrases import suggest
from teablend_dsl.files.kept_edits import from_bytes
from teablend_dsl.files.shelf import Copy, Shelf
from teablend_dsl.language.schema import PLACES
from teablend_dsl.plant.aims import Disjunction, Limit
from teablend_dsl.plant.edits import Edit
from teablend_dsl.plant.materials import Material, MaterialKind
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.siting import at_places
from teablend_dsl.plant.timeline import Timeline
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


def _switched_off(context: Context) -> list[str]:
    edits = [each for each in context.desk.of_kind("off") if context.materials.kind(each.new) == "source"]
    context.desk.fitting.update(each.id for each in edits)
    return [each.new for each in edits]


def _check_all_are_read(given: Iterable[str], declarations: Sequence[nodes.Declaration]) -> None:
    """With a misspelt name, an old file would be read in place of the records."""
    tables = [each for each in declarations if isinstance(each, nodes.Table)]
    names = [each.path.span.text.strip('"“”„«»') for each in tables]
    for name in set(given) - {each.path.text for each in tables if each.records}:
        hint = suggest(name, names, f'Read it with a line such as `sources from "{name}"`.')
        raise Mistake(Code.UNKNOWN_NAME, None, f"the model reads no table `{name}`", hint)


def _blocks(declarations: Sequence[nodes.Declaration], *kinds: str) -> list[nodes.Block]:
    return [block for block in declarations if isinstance(block, nodes.Block) and block.kind in kinds]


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
    context.numbers.amounts = Amounts(context.findings, *labels(_blocks(declarations, "model")))
    lets = declare.declare_symbols(declarations, context)
    overrides = {unicodedata.normalize("NFC", name): value for name, value in overrides.items()}
    define_lets(overridden(lets, overrides), declarations, context)
    settings = check_model(_blocks(declarations, "model"), context)
    declarations = with_tables(declarations, context, settings.currency)
    context.declarations = declarations
    qualities = tuple(context.symbols.of_kind("quality"))
    note_features(declarations, context)
    blocks = with_specs(declare.declare_blocks(_blocks(declarations, *_NAMED), context), context)
    blocks = with_fields_set(
        blocks, {name: value for name, value in overrides.items() if name not in lets}, context
    )
    _check_size(blocks, whole, context)
    lanes = _blocks(declarations, "lane")
    sites = Sites(blocks, lanes, context) if lanes or _blocks(blocks, *PLACES) else None
    blocks = sites.whole_blocks() if sites else blocks
    context.quality_units.infer([item for block in blocks for item in block.items], context.symbol)
    timeline = Timeline.chain(settings.periods, settings.discount)
    plant = Plant(whole, settings, timeline, qualities, {}, {}, {}, {})
    plant = with_openings(_network(blocks, declarations, plant, without, context), context)

    stated = [declaration for declaration in declarations if isinstance(declaration, nodes.Objective)]
    plant = with_objectives(stated, context, plant)
    plant = _with_limits(blocks, declarations, context, plant, named=bool(stated))
    plant = plant if sites else _with_implied_aims(plant, context)
    added = len(objectives := with_stretch(plant, context)) - len(plant.objectives)
    traded = sum(not each.breaks_ties for each in stated) or len(plant.objectives)
    plant = replace(
        plant,
        objectives=objectives,
        trade_off=check_solve(_blocks(declarations, "solve"), context, traded + added),
        quality_units=context.quality_units.units,
        percent_qualities=_in_percent(context),
    )
    note_conversions(context)
    check_coherence(plant, context)
    if not sites:
        check_uses(plant, context)
    if not plant.products:
        message = "this model has no product" if declarations else "this model is empty"
        hint = "Declare one, as in `product blend { demand 100 }`. `teablend init FILE.tea` writes a start."
        raise Mistake(Code.EMPTY_MODEL, whole, message, hint)
    if not context.findings.errors:
        advise(plant, context)
        plant = replace(plant, watched=watched_lets(plant, context))
    return _at_places(plant, sites, context) if sites else with_history(plant, context)


def _with_implied_aims(plant: Plant, context: Context) -> Plant:
    return with_divisors(replace(plant, limits=(*plant.limits, *share_limits(plant, context))), context)


def _at_places(firm: Plant, sites: Sites, context: Context) -> Plant:
    context.findings.raise_errors()
    siting = sites.siting(firm)
    context.findings.raise_errors()
    plant = at_places(firm, siting)
    _check_shipments(plant)
    check_ways(firm, plant, context)
    context.findings.raise_errors()
    check_uses(plant := _with_implied_aims(plant, context), context)
    return plant


def _in_percent(context: Context) -> frozenset[str]:
    """The qualities with no unit that are shown in per cent."""
    written = context.in_percent.keys() - context.above_one.keys()
    return frozenset(written | (context.quality_units.computed_fractions - context.above_one.keys()))


def _network(
    blocks: list[nodes.Block],
    declarations: list[nodes.Declaration],
    plant: Plant,
    without: Sequence[str],
    context: Context,
) -> Plant:
    plant = with_qualities(plant, declarations, context)
    defaults = declare.default_scores(declarations, context)
    processes = {block.name.text: check_process(block, context) for block in _blocks(blocks, "process")}
    materials = {
        block.name.text: check_material(block, context, defaults)
        for block in _blocks(blocks, "source", "stream")
    }
    materials |= {
        block.name.text: Material(*block.name, MaterialKind.MIX) for block in _blocks(blocks, "mix")
    }
    for name in sources_named([*without, *_switched_off(context)], context):
        materials[name] = left_out(materials[name], len(plant.periods))
    made = {block.name.text: block for block in _blocks(blocks, "product", "mix")}
    blends = in_order_of_making(
        {name: check_blend(block, context, materials) for name, block in made.items()}
    )
    plant = replace(
        plant,
        processes=processes,
        materials=materials,
        groups=context.groups,
    )
    return replace(
        plant,
        blends={name: with_current(blend, made[name], plant, context) for name, blend in blends.items()},
    )


def _with_limits(
    blocks: list[nodes.Block],
    declarations: list[nodes.Declaration],
    context: Context,
    plant: Plant,
    named: bool,
) -> Plant:
    objectives = by_name(plant.all_objectives, context) if named else {}
    if "change" in context.features:
        objectives.pop("change", None)  # in a limit, it is that of the product or the period at hand
    found: list[tuple[object, str | None]] = [
        (item, block.name.text) for block in _blocks(blocks, "product", "mix") for item in block.items
    ]
    limits, disjunctions = list[Limit](), list[Disjunction]()
    for item, product in found + [(declaration, None) for declaration in declarations]:
        if isinstance(item, nodes.Limit):
            with context.findings:
                if item.alternatives or item.condition:
                    disjunctions.append(check_disjunction(item, product, context, plant, objectives))
                else:
                    limits += check_limit(item, product, context, plant, objectives)
    return replace(plant, limits=tuple(limits), disjunctions=tuple(disjunctions))


def _check_size(blocks: list[nodes.Block], whole: Span, context: Context) -> None:
    kinds = (("source", "stream"), ("product", "mix"), ("site",))
    sources, products, sites = (len(_blocks(blocks, *each)) for each in kinds)
    what = "sources times products times periods" + " times sites" * bool(sites)
    _refuse_past_limit(what, sources * products * (len(context.periods) or 1) * (sites or 1), whole)
    stores = len(_blocks(blocks, "site", "depot"))
    pairs = sources * stores + products * len(_blocks(blocks, *PLACES))
    _refuse_past_limit("sources and products times places", pairs, whole)


def _check_shipments(plant: Plant) -> None:
    carried = sum(len(each.carries) for each in plant.geography.lanes.values())
    _refuse_past_limit("what the lanes carry, times periods,", carried * len(plant.periods), plant.span)


def _refuse_past_limit(what: str, flows: int, whole: Span) -> None:
    if flows > ceilings.FLOWS:
        message = f"{what} is {flows:,}, past the limit of {ceilings.FLOWS:,}"
        raise Mistake(Code.TOO_LARGE, whole, message, "Split the plant, or plan fewer periods at a time.")
