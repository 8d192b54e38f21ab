"""Gives each product and mix the fields of the specs that it follows."""

from collections.abc import Hashable, Sequence

from teablend_dsl.checker.blocks.fields import Fields
from teablend_dsl.checker.context import Context
from teablend_dsl.diagnostics import Code, Mistake, ceilings
from teablend_dsl.diagnostics.phrases import quoted
from teablend_dsl.syntax import nodes


def with_specs(blocks: Sequence[nodes.Block], context: Context) -> list[nodes.Block]:
    specs = {block.name.text: block for block in blocks if block.kind == "spec"}
    done: dict[str, list[nodes.Item]] = {}

    def items_of(block: nodes.Block, trail: tuple[str, ...]) -> list[nodes.Item]:
        inherited: list[nodes.Item] = []
        follows = [item for item in block.items if item.key.text == "follows"]
        for word in Fields(context, "spec", f"{block.kind} `{block.name.text}`", follows).words("follows"):
            with context.findings:
                name = context.specs.resolve(word, "spec")
                if name in trail or len(trail) > ceilings.NESTING:
                    message = (
                        f"spec `{name}` follows itself, or too many others: "
                        f"{' -> '.join([*trail[-6:], name])}"
                    )
                    raise Mistake(Code.LET_CYCLE, word.span, message, "Remove one `follows`.")
                if name not in done:
                    done[name] = items_of(specs[name], (*trail, name))
                inherited = _overridden(inherited, done[name])
        return _overridden(inherited, [item for item in block.items if item.key.text != "follows"])

    result = [
        block._replace(items=tuple(items_of(block, ()))) if block.kind in ("product", "mix") else block
        for block in blocks
        if block.kind != "spec"
    ]
    for name in (name for name in specs if name not in done):
        hint = f"Add `follows {quoted(name)}` to a product."
        context.findings.warn(Code.NO_EFFECT, specs[name].name.span, f"nothing follows spec `{name}`", hint)
    return result


def _overridden(earlier: list[nodes.Item], later: list[nodes.Item]) -> list[nodes.Item]:
    """Limits add up, and one that comes by two ways counts once. Of any other field, the later wins."""
    replaced = set(map(_identity, later)) if earlier else set()
    return [*(item for item in earlier if _identity(item) not in replaced), *later]


def _identity(item: nodes.Item) -> Hashable:
    if isinstance(item, nodes.Limit):
        return item.span, item.senses
    if isinstance(item, nodes.Target):
        return "target", nodes.loose(item.quality.text)
    scope = item.scope.subject.text if isinstance(item, nodes.Field) and item.scope else None
    at = item.at if isinstance(item, nodes.Field | nodes.Storage) else None
    return item.key.text, scope, at and nodes.loose(at.place.text)
