"""Checks the `storage` of a source, a stream or a product."""

from teablend_dsl.checker.blocks.fields import Fields
from teablend_dsl.checker.blocks.pairs import read_pairs
from teablend_dsl.diagnostics import Code
from teablend_dsl.plant.materials import Storage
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
        fields.number("opening", single=True),
        fields.number("closing", single=True),
        fields.fraction("loss"),
        ageing,
        life,
    )
