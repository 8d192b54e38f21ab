"""Puts each table's rows in the place of the line that names it.

Specifications are opened first, since what they limit may be qualities that the model never declares. Then
the tables of sources and products are laid out and joined, and only the rows that the model uses are read.
"""

from collections.abc import Iterator, Sequence
from functools import partial

from teablend_dsl.diagnostics import Code, Diagnostic
from teablend_dsl.language.schema import PLACES
from teablend_dsl.syntax import nodes
from teablend_dsl.tables.columns.meanings import Vocabulary
from teablend_dsl.tables.grid.opening import Opener
from teablend_dsl.tables.grid.reader import Arithmetic
from teablend_dsl.tables.kinds import understood
from teablend_dsl.tables.kinds.listing import Listing
from teablend_dsl.tables.kinds.recipes import Recipes
from teablend_dsl.tables.kinds.records import Expander, Expansion, scored_in
from teablend_dsl.tables.kinds.requirements import Lookup, rules_of, undeclared
from teablend_dsl.tables.kinds.scenarios import ScenarioTable
from teablend_dsl.tables.kinds.specification import Specification


def expand_tables(
    declarations: Sequence[nodes.Declaration],
    vocabulary: Vocabulary,
    arithmetic: Arithmetic,
    opener: Opener,
) -> Expansion:
    tables, findings = _Tables(declarations, arithmetic, opener), opener.findings
    places = tables.listings(vocabulary, "sites", "depots", "markets")
    named = [block.name.text for block in tables.blocks if block.kind in PLACES]
    vocabulary = vocabulary._replace(
        places=[*named, *(each.name.text for one in places for each in one.entries())]
    )
    specifications = tables.specifications(vocabulary)
    candidates = undeclared(specifications, vocabulary.qualities)
    widened = vocabulary._replace(qualities=[*vocabulary.qualities, *candidates])
    listings = [*places, *tables.listings(widened, "sources", "products", "scores", "lanes")]
    expander = Expander(listings, tables.blocks, widened, findings)
    expansion = expander.expansion
    expansion.qualities = _scored(candidates, listings, tables.blocks)
    for each in declarations:
        expansion.declarations += expander.blocks.get(each, []) if isinstance(each, nodes.Table) else [each]
    qualities = Lookup([*vocabulary.qualities, *(name.text for name in expansion.qualities)])
    materials, unread = Lookup(_materials(expansion.declarations)), _unread_headers(listings)
    for specification in specifications:
        expansion.declarations += rules_of(specification, qualities, materials, unread, findings)
        expansion.readings.append(understood.of_specification(specification))
    tables.add_recipes(expansion, vocabulary)
    tables.add_scenarios(expansion, vocabulary)
    return expansion


class _Tables:
    """Opens a model's tables by kind. One that cannot be read is reported, and what follows is not."""

    def __init__(
        self, declarations: Sequence[nodes.Declaration], arithmetic: Arithmetic, opener: Opener
    ) -> None:
        self._tables = [each for each in declarations if isinstance(each, nodes.Table)]
        self.blocks = [each for each in declarations if isinstance(each, nodes.Block)]
        self._opener, self._arithmetic, self._findings = opener, arithmetic, opener.findings

    def _of_kind(self, *kinds: str) -> list[nodes.Table]:
        return [each for each in self._tables if each.kind in kinds]

    def specifications(self, vocabulary: Vocabulary) -> list[Specification]:
        found = []
        for table in self._of_kind("limits"):
            with self._findings:
                found.append(Specification(table, self._opener, self._arithmetic, vocabulary))
        if self._of_kind("limits") and not found:
            self._findings.muted.append(_is_of_unread_column)
        return found

    def listings(self, vocabulary: Vocabulary, *kinds: str) -> list[Listing]:
        found, declared = [], {block.name.text.casefold() for block in self.blocks}
        for table in self._of_kind(*kinds):
            with self._findings:
                found.append(Listing(table, self._opener, vocabulary, self._arithmetic, declared))
                continue
            self._findings.muted.append(partial(_follows_from_unread, table.kind))
        return found

    def add_scenarios(self, expansion: Expansion, vocabulary: Vocabulary) -> None:
        for table in self._of_kind("scenarios"):
            with self._findings:
                found = ScenarioTable(table, self._opener, self._arithmetic, vocabulary.currency)
                expansion.declarations += found.declarations()
                expansion.readings.append(understood.of_scenarios(found))
                continue
            self._findings.muted.append(lambda each: "with scenarios" in each.message)

    def add_recipes(self, expansion: Expansion, vocabulary: Vocabulary) -> None:
        blocks = [each for each in expansion.declarations if isinstance(each, nodes.Block)]
        products, mixes = (
            Lookup(each.name.text for each in blocks if each.kind == kind) for kind in ("product", "mix")
        )
        for table in self._of_kind("recipes", "made"):
            with self._findings:
                recipes = Recipes(table, self._opener, vocabulary, self._arithmetic, products)
                if table.kind == "made":
                    expansion.made.append(recipes.as_made(mixes))
                else:
                    expansion.declarations += recipes.blocks(mixes)
                expansion.readings.append(understood.of_recipes(recipes))


def _scored(
    candidates: dict[str, nodes.Name], listings: Sequence[Listing], blocks: Sequence[nodes.Block]
) -> list[nodes.Name]:
    """Those of the candidates that some source has a score for."""
    stated = Lookup(name.text for block in blocks for name in scored_in(block.items))
    scored = set[str]().union(*(listing.qualities() for listing in listings))
    return [name for text, name in candidates.items() if text in scored or stated.find(text)]


def _unread_headers(listings: Sequence[Listing]) -> list[str]:
    layouts = (each.layout for each in listings if each.kind == "source")
    return [layout.header.texts[column] for layout in layouts for column in layout.unread]


def _is_of_unread_column(found: Diagnostic) -> bool:
    return found.code in (Code.UNKNOWN_COLUMN, Code.UNREAD_RULE) and found.severity != "error"


def _materials(declarations: Sequence[nodes.Declaration]) -> Iterator[str]:
    for block in declarations:
        if isinstance(block, nodes.Block) and block.kind in ("source", "stream", "mix", "scores"):
            yield block.name.text
            groups = [
                item for item in block.items if isinstance(item, nodes.Field) and item.key.text == "group"
            ]
            yield from (name.text for item in groups for name in item.values if isinstance(name, nodes.Name))


def _follows_from_unread(kind: str, found: Diagnostic) -> bool:
    if kind[:-1] in (*PLACES, "lane"):
        return found.code == Code.NO_WAY or found.message.startswith(
            ("there is no place", "there is no site")
        )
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
