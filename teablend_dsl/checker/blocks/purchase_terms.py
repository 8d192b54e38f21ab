"""Checks the fields that say how a source is bought."""

from dataclasses import replace

from teablend_dsl.checker.blocks.fields import Fields
from teablend_dsl.diagnostics import Code, Mistake, Origin, Span
from teablend_dsl.diagnostics.phrases import figure
from teablend_dsl.language.schema import Size
from teablend_dsl.plant.forms import Measure, MeasureKind
from teablend_dsl.plant.materials import Material, PriceSteps
from teablend_dsl.plant.stated import ROUNDING, Range


def with_terms(material: Material, fields: Fields) -> Material:
    own_yield = 1.0
    if stated := fields.get("yield"):
        with fields.context.findings:
            own_yield = fields.read_yield(stated).values[0]
    steps = None
    with fields.context.findings:
        steps = _price_steps(fields)
    source = replace(
        material,
        own_yield=own_yield,
        price=fields.number("price", signed=True),
        price_for=fields.per_product("price", lambda each: fields.read_number(each, signed=True)),
        price_steps=steps,
        supply=fields.range("supply"),
        supply_overall=fields.range("supply overall"),
        supply_for=fields.per_product("supply", fields.read_range),
        min_order=fields.number("min_order"),
        lot=fields.number("lot"),
        order_cost=fields.number("order_cost"),
        open_cost=fields.number("open_cost"),
    )
    _check_together(source, fields)
    return source


def _left_overall(name: str, fields: Fields) -> Range | None:
    """What a plan that is continued had bought comes off it."""
    supply, continuation = fields.range("supply overall"), fields.context.continuation
    bought = continuation.past.done.get(Measure(MeasureKind.BOUGHT, name), 0.0) if continuation else 0.0
    if not (supply and bought):
        return supply
    if bought > supply.most(0) * (1 + ROUNDING):
        message = f"{figure(bought, 7)} of `{name}` is bought already"
        message += f", and there was only {figure(supply.most(0), 7)}"
        hint = "None is left for this plan. The supply should include what was bought."
        fields.context.findings.warn(Code.FIELDS_DISAGREE, supply.span, message, hint)
    return supply.less(bought)


def _price_steps(fields: Fields) -> PriceSteps | None:
    if not fields.stepped:
        return None
    first = fields.stepped[0]
    words = {word.text for each in fields.stepped for word, _ in each.suffixes}
    if len(words) > 1 or fields.narrowed("price") or any(each.scope for each in fields.stepped):
        message = "`from`, `beyond` and `price for` do not go together on one source"
        raise Mistake(Code.FIELDS_DISAGREE, first.span, message, "Keep one kind, or declare two sources.")
    [word] = words
    if not fields.get("price"):
        message = f"{fields.owner} has no price below its first threshold"
        raise Mistake(Code.MISSING_PRICE, first.span, message, "Add a plain `price` beside this one.")
    steps = [
        (
            fields.checked(word, each.suffixes[0].value, size=Size.AMOUNT),
            fields.read_number(each, signed=True),
        )
        for each in fields.stepped
    ]
    steps.sort(key=lambda step: step[0].values)
    below = fields.context.each_period(0.0)
    for threshold, _ in steps:
        if any(low >= high for low, high in zip(below, threshold.values, strict=True)):
            hint = "Give each its own amount above 0, in the same order in every period."
            raise Mistake(Code.OUT_OF_RANGE, threshold.span, "these thresholds do not rise", hint)
        below = threshold.values
    return PriceSteps(word == "from", tuple(steps))


def _check_together(source: Material, fields: Fields) -> None:
    error = fields.context.findings.error
    if "price" not in fields.mentioned:
        hint = "Add `price 25`"
        if source.span.in_table:
            hint = "Fill in its price, or leave such rows out with `{ where price != empty }`"
        span = fields.context.blank_cells.get((source.name, "price"), source.span)
        error(Code.MISSING_PRICE, span, f"{fields.owner} has no price", f"{hint}. Write 0 if it is free.")
    for stated in source.price_for.values() if source.storage else ():
        message = f"{fields.owner} has storage, so it is bought before its product is known"
        error(Code.FIELDS_DISAGREE, stated.span, message, "Give it one price, or remove the storage.")
    if source.lot and min(source.lot.values) == 0:
        error(
            Code.OUT_OF_RANGE, source.lot.span, "a lot cannot be 0", "Write the size of one lot, or no `lot`."
        )


def left_out(source: Material, periods: int) -> Material:
    """With no supply, no stock, and nothing that would force some of it into the plan."""
    none = Range((0.0,) * periods, (0.0,) * periods, Span(Origin(f"--without {source.name}")))
    return replace(
        source,
        supply=none,
        supply_overall=None,
        supply_for={},
        storage=None,
        share=None,
        share_for={},
        is_left_out=True,
    )
