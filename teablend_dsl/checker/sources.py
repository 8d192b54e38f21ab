"""Checks a `source` block."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.fields import Fields, stated_twice
from teablend_dsl.diagnostics import Code, Mistake
from teablend_dsl.plant.forms import Series
from teablend_dsl.plant.plant import Range, Source, Stated, Storage
from teablend_dsl.syntax import nodes

FIELDS = (
    *("price", "supply", "scores", "group", "only", "enters", "yield"),
    *("min_order", "lot", "order_cost", "storage", "share"),
)
STORAGE_FIELDS = ("capacity", "cost", "opening", "closing", "loss")
Value = TypeVar("Value", Stated, Range)


def check_source(block: nodes.Block, context: Context, defaults: Mapping[str, Series]) -> Source:
    name, span = block.name
    errors = context.findings.errors
    fields = Fields(context, f"source `{name}`", block.items, FIELDS, ("price", "supply", "share"))
    fields.words("group")
    scores = _scores(name, fields)
    only = fields.resolved("only", context.materials, "product")
    entry = fields.resolved("enters", context.processes, "process")
    own_yield = 1.0
    if field := fields.get("yield"):
        with context.findings:
            own_yield = fields.read_yield(field).values[0]
    source = Source(
        name,
        span,
        price=fields.number("price", signed=True),
        price_for=_per_product(fields, "price", lambda field: fields.read_number(field, signed=True)),
        supply=fields.range("supply"),
        supply_for=_per_product(fields, "supply", fields.read_range),
        scores={q: v for q, v in defaults.items() if (name, q) not in context.unreadable}
        | scores.pop(None, {}),
        scores_for={str(product): values for product, values in scores.items()},
        only=frozenset(only) if only else None,
        enters_after=entry[0] if entry else None,
        own_yield=own_yield,
        min_order=fields.number("min_order"),
        lot=fields.number("lot"),
        order_cost=fields.number("order_cost"),
        storage=_storage(fields),
        share=fields.range("share"),
        share_for=_per_product(fields, "share", fields.read_range),
    )
    _check_together(source, fields)
    if context.findings.errors > errors or _has_invalid(block) or (fields.get("price") and not source.price):
        context.invalid.add(name)
    return source


def _has_invalid(block: nodes.Block) -> bool:
    return any(
        isinstance(item, nodes.Field) and nodes.Invalid in map(type, item.values) for item in block.items
    )


def _check_together(source: Source, fields: Fields) -> None:
    error = fields.context.findings.error
    if "price" not in fields.mentioned:
        hint = "Add `price 25`"
        if source.span.in_table:
            hint = "Fill in its price, or leave such rows out with `{ where price != empty }`"
        span = fields.context.blank_cells.get((source.name, "price"), source.span)
        error(Code.MISSING_PRICE, span, f"{fields.owner} has no price", f"{hint}. Write 0 if it is free.")
    if source.storage:
        for stated in source.price_for.values():
            message = f"{fields.owner} has storage, so it is bought before its product is known"
            error(Code.FIELDS_DISAGREE, stated.span, message, "Give it one price, or remove the storage.")
    if source.lot and min(source.lot.values) == 0:
        error(
            Code.OUT_OF_RANGE, source.lot.span, "a lot cannot be 0", "Write the size of one lot, or no `lot`."
        )


def _product(fields: Fields, scope: nodes.Scope) -> str:
    if scope.product:
        message = "a field of a source is narrowed by product alone"
        raise Mistake(
            Code.WRONG_VALUE, scope.subject.span, message, f"Write `for {scope.product.span.text}`."
        )
    return fields.context.materials.resolve(scope.subject, "product")


def _per_product(fields: Fields, key: str, read: Callable[[nodes.Field], Value]) -> dict[str, Value]:
    values: dict[str, Value] = {}
    for field, scope in fields.narrowed(key):
        with fields.context.findings:
            product = _product(fields, scope)
            if product in values:
                raise stated_twice(f"`{key}` for `{product}`", field.span, values[product].span)
            values[product] = read(field)
    return values


def _scores(source: str, fields: Fields) -> dict[str | None, dict[str, Series]]:
    context = fields.context
    scores: dict[str | None, dict[str, Series]] = {}
    firsts: dict[tuple[str | None, str], nodes.Expr] = {}
    for item in fields.items(nodes.Scores):
        with context.findings:
            product = _product(fields, item.scope) if item.scope else None
            values = scores.setdefault(product, {})
            for name, value, _ in item.scores:
                with context.findings:
                    quality = context.symbols.resolve(name, "quality")
                    context.scored.add(quality)
                    if isinstance(value, nodes.Unreadable):
                        context.unreadable.setdefault((source, quality), value)
                        continue
                    first = firsts.setdefault((product, quality), value)
                    known = values.get(quality)
                    values[quality] = context.each_period(0.0)  # so a bad score is not also a missing one
                    stated = context.stated(value, quality)
                    if known and (known != stated.values or not (first.span.in_table or value.span.in_table)):
                        raise stated_twice(f"`{quality}` of {fields.owner}", value.span, first.span)
                    context.note_spelling(quality, stated)
                    values[quality] = stated.values
    return scores


def _storage(source: Fields) -> Storage | None:
    blocks = source.items(nodes.Storage)
    if not blocks:
        return None
    items = [item for block in blocks for item in block.items]
    fields = Fields(source.context, f"the storage of {source.owner}", items, STORAGE_FIELDS)
    return Storage(
        fields.number("capacity"),
        fields.number("cost"),
        fields.number("opening", single=True),
        fields.number("closing", single=True),
        fields.fraction("loss"),
    )
