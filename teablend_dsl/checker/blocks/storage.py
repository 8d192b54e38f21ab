"""Checks the `storage` of a source, a stream, a product or a mix."""

from teablend_dsl.checker.blocks.fields import Fields
from teablend_dsl.checker.blocks.pairs import read_pairs
from teablend_dsl.checker.context import Context
from teablend_dsl.diagnostics import Code
from teablend_dsl.diagnostics.phrases import quoted
from teablend_dsl.plant.materials import Storage
from teablend_dsl.plant.stated import Stated
from teablend_dsl.syntax import nodes


def check_storage(owner: Fields) -> Storage | None:
    if not (fields := storage_fields(owner)):
        return None
    for item in fields.pairs("scores"):
        hint = (
            "Stock has the scores of what it is. For a store in which "
            "things are mixed, give a `mix` the `storage`."
        )
        owner.context.findings.error(
            Code.FIELDS_DISAGREE, item.key.span, "only a tank's storage has `scores`", hint
        )
    return read_storage(fields)


def storage_fields(owner: Fields) -> Fields | None:
    blocks = owner.items(nodes.Storage)
    items = [item for block in blocks for item in block.items]
    return Fields(owner.context, "storage", f"the storage of {owner.owner}", items) if blocks else None


def read_storage(fields: Fields) -> Storage:
    context = fields.context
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
    opening, field = fields.number("opening", single=True), fields.get("opening")
    after = field.suffixes[0].value if field and field.suffixes else None
    return opening if is_up_to_date(after, fields.context) else None


def is_up_to_date(after: nodes.Expr | None, context: Context) -> bool:
    """In a model that continues a plan, only a count of the right date is."""
    continuation = context.continuation
    if not after:
        return not continuation
    counted = after.text if isinstance(after, nodes.Name) else after.span.text
    if not continuation:
        message = "`after` dates a count for `continue from`, and this model continues no plan"
        context.findings.error(Code.FIELDS_DISAGREE, after.span, message, "Write the `opening` alone.")
    elif counted != continuation.past.after:
        message = f"this count is from after `{counted}`, so the stock is taken from the plan instead"
        hint = f"For a new count, write `after {quoted(continuation.past.after)}`. Otherwise remove it."
        context.findings.warn(Code.NO_EFFECT, after.span, message, hint)
        return False
    return True
