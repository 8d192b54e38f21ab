"""Checks a `source` or a `stream` block."""

from collections.abc import Mapping

from teablend_dsl.checker.blocks.fields import Fields, stated_twice, suffixes_of
from teablend_dsl.checker.blocks.purchase_terms import with_terms
from teablend_dsl.checker.blocks.storage import check_storage
from teablend_dsl.checker.context import Context
from teablend_dsl.diagnostics import Code, Mistake
from teablend_dsl.diagnostics.phrases import exact
from teablend_dsl.plant.materials import Material, MaterialKind
from teablend_dsl.plant.stated import Series, Stated
from teablend_dsl.plant.units import PERCENT, unit_named
from teablend_dsl.syntax import nodes


def check_material(block: nodes.Block, context: Context, defaults: Mapping[str, Series]) -> Material:
    name, span = block.name
    errors = context.findings.errors
    fields = Fields(context, block.kind, f"{block.kind} `{name}`", block.items)
    fields.words("group")
    fields.resolved("at", context.places, "site", "depot")
    scores, spreads = _scores(name, fields)
    defaults = {
        quality: values for quality, values in defaults.items() if (name, quality) not in context.unreadable
    }
    entry = fields.resolved("enters", context.processes, "process")
    material = Material(
        name,
        span,
        MaterialKind(block.kind),
        scores=defaults | scores.pop(None, {}),
        scores_for={str(product): values for product, values in scores.items()},
        spreads=spreads,
        only=_only(fields),
        enters_after=entry[0] if entry else None,
        share=fields.range("share"),
        share_for=fields.per_product("share", fields.read_range),
        step=fields.number("step"),
        note=_note(fields),
        storage=check_storage(fields),
        surplus=fields.number("surplus", signed=True),
    )
    if material.kind is MaterialKind.SOURCE:
        material = with_terms(material, fields)
    has_invalid = any(
        isinstance(item, nodes.Field) and nodes.Invalid in map(type, item.values) for item in block.items
    )
    if context.findings.errors > errors or has_invalid or (fields.get("price") and not material.price):
        context.invalid.add(name)
    return material


def _only(fields: Fields) -> frozenset[str] | None:
    materials, stated = fields.context.materials, fields.get("only")
    first = stated.values[0] if stated and len(stated.values) == 1 else None
    if isinstance(first, nodes.Name) and nodes.loose(first.text) == "none" and not materials.find(first):
        return frozenset()
    return frozenset(fields.resolved("only", materials, "product", "mix")) or None


def _note(fields: Fields) -> str | None:
    stated = fields.get("note")
    value = stated.values[0] if stated else None
    return value and (value.text if isinstance(value, nodes.Name) else value.span.text)


def _scores(
    source: str, fields: Fields
) -> tuple[dict[str | None, dict[str, Series]], dict[tuple[str | None, str], Series]]:
    context = fields.context
    scores: dict[str | None, dict[str, Series]] = {}
    spreads: dict[tuple[str | None, str], Series] = {}
    firsts: dict[tuple[str | None, str], nodes.Expr] = {}
    for item in fields.pairs("scores"):
        with context.findings:
            product = fields.product_of(item.scope) if item.scope else None
            values = scores.setdefault(product, {})
            for name, value, suffixes in item.scores:
                with context.findings:
                    quality = context.symbols.resolve(name, "quality")
                    context.scored.add(quality)
                    sd = suffixes_of(suffixes, ("sd",), "a score")["sd"] if suffixes else None
                    if unreadable := [each for each in (value, sd) if isinstance(each, nodes.Unreadable)]:
                        context.unreadable.setdefault((source, quality), unreadable[0])
                        continue
                    first, known = firsts.setdefault((product, quality), value), values.get(quality)
                    values[quality] = context.each_period(0.0)  # so a bad score is not also a missing one
                    stated = context.stated(value, quality)
                    if known and (known != stated.values or not (first.span.in_table or value.span.in_table)):
                        raise stated_twice(f"`{quality}` of {fields.owner}", value.span, first.span)
                    context.note_spelling(quality, stated)
                    values[quality] = stated.values
                    context.check_range(quality, stated, fields.owner)
                    if sd:
                        _check_unit_of_spread(sd, value, quality, context)
                        spreads[product, quality] = _spread(context.stated(sd, quality), stated)
    return scores, spreads


def _check_unit_of_spread(sd: nodes.Expr, score: nodes.Expr, quality: str, context: Context) -> None:
    own = context.quality_units.units.get(quality)
    if own and isinstance(sd, nodes.Number) and isinstance(score, nodes.Number):
        unit, is_bare = PERCENT if score.percent else unit_named(score.unit), not (sd.percent or sd.unit)
        if is_bare and sd.value and unit and unit.size != own.size:
            message = (
                f"this `sd` was read in {own.name}, as `{quality}` is, though its score is in {unit.name}"
            )
            context.findings.warn(Code.UNITS_DISAGREE, sd.span, message, "Write its unit after it.")


def _spread(sd: Stated, score: Stated) -> Series:
    if min(sd.values) < 0:
        message = f"a standard deviation cannot be negative, and this is {exact(min(sd.values))}"
        raise Mistake(Code.OUT_OF_RANGE, sd.span, message, "Write 0 or more.")
    if sd.percent != score.percent and any(sd.values) and max(score.values if sd.percent else sd.values) > 1:
        hint = "An `sd` is in its score's own unit. Write `%` on both, or on neither."
        raise Mistake(Code.MIXED_PERCENT, sd.span, "only one of this score and its `sd` is in per cent", hint)
    return sd.values
