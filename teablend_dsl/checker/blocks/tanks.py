"""Checks the `storage` of a mix, which makes it a tank."""

from collections.abc import Mapping

from teablend_dsl.checker.blocks.fields import Fields, stated_twice, suffixes_of
from teablend_dsl.checker.blocks.storage import is_up_to_date, read_storage, storage_fields
from teablend_dsl.checker.context import Context
from teablend_dsl.diagnostics import Code
from teablend_dsl.diagnostics.phrases import quoted, ticked
from teablend_dsl.plant.blends import Blend, Tank
from teablend_dsl.plant.materials import Material, MaterialKind
from teablend_dsl.plant.stated import Series
from teablend_dsl.syntax import nodes


def check_tank(name: nodes.Name, owner: Fields) -> Tank | None:
    if not (fields := storage_fields(owner)):
        return None
    context, storage = owner.context, read_storage(fields)
    if storage.life:
        message = "all that is in a tank is mixed, so no part of it has an age"
        context.findings.error(
            Code.FIELDS_DISAGREE, storage.life.span, message, "Remove `life`. `ageing` moves its scores."
        )
    if (span := owner.span_of("capacity")) and not storage.capacity:
        message = f"this `capacity` is the most that is added to `{name.text}` in a period, and not its size"
        context.findings.warn(
            Code.FIELDS_DISAGREE, span, message, "Give its size as a `capacity` inside the `storage`."
        )
    scores = _scores(name.text, fields)
    if scores and not (storage.opening_stock or context.continuation):
        message = "these are the scores of the opening stock, and the tank opens empty"
        hint = "Add its `opening`. To hold the tank to a score, write a `limit` outside the `storage`."
        context.findings.warn(Code.NO_EFFECT, fields.pairs("scores")[0].key.span, message, hint)
    span = storage.opening.span if storage.opening else name.span
    # In a model that continues a plan, what that plan knew comes before a default.
    scores = scores if context.continuation else context.default_scores | scores
    heel = Material(name.text, span, MaterialKind.MIX, scores=scores)
    return Tank(storage._replace(ageing={}, life=None), storage.ageing, heel)


def warn_of_bypasses(
    blends: Mapping[str, Blend], blocks: Mapping[str, nodes.Block], context: Context
) -> None:
    """With no `only`, a product may use all that there is. So it need not come from the tank at all."""
    tanks = [each for each in blends.values() if each.tank]
    for name, product in blends.items() if tanks else ():
        if product.is_mix or any(each.key.text in ("only", "recipe") for each in blocks[name].items):
            continue
        for tank in (each for each in tanks if each.name in product.ingredients):
            if direct := [each for each in tank.ingredients if each in product.ingredients]:
                message = (
                    f"`{name}` may take {ticked(direct, most=3)} straight, without the tank `{tank.name}`"
                )
                hint = f"Say what it may use, as in `only {quoted(tank.name)}`."
                context.findings.warn(Code.FIELDS_DISAGREE, product.span, message, hint)
                break


def _scores(tank: str, fields: Fields) -> dict[str, Series]:
    """In a model that continues a plan, only an analysis of the right date is kept."""
    context, found = fields.context, dict[str, Series]()
    for item in fields.pairs("scores"):
        if item.scope:
            message = "a tank's contents are the same for all that draw on it"
            context.findings.error(Code.WRONG_VALUE, item.scope.subject.span, message, "Remove the `for`.")
        for name, value, suffixes in item.scores:
            with context.findings:
                quality = context.symbols.resolve(name, "quality")
                after = suffixes_of(suffixes, ("after",), "a score of a tank").get("after")
                if quality in found:
                    raise stated_twice(f"`{quality}` of `{tank}`", value.span, item.key.span)
                stated = context.stated(value, quality)
                if stated.listed:
                    message = "the opening stock has one score, that of the first period"
                    context.findings.error(Code.LIST_LENGTH, value.span, message, "Write one number.")
                context.note_spelling(quality, stated)
                context.check_range(quality, stated, f"`{tank}`")
                if is_up_to_date(after, context):
                    found[quality] = stated.values
    return found
