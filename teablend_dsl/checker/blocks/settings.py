"""Checks the `model` and `solve` blocks."""

from collections.abc import Sequence
from typing import Any

from teablend_dsl.checker.blocks.fields import Fields, stated_twice
from teablend_dsl.checker.context import Context
from teablend_dsl.checker.continuation import read_continuation
from teablend_dsl.checker.names import Names
from teablend_dsl.diagnostics import Code, Mistake, SettingError, ceilings
from teablend_dsl.plant.plant import Settings
from teablend_dsl.plant.tradeoff import TradeOff
from teablend_dsl.syntax import nodes


def _only_one(blocks: Sequence[nodes.Block], context: Context) -> tuple[nodes.Item, ...]:
    for extra in blocks[1:]:
        with context.findings:
            raise stated_twice(f"the `{extra.kind}` block", extra.name.span, blocks[0].name.span)
    return blocks[0].items if blocks else ()


def labels(blocks: Sequence[nodes.Block]) -> tuple[str, str]:
    """The unit and the currency, which must be known before any number is worked out."""
    fields = [item for block in blocks[:1] for item in block.items if isinstance(item, nodes.Field)]
    words = {
        field.key.text: value.text
        for field in fields
        for value in field.values
        if isinstance(value, nodes.Name)
    }
    return words.get("unit", ""), words.get("currency", "")


def check_model(blocks: Sequence[nodes.Block], context: Context) -> Settings:
    fields = Fields(context, "model", "the model", _only_one(blocks, context))
    periods = Names(context.findings)
    for word in fields.words("periods"):
        with context.findings:
            periods.declare(word, "period")
    context.listed_periods = tuple(periods.of_kind("period"))
    if (field := fields.get("periods")) and len(context.periods) > ceilings.PERIODS:
        message = f"the model has more than {ceilings.PERIODS:,} periods"
        raise Mistake(Code.TOO_LARGE, field.key.span, message, "Use longer periods, or a shorter horizon.")
    unit = "".join(word.text for word in fields.words("unit"))
    context.continuation = read_continuation(
        context.declarations, context.listed_periods, unit, context.shelf, context.findings
    )
    modes = fields.words("overtime")
    if modes and modes[0].text not in ("per_process", "whole_route"):
        hint = "Write `overtime per_process` or `overtime whole_route`."
        context.findings.error(
            Code.WRONG_VALUE, modes[0].span, f"`{modes[0].text}` is not a mode of overtime", hint
        )
    return Settings(
        title=blocks[0].name.text if blocks else "",
        unit=unit,
        currency="".join(word.text for word in fields.words("currency")),
        whole_route=any(mode.text == "whole_route" for mode in modes),
        periods=context.periods,
        discount=fields.fraction("discount"),
    )


def check_solve(blocks: Sequence[nodes.Block], context: Context, objectives: int) -> TradeOff | None:
    fields = Fields(context, "solve", "the solve block", _only_one(blocks, context))
    trade_off = TradeOff()
    for key in TradeOff._fields:
        if field := fields.get(key):
            with context.findings:
                value: Any
                if key == "method":
                    value = next((word.text for word in fields.words(key)), None)
                elif key == "weights":
                    value = context.numbers.evaluate(field.values[0]).values
                else:
                    value = fields.read_number(field, signed=True, single=True).values[0]
                try:
                    trade_off = trade_off.changed(objectives, **{key: value})
                except SettingError as error:
                    raise Mistake(Code.OUT_OF_RANGE, field.span, *error.args) from None
    return trade_off if blocks else None
