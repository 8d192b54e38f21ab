"""Puts each table's rows in the place of the line that names it.

Specifications are opened first, since what they limit may be qualities that the model never declares. Then
the tables of sources and products are laid out and joined, and only the rows that the model uses are read.
"""

from collections.abc import Iterator, Sequence
from functools import partial

from teablend_dsl.diagnostics import Code, Diagnostic, Findings
from teablend_dsl.syntax import nodes
from teablend_dsl.tables.columns.meanings import Vocabulary
from teablend_dsl.tables.grid.opening import Opener
from teablend_dsl.tables.grid.reader import Arithmetic
from teablend_dsl.tables.kinds import understood
from teablend_dsl.tables.kinds.listing import Listing
from teablend_dsl.tables.kinds.recipes import Recipes
from teablend_dsl.tables.kinds.records import Expander, Expansion, scored_in
from teablend_dsl.tables.kinds.requirements import Lookup, rules_of, undeclared
from teablend_dsl.tables.kinds.specification import Specification


def expand_tables(
    declarations: Sequence[nodes.Declaration],
    vocabulary: Vocabulary,
    arithmetic: Arithmetic,
    findings: Findings,
) -> Expansion:
    tables = [each for each in declarations if isinstance(each, nodes.Table)]
    blocks = [each for each in declarations if isinstance(each, nodes.Block)]
    opener, declared = Opener(findings), {block.name.text.casefold() for block in blocks}
    specifications: list[Specification] = []
    listings: list[Listing] = []
    for table in (each for each in tables if each.kind == "limits"):
        with findings:
            specifications.append(Specification(table, opener, arithmetic, vocabulary.currency))
    candidates = undeclared(specifications, vocabulary.qualities)
    widened = vocabulary._replace(qualities=[*vocabulary.qualities, *candidates])
    for table in (each for each in tables if each.kind not in ("limits", "recipes")):
        with findings:
            listings.append(Listing(table, opener, widened, arithmetic, declared))
            continue
        findings.muted.append(partial(_follows_from_unread, table.kind))
    if any(table.kind == "limits" for table in tables) and not specifications:
        findings.muted.append(
            lambda found: found.code in (Code.UNKNOWN_COLUMN, Code.UNREAD_RULE) and found.severity != "error"
        )

    expander = Expander(listings, blocks, widened, findings)
    expansion = expander.expansion
    stated = Lookup(name.text for block in blocks for name in scored_in(block.items))
    scored = set[str]().union(*(listing.qualities() for listing in listings))
    expansion.qualities = [name for text, name in candidates.items() if text in scored or stated.find(text)]
    qualities = Lookup([*vocabulary.qualities, *(name.text for name in expansion.qualities)])
    unread = [
        each.layout.header.texts[column]
        for each in listings
        if each.kind == "source"
        for column in each.layout.unread
    ]
    for declaration in declarations:
        if isinstance(declaration, nodes.Table):
            expansion.declarations += expander.blocks.get(declaration, [])
        else:
            expansion.declarations.append(declaration)
    materials = Lookup(_materials(expansion.declarations))
    for specification in specifications:
        expansion.declarations += rules_of(specification, qualities, materials, unread, findings)
        expansion.readings.append(understood.of_specification(specification))
    made = [each for each in expansion.declarations if isinstance(each, nodes.Block)]
    products, mixes = (
        Lookup(each.name.text for each in made if each.kind == kind) for kind in ("product", "mix")
    )
    for table in (each for each in tables if each.kind == "recipes"):
        with findings:
            recipes = Recipes(table, opener, vocabulary, arithmetic, products)
            expansion.declarations += recipes.blocks(mixes)
            expansion.readings.append(understood.of_recipes(recipes))
    return expansion


def _materials(declarations: Sequence[nodes.Declaration]) -> Iterator[str]:
    for block in declarations:
        if isinstance(block, nodes.Block) and block.kind in ("source", "stream", "mix", "scores"):
            yield block.name.text
            groups = [
                item for item in block.items if isinstance(item, nodes.Field) and item.key.text == "group"
            ]
            yield from (name.text for item in groups for name in item.values if isinstance(name, nodes.Name))


def _follows_from_unread(kind: str, found: Diagnostic) -> bool:
    if kind != "products" and found.code == Code.UNMATCHED and "no quality or source" in found.message:
        return True
    if kind == "scores":
        return found.code == Code.MISSING_SCORE
    in_block = not (found.span and found.span.in_table)
    if found.code == Code.UNKNOWN_NAME:
        return found.message.startswith("there is no") and kind[:-1] in found.message.partition("`")[0]
    if kind == "products":
        lacks_products = found.message.startswith(("nothing follows", "this table holds no recipe"))
        return lacks_products or found.code in (Code.EMPTY_MODEL, Code.FREE_AMOUNT)
    return found.code == Code.UNREACHABLE_PRODUCT or (
        in_block and found.code in (Code.MISSING_PRICE, Code.MISSING_SCORE)
    )
