"""One table of sources, scores, products, places or lanes: its rows, and whose each is."""

from collections.abc import Collection
from typing import NamedTuple

from teablend_dsl.diagnostics import Code, Mistake
from teablend_dsl.syntax import nodes
from teablend_dsl.tables.cells import as_text
from teablend_dsl.tables.columns.layout import HeaderSense, Layout
from teablend_dsl.tables.columns.meanings import ID, NAME, PLACE, Meaning, Meanings, Role, Vocabulary
from teablend_dsl.tables.grid.header_row import HeaderRow, find_header
from teablend_dsl.tables.grid.opening import Opener
from teablend_dsl.tables.grid.reader import Arithmetic, Reader
from teablend_dsl.tables.grid.rules import Rules, folded
from teablend_dsl.tables.kinds.totals import data_rows, name_in


class Entry(NamedTuple):
    row: int
    name: nodes.Name
    code: str | None
    place: str | None = None
    """Folded. None if the table has no such column."""


class Listing:
    def __init__(
        self,
        table: nodes.Table,
        opener: Opener,
        vocabulary: Vocabulary,
        arithmetic: Arithmetic,
        declared: Collection[str],
    ) -> None:
        """`declared` holds the names that the model has blocks for."""
        self.table, self.is_library, findings = table, table.kind == "scores", opener.findings
        self.kind = "source" if self.is_library else table.kind.removesuffix("s")
        rules, meanings = Rules(table), Meanings(self.kind, vocabulary, self.is_library)
        sense = HeaderSense(meanings, rules.named_headers())
        grid = opener.grid(table, rules, sense)
        usual = {"source": ["price", *vocabulary.qualities[:1]], "product": ["demand"], "market": []}
        examples = (
            ["from", "to", "cost"] if self.kind == "lane" else ["name", *usual.get(self.kind, ["capacity"])]
        )
        header = HeaderRow(grid, find_header(grid, sense, examples))
        self.reader = reader = Reader(header, rules, arithmetic, vocabulary.currency, findings)
        self.layout = layout = Layout(reader, meanings, vocabulary)
        if (Meaning(Role.QUALITY) in layout.formulas) != (Meaning(Role.VALUE) in layout.formulas):
            hint = 'Name both: `{ quality = "Analyte", value = "Result" }`.'
            raise Mistake(Code.TABLE_SHAPE, table.path.span, "a long table needs `quality` and `value`", hint)
        filled = [
            row
            for row in range(header.first_row, len(grid.rows))
            if any(each != "" for each in grid.rows[row])
        ]
        kept, errors = [row for row in filled if reader.keeps(row)], findings.errors
        # A library's other rows are never read, so its totals and notes do no harm.
        self.rows = kept if self.is_library else data_rows(layout, kept, declared)
        self.skipped = {
            "by `where`": len(filled) - len(kept),
            "as totals or notes": len(kept) - len(self.rows),
        }
        if filled and not kept:
            raise reader.keeps_nothing(filled)
        if not self.rows and findings.errors > errors:
            raise Mistake
        if not self.rows:
            span = header.span(layout.columns(NAME)[0])
            findings.warn(Code.NO_EFFECT, span, "no row under this header was read", "Check the file.")
        numeric = [
            each for meaning in layout.formulas if not meaning.holds_words for each in layout.columns(meaning)
        ]
        reader.spell_by(self.rows, [*numeric, *layout.likely_prices()])
        self.readings = self._readings(rules.repeats is not None)
        """By the first row that is about each thing: all the rows that are."""

    def _readings(self, has_repeats: bool) -> dict[int, list[int]]:
        layout, grid = self.layout, self.reader.grid
        columns = [
            column
            for meaning in (NAME, ID, PLACE, Meaning(Role.PRODUCT), Meaning(Role.QUALITY))
            for column in layout.columns(meaning)
        ]
        if not has_repeats:
            # Two lots may be alike in all that is read, and there is still twice as much.
            has_amount = any(meaning.key in ("supply", "demand") for meaning in layout.formulas)
            columns = list(layout.header.texts) if has_amount else layout.columns()
        found: dict[tuple[str, ...], list[int]] = {}
        for row in self.rows:
            texts = (as_text(grid.at(row, each)) for each in columns)
            found.setdefault(tuple(map(folded, texts) if has_repeats else texts), []).append(row)
        return {rows[0]: rows if has_repeats else rows[:1] for rows in found.values()}

    def entries(self) -> list[Entry]:
        grid, names, codes = self.reader.grid, self.layout.columns(NAME), self.layout.columns(ID)
        places = self.layout.columns(PLACE)
        return [
            Entry(
                row,
                nodes.Name(name_in(grid, row, names), grid.span(row, names[0])),
                folded(as_text(grid.at(row, codes[0]))) or None if codes else None,
                folded(as_text(grid.at(row, places[0]))) if places else None,
            )
            for row in self.readings
        ]

    def qualities(self) -> set[str]:
        """Those that it has a column for, or in a long table a row."""
        layout = self.layout
        found = set(layout.formulas)
        for column in layout.columns(Meaning(Role.QUALITY)):
            for text in {as_text(self.reader.grid.at(row, column)) for row in self.rows}:
                found |= layout.meanings.of(text)[0]
        return {meaning.key for meaning in found if meaning.role is Role.SCORE}
