"""Checks the `storage` of a source, a stream or a product."""

from teablend_dsl.checker.blocks.fields import Fields
from teablend_dsl.checker.blocks.pairs import read_pairs
from teablend_dsl.diagnostics import Code
from teablend_dsl.diagnostics.phrases import quoted
from teablend_dsl.plant.materials import Storage
from teablend_dsl.plant.stated import Stated
from teablend_dsl.syntax import nodes


def check_storage(owner: Fields) -> Storage | None:
    blocks = owner.items(nodes.Storage)
    if not blocks:
        return None
    context, items = owner.context, [item for block in blocks for item in block.items]
    fields = Fields(context, "storage", f"the storage of {owner.owner}", items)
    ageing = {
        quality: stated.values
        for quality, stated in read_pairs(
            fields, fields.pairs("ageing", "aging"), lambda name: context.symbols.resolve(name, "quality")
        ).items()
        if any(stated.values)
    }
    life = fields.number("life", single=True)
    if life and not life.values[0].is_integer():
        context.findings.error(
            Code.OUT_OF_RANGE, life.span, "a `life` is a whole number of periods", "Round it down."
        )
    return Storage(
        fields.number("capacity"),
        fields.number("cost"),
        _opening(fields),
        fields.number("closing", single=True),
        fields.fraction("loss"),
        ageing,
        life,
    )


def _opening(fields: Fields) -> Stated | None:
    """In a model that continues a plan, only a count of the right date is kept."""
    opening, field, context = fields.number("opening", single=True), fields.get("opening"), fields.context
    after, continuation = field.suffixes[0].value if field and field.suffixes else None, context.continuation
    if not after:
        return None if continuation else opening
    counted = after.text if isinstance(after, nodes.Name) else after.span.text
    if not continuation:
        message = "`after` dates a count for `continue from`, and this model continues no plan"
        context.findings.error(Code.FIELDS_DISAGREE, after.span, message, "Write the `opening` alone.")
    elif counted != continuation.past.after:
        message = f"this count is from after `{counted}`, so the stock is taken from the plan instead"
        hint = f"For a new count, write `after {quoted(continuation.past.after)}`. Otherwise remove it."
        context.findings.warn(Code.NO_EFFECT, after.span, message, hint)
        return None
    return opening
