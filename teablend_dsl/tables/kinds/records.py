"""Reads the joined rows of all tables of sources and products into blocks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain

from teablend_dsl.diagnostics import Code, Findings, Span
from teablend_dsl.diagnostics.phrases import ticked
from teablend_dsl.language.schema import PLACES
from teablend_dsl.plant.readings import TableReading
from teablend_dsl.syntax import nodes
from teablend_dsl.tables.columns.header_units import HeaderUnits
from teablend_dsl.tables.columns.meanings import PRICE, Vocabulary
from teablend_dsl.tables.columns.unread import report_unread
from teablend_dsl.tables.grid.headings import heading
from teablend_dsl.tables.kinds import understood
from teablend_dsl.tables.kinds.joins import Record, join, warn_unscored
from teablend_dsl.tables.kinds.lanes import lanes_in
from teablend_dsl.tables.kinds.listing import Listing
from teablend_dsl.tables.kinds.rows import RowReader


@dataclass
class Expansion:
    declarations: list[nodes.Declaration] = field(default_factory=list)
    qualities: list[nodes.Name] = field(default_factory=list)
    """Those that a specification names and the sources have, with no `quality` line."""
    blank_cells: dict[tuple[str, str], Span] = field(default_factory=dict)
    """By the name of their row, and their field or quality."""
    currencies: list[nodes.Name] = field(default_factory=list)
    unconverted: list[nodes.Name] = field(default_factory=list)
    """For a formula: the unit of its columns."""
    readings: list[TableReading] = field(default_factory=list)
    made: list[nodes.Made] = field(default_factory=list)


class Expander:
    def __init__(
        self,
        listings: Sequence[Listing],
        blocks: Sequence[nodes.Block],
        vocabulary: Vocabulary,
        findings: Findings,
    ) -> None:
        self._findings, self._vocabulary, self.expansion = findings, vocabulary, Expansion()
        self.blocks: dict[nodes.Table, list[nodes.Block]] = {}
        self._own_items = {
            nodes.loose(block.name.text): block.items for block in blocks if block.kind == "source"
        }
        records: list[Record] = []
        for kind in ("source", "product", *PLACES):
            of_kind = [listing for listing in listings if listing.kind == kind]
            records += join(of_kind, [block for block in blocks if block.kind == kind])
        used: dict[Listing, list[tuple[Record, int]]] = {listing: [] for listing in listings}
        for record in records:
            for listing, row in record.rows:
                used[listing].append((record, row))
        items: dict[Record, list[nodes.Item]] = {record: [] for record in records}
        for listing in sorted(listings, key=lambda each: each.is_library):
            if listing.kind == "lane":
                self._read_lanes(listing)
                continue
            self._guess_price(listing, [record for record, _ in used[listing]])
            self._read(listing, used[listing], items)
        libraries = [listing for listing in listings if listing.is_library]
        for record, found in items.items():
            self._add_block(record, found, libraries)

    def _add_block(self, record: Record, items: list[nodes.Item], libraries: list[Listing]) -> None:
        if record.home or record.rows:
            table = (record.home or record.rows[0][0]).table
            block = nodes.Block(record.home.kind if record.home else "scores", record.name, tuple(items))
            self.blocks.setdefault(table, []).append(block)
        own = self._own_items.get(nodes.loose(record.name.text))
        is_source = record.home.kind == "source" if record.home else own is not None
        in_library = any(listing.is_library for listing, _ in record.rows)
        if libraries and is_source and not in_library and not any(scored_in([*items, *(own or ())])):
            warn_unscored(record.name, libraries, self._findings)

    def _guess_price(self, listing: Listing, records: Sequence[Record]) -> None:
        layout = listing.layout
        if listing.kind != "source" or any(map(self._has_price, records)) or not records:
            return
        likely = layout.likely_prices()
        texts = [layout.header.texts[column] for column in likely]
        if len(likely) == 1:
            layout.formulas[PRICE] = {None: listing.reader.column(likely[0])}
            hint = f'To settle it, add `{{ price = "{texts[0]}" }}` after the table\'s line.'
            self._findings.note(
                Code.READ_AS, layout.header.span(likely[0]), f"`{texts[0]}` was read as the price", hint
            )
        elif not listing.is_library and not any(
            each.layout.likely_prices()
            for record in records
            for each, _ in record.rows
            if each is not listing
        ):
            message = (
                f"{ticked(texts, 'or')} could be the price"
                if likely
                else "no column of this table is the price"
            )
            hint = (
                f'Name it after the table\'s line: `{{ price = "{texts[0] if texts else "Header"}" }}`. '
                f"{layout.header.listed()}"
            )
            if all(len(record.rows) == 1 or record.home is listing for record in records):
                self._findings.error(
                    Code.MISSING_PRICE, layout.header.span([*likely, *layout.header.texts][0]), message, hint
                )
                self._findings.muted.append(lambda found: found.message.endswith("has no price"))

    def _has_price(self, record: Record) -> bool:
        own = self._own_items.get(nodes.loose(record.name.text), ())
        in_table = (meaning.key for listing, _ in record.rows for meaning in listing.layout.formulas)
        return any(item.key.text == "price" for item in own) or "price" in in_table

    def _read(
        self, listing: Listing, used: list[tuple[Record, int]], items: dict[Record, list[nodes.Item]]
    ) -> None:
        reader = self._reader(listing, rows := sorted({row for _, row in used}))
        for record, row in used:
            found, blanks = reader.items(listing.readings[row])
            earlier = chain(items[record], self._own_items.get(nodes.loose(record.name.text), ()))
            has_note = any(map(_is_plain_note, earlier)) if any(map(_is_plain_note, found)) else False
            items[record] += [item for item in found if not (has_note and _is_plain_note(item))]
            for what, span in blanks.items():
                self.expansion.blank_cells.setdefault((record.name.text, what), span)
        self._sum_up(listing, rows)

    def _read_lanes(self, listing: Listing) -> None:
        reader, found = (
            self._reader(listing, rows := list(listing.readings)),
            self.blocks.setdefault(listing.table, []),
        )
        for entry in listing.entries():
            found += lanes_in(listing, entry, reader.items(listing.readings[entry.row])[0])
        self._sum_up(listing, rows)

    def _reader(self, listing: Listing, rows: Sequence[int]) -> RowReader:
        units = HeaderUnits(listing.layout, rows)
        self.expansion.unconverted += units.left_as_they_stand()
        return RowReader(listing.layout, units, self._vocabulary.periods)

    def _sum_up(self, listing: Listing, rows: Sequence[int]) -> None:
        layout = listing.layout
        for column in (
            each for meaning in layout.formulas if meaning.field for each in layout.formulas[meaning].values()
        ):
            if column.sole_column is not None and (
                currency := heading(layout.header.texts[column.sole_column]).currency
            ):
                self.expansion.currencies.append(nodes.Name(currency, layout.header.span(column.sole_column)))
        report_unread(layout, self._vocabulary)
        self.expansion.readings.append(
            understood.of_listing(listing, sum(len(listing.readings[row]) for row in rows))
        )


def _is_plain_note(item: nodes.Item) -> bool:
    return item.key.text == "note" and isinstance(item, nodes.Field) and not item.at


def scored_in(items: Sequence[nodes.Item]) -> Iterator[nodes.Name]:
    for item in items:
        if isinstance(item, nodes.Scores) and item.key.text == "scores":
            yield from (score.quality for score in item.scores)
