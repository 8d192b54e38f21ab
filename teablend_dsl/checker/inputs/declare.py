"""Enters every name before any is used, and joins table rows with the blocks that add to them."""

from collections.abc import Sequence

from teablend_dsl.checker.context import Context
from teablend_dsl.language.schema import PLACES
from teablend_dsl.plant.stated import Series
from teablend_dsl.syntax import nodes


def declare_symbols(declarations: Sequence[nodes.Declaration], context: Context) -> dict[str, nodes.Expr]:
    """Declares the qualities and the `let`s, and returns the `let`s."""
    lets = {}
    for declaration in declarations:
        if isinstance(declaration, nodes.Let):
            with context.findings:
                context.symbols.declare(declaration.name, "let")
                lets[declaration.name.text] = declaration.value
        elif isinstance(declaration, nodes.Qualities):
            for name in declaration.names:
                with context.findings:
                    context.symbols.declare(name, "quality")
                    if declaration.unit:
                        context.quality_units.declare(name.text, declaration.unit)
    return lets


def default_scores(declarations: Sequence[nodes.Declaration], context: Context) -> dict[str, Series]:
    defaults = {}
    for declaration in declarations:
        if isinstance(declaration, nodes.Qualities) and declaration.default:
            for name in declaration.names:
                defaults[name.text] = context.each_period(0.0)
                context.defaulted.add(name.text)
                with context.findings:
                    defaults[name.text] = (stated := context.stated(declaration.default, name.text)).values
                    context.check_range(name.text, stated, "a source with no score")
    return defaults


def declare_blocks(blocks: Sequence[nodes.Block], context: Context) -> list[nodes.Block]:
    """Declares processes, materials, products, specs and groups, and returns one block for each."""
    joined: dict[tuple[str, str], nodes.Block] = {}
    order: dict[tuple[str, str], int] = {}
    added_to: set[str] = set()
    homes = {"process": context.processes, "spec": context.specs} | dict.fromkeys(PLACES, context.places)
    # Rows come first, so that a block finds its row wherever it stands.
    for position, block in sorted(enumerate(blocks), key=lambda entry: _turn(entry[1])):
        names = homes.get(block.kind, context.materials)
        with context.findings:
            found = names.find(block.name)
            if block.kind == "scores":
                name = names.resolve(block.name, "source", "stream")
                key = str(names.kind(name)), name
            elif block.kind == "rules" and not found and (spec := context.specs.find(block.name)):
                key = "spec", spec[1].text
            elif block.kind == "rules":
                name = names.resolve(block.name, "product", "mix")
                key = str(names.kind(name)), name
            elif found and found[0] == block.kind and _adds_to_row(block, found[1], added_to):
                key = block.kind, found[1].text
                added_to.add(found[1].text)
            else:
                is_twin = found and found[1].text.casefold() == block.name.text.casefold()
                names.declare(
                    block.name._replace(text=found[1].text) if found and is_twin else block.name, block.kind
                )
                key = block.kind, block.name.text
                joined[key], order[key] = block._replace(items=()), position
            joined[key] = joined[key]._replace(items=joined[key].items + block.items)
    result = [joined[key] for key in sorted(joined, key=order.__getitem__)]
    _declare_groups([block for block in result if block.kind in ("source", "stream")], context)
    return result


def _turn(block: nodes.Block) -> int:
    return 2 if block.kind in ("scores", "rules") else 0 if block.name.span.in_table else 1


def _adds_to_row(block: nodes.Block, row: nodes.Name, added_to: set[str]) -> bool:
    return row.span.in_table and not block.name.span.in_table and row.text not in added_to


def _declare_groups(sources: Sequence[nodes.Block], context: Context) -> None:
    members: dict[str, set[str]] = {}
    for source in sources:
        fields = [item for item in source.items if isinstance(item, nodes.Field) and item.key.text == "group"]
        for name in (value for field in fields for value in field.values if isinstance(value, nodes.Name)):
            with context.findings:
                found = context.materials.find(name)
                if not found or found[0] != "group":
                    context.materials.declare(name, "group")
                group = found[1].text if found and found[0] == "group" else name.text
                members.setdefault(group, set()).add(source.name.text)
    context.groups = {group: frozenset(names) for group, names in members.items()}
