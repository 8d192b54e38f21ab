"""Runs the checks in order, and reports every error of meaning in one go."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from teablend_dsl.checker import declare
from teablend_dsl.checker.advice import advise
from teablend_dsl.checker.coherence import check_coherence
from teablend_dsl.checker.context import Context
from teablend_dsl.checker.gather import Gatherer
from teablend_dsl.checker.limits import check_limit
from teablend_dsl.checker.objectives import check_objectives
from teablend_dsl.checker.overrides import Override, overridden
from teablend_dsl.checker.processes import check_process
from teablend_dsl.checker.products import check_product
from teablend_dsl.checker.settings import check_model, check_solve
from teablend_dsl.checker.sources import check_source
from teablend_dsl.diagnostics import Code, Findings, Mistake, ModelError, Origin, Span, ceilings
from teablend_dsl.plant.plant import Limit, Plant
from teablend_dsl.syntax import nodes


def load_plant(path: Path, text: str | None, overrides: Mapping[str, Override]) -> Plant:
    """The plant in the file at `path`, or in `text` as if it stood there."""
    findings = Findings()
    gatherer = Gatherer(findings)
    with findings:
        declarations = gatherer.file(path) if text is None else gatherer.text(text, str(path), path.parent)
        findings.raise_errors()
        plant = _check(declarations, Span(Origin(str(path))), Context(findings), overrides)
        if not findings.errors:
            return replace(plant, inputs=tuple(gatherer.inputs), warnings=findings.in_order())
    raise ModelError(findings.in_order())


def _blocks(declarations: Sequence[nodes.Declaration], *kinds: str) -> list[nodes.Block]:
    return [block for block in declarations if isinstance(block, nodes.Block) and block.kind in kinds]


def _check(
    declarations: list[nodes.Declaration], whole: Span, context: Context, overrides: Mapping[str, Override]
) -> Plant:
    context.numbers.define(overridden(declare.declare_symbols(declarations, context), overrides))
    settings = check_model(_blocks(declarations, "model"), context)
    qualities = tuple(context.symbols.of_kind("quality"))
    if any(isinstance(declaration, nodes.Table) for declaration in declarations):
        from teablend_dsl.tables.expand import expand_tables
        from teablend_dsl.tables.headers import Vocabulary

        vocabulary = Vocabulary(qualities, context.periods, settings.currency)
        declarations = expand_tables(declarations, vocabulary, context.findings, context.blank_cells)
    blocks = declare.declare_blocks(_blocks(declarations, "process", "source", "product", "scores"), context)
    _check_size(len(_blocks(blocks, "source")), len(_blocks(blocks, "product")), whole, context)

    defaults = declare.default_scores(declarations, context)
    processes = {block.name.text: check_process(block, context) for block in _blocks(blocks, "process")}
    sources = {block.name.text: check_source(block, context, defaults) for block in _blocks(blocks, "source")}
    products = {
        block.name.text: check_product(block, context, sources) for block in _blocks(blocks, "product")
    }
    plant = Plant(whole, settings, qualities, processes, sources, context.groups, products)

    stated = [declaration for declaration in declarations if isinstance(declaration, nodes.Objective)]
    plant = replace(plant, objectives=check_objectives(stated, context, plant))
    plant = replace(
        plant,
        limits=_limits(blocks, declarations, context, plant, named=bool(stated)),
        trade_off=check_solve(_blocks(declarations, "solve"), context, len(stated or plant.objectives)),
        percent_qualities=frozenset(context.in_percent.keys() - context.above_one.keys()),
    )
    check_coherence(plant, context)
    if not products:
        message = "this model has no product" if declarations else "this model is empty"
        hint = "Declare one, as in `product blend { demand 100 }`. `teablend init FILE.tea` writes a start."
        raise Mistake(Code.EMPTY_MODEL, whole, message, hint)
    if not context.findings.errors:
        advise(plant, context)
    return plant


def _limits(
    blocks: list[nodes.Block],
    declarations: list[nodes.Declaration],
    context: Context,
    plant: Plant,
    named: bool,
) -> tuple[Limit, ...]:
    objectives = {objective.name: objective.form for objective in plant.objectives if named}
    found: list[tuple[object, str | None]] = [
        (item, block.name.text) for block in _blocks(blocks, "product") for item in block.items
    ]
    limits: list[Limit] = []
    for item, product in found + [(declaration, None) for declaration in declarations]:
        if isinstance(item, nodes.Limit):
            with context.findings:
                limits += check_limit(item, product, context, plant, objectives)
    return tuple(limits)


def _check_size(sources: int, products: int, whole: Span, context: Context) -> None:
    flows = sources * products * (len(context.periods) or 1)
    if flows > ceilings.FLOWS:
        message = f"sources times products times periods is {flows:,}, past the limit of {ceilings.FLOWS:,}"
        raise Mistake(Code.TOO_LARGE, whole, message, "Split the plant, or plan fewer periods at a time.")
