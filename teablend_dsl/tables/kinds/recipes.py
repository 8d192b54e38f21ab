"""Reads `recipes from` and `made from`: a row for each ingredient of each product, or a column for each."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from teablend_dsl.diagnostics import Code, Mistake
from teablend_dsl.diagnostics.phrases import ticked
from teablend_dsl.plant.past import PLAN_SHEET
from teablend_dsl.plant.units import PERCENT
from teablend_dsl.syntax import nodes
from teablend_dsl.tables.cells import MERGED, Cell, as_text
from teablend_dsl.tables.columns.header_units import in_unit
from teablend_dsl.tables.columns.meanings import Vocabulary
from teablend_dsl.tables.grid import spelling
from teablend_dsl.tables.grid.header_row import HeaderRow, find_header
from teablend_dsl.tables.grid.headings import amount_in, heading, key
from teablend_dsl.tables.grid.opening import Opener
from teablend_dsl.tables.grid.reader import Arithmetic, Reader
from teablend_dsl.tables.grid.rules import Rules
from teablend_dsl.tables.kinds.requirements import Lookup
from teablend_dsl.tables.kinds.totals import plain_rows

_HEADERS = {
    "source": ("source", "ingredient", "material", "rawmaterial", "name"),
    "product": ("product", "blend", "feed"),
    "period": ("period",),
    "share": ("share",),
    "used": ("used", "use", "amount"),
}
_TOTALS = ("total", "totals", "sum")
_SHAPES = "Give it the columns `source`, `product` and `share` or `used`; or a column for each product."


class _Part(NamedTuple):
    source: nodes.Name
    period: nodes.Name | None
    value: nodes.Expr


class Recipes:
    def __init__(
        self,
        table: nodes.Table,
        opener: Opener,
        vocabulary: Vocabulary,
        arithmetic: Arithmetic,
        products: Lookup,
    ) -> None:
        self._rules, self._products, self._findings = Rules(table), products, opener.findings
        self._periods, self._path, self.kind = vocabulary.periods, table.path, table.kind
        self._assigned = {
            " ".join(word.text for word in rule.field): rule for rule in self._rules.assignments
        }
        grid = opener.grid(table, self._rules, self._sense)
        self._header = header = HeaderRow(
            grid, find_header(grid, self._sense, ["source", "product", "share"])
        )
        self.reader = reader = Reader(header, self._rules, arithmetic, vocabulary.currency, opener.findings)
        self._ignored = {column for name in self._rules.ignoring for column in header.matches(name.text)}
        self.columns: dict[int, str] = {}
        filled, self.rows = plain_rows(header, reader, self._findings)
        self.skipped = {"by `where`": len(filled) - len(self.rows)}
        if filled and not self.rows:
            raise reader.keeps_nothing(filled) if self._rules.filters else Mistake()
        for field, rule in self._assigned.items():
            if field not in _HEADERS and not products.find(field):
                message, hint = (
                    f"a table of recipes has no `{field}`",
                    f"It takes {ticked(_HEADERS)}, or a product.",
                )
                raise Mistake(Code.UNKNOWN_FIELD, rule.field[0].span, message, hint)

    def _sense(self, row: Sequence[Cell]) -> int:
        texts = [cell for cell in row if isinstance(cell, str) and cell]
        keys, named = {key(heading(text).bare) for text in texts}, set(map(key, self._rules.named_headers()))
        known = sum(not keys.isdisjoint(words) for words in _HEADERS.values()) + len(
            named & {*keys, *map(key, texts)}
        )
        if known > 1 and (named or not keys.isdisjoint((*_HEADERS["share"], *_HEADERS["used"]))):
            return known + 2
        if any(map(spelling.is_number, row)):
            return 0
        return sum(bool(self._products.find(text)) for text in texts) + len(named & keys)

    def _column(self, field: str) -> int | None:
        named = self._assigned[field].value if field in self._assigned else None
        if isinstance(named, nodes.Name | nodes.Column):
            column: int | None = self._header.require(named)
        elif named:
            raise Mistake(
                Code.WRONG_VALUE, named.span, f"`{field}` takes no formula here", "Name one column."
            )
        else:
            headed = (each for word in _HEADERS.get(field, ()) for each in self._header.headed([word]))
            column = next((each for each in headed if each not in self._ignored), None)
        if column is not None:
            self.columns[column] = field
        return column

    def _name(self, row: int, column: int) -> nodes.Name:
        # The mark that keeps a written name from being run as a formula is no part of it.
        text = re.sub(r"^'(?=\s*[-+=@])", "", as_text(self._header.grid.at(row, column)))
        return nodes.Name(text, self._header.grid.span(row, column))

    def blocks(self, mixes: Lookup) -> Iterator[nodes.Block]:
        for name, parts in self._by_blend(mixes).items():
            if not mixes.find(name):
                span = parts[0].source.span
                current = nodes.Scores(nodes.Name("current", span), None, tuple(self._over_periods(parts)))
                yield nodes.Block("rules", nodes.Name(name, span), (current,))

    def as_made(self, mixes: Lookup) -> nodes.Made:
        if self._periods:
            message = "`made from` is for a model with one period"
            raise Mistake(
                Code.FIELDS_DISAGREE, self._path.span, message, "Take it off the demands and supplies."
            )
        for name in (each for each in self._rules.products if not self._products.find(each.text)):
            raise Mistake(
                Code.UNKNOWN_NAME, name.span, f"there is no product `{name.text}`", "Check the name."
            )
        found = self._by_blend(mixes) if self.rows else {}
        return nodes.Made(
            self._path.span, {name: list(self._over_periods(each)) for name, each in found.items()}
        )

    def _by_blend(self, mixes: Lookup) -> dict[str, list[_Part]]:
        found: dict[str, list[_Part]] = {}
        strangers: list[nodes.Name] = []
        wanted = {nodes.loose(each.text) for each in self._rules.products}
        for product, part in self._parts():
            if name := self._products.find(product.text):
                if not wanted or nodes.loose(name) in wanted:
                    found.setdefault(name, []).append(part)
            elif name := mixes.find(product.text):
                found.setdefault(name, []).append(part)
            elif not wanted:
                strangers.append(product)
        # It may well be that nothing has been made yet.
        if all(map(mixes.find, found)) and (self.kind == "recipes" or strangers):
            message = "this table holds no recipe of a product of the model"
            raise Mistake(Code.TABLE_SHAPE, self._path.span, message, f"{_SHAPES} {self._header.listed()}")
        # A plan's names were not typed, so one that is gone is no slip.
        if strangers and self._header.grid.origin.sheet != PLAN_SHEET:
            message = (
                f"the model has no product {ticked(dict.fromkeys(each.text for each in strangers), 'or')}"
            )
            self._findings.warn(
                Code.UNMATCHED, strangers[0].span, message, "That was passed over. Check the spelling."
            )
        return found

    def _parts(self) -> Iterator[tuple[nodes.Name, _Part]]:
        header, sources, periods = self._header, self._column("source"), self._column("period")
        owners = self._column("product")
        if sources is None:
            free = sorted(set(header.texts).difference(self.columns))
            sources = next(filter(header.holds_words, free), free[0] if free else 0)
            self.columns[sources] = "source"
        columns = self._value_columns(is_long=owners is not None or len(self._rules.products) == 1)
        self.reader.spell_by(self.rows, list(columns))
        for column, product in columns.items():
            parts: dict[tuple[str, str], list[tuple[nodes.Name, _Part]]] = {}
            for row in self.rows:
                # A product's name may stand in its first row alone.
                if owners is not None and header.grid.at(row, owners) not in ("", MERGED):
                    product = self._name(row, owners)
                source, value = self._name(row, sources), self.reader.value(row, column)
                if key(source.text or (product.text if product else "")).rstrip(":") in _TOTALS:
                    continue
                if value is None:
                    self._note_empty(source, row, column)
                    continue
                if isinstance(value, nodes.Unreadable):
                    spelling.report(value, self._findings)
                    value = nodes.Invalid(value.span)
                if not (source.text and product):
                    hint = "Fill it in, or leave the row out with `range`."
                    raise Mistake(
                        Code.TABLE_SHAPE, value.span, "this amount has no source, or no product", hint
                    )
                period = None if periods is None else self._name(row, periods)
                parts.setdefault((product.text, period.text if period else ""), []).append(
                    (product, _Part(source, period, value))
                )
            for recipe in parts.values():
                yield from self._in_their_unit(recipe, column)

    def _note_empty(self, source: nodes.Name, row: int, column: int) -> None:
        """With a column for each product, an empty cell is usual. In a list of what was used, it is a gap."""
        if self.kind == "made" and source.text and self.columns[column] == "used":
            message, span = f"the amount of `{source.text}` is empty", self._header.grid.span(row, column)
            self._findings.warn(
                Code.UNMATCHED, span, message, "It counts as not used. Fill it in, or write 0."
            )

    def _value_columns(self, is_long: bool) -> dict[int, nodes.Name | None]:
        """Each with the product that it is for, unless its rows say that."""
        header = self._header
        wants_amounts = "used" in self._assigned or self.kind == "made"
        for field in ("used", "share") if wants_amounts else ("share", "used"):
            if is_long and (column := self._column(field)) is not None:
                return {column: next(iter(self._rules.products), None)}
        columns: dict[int, nodes.Name | None] = {}
        for field, rule in self._assigned.items():
            if field not in _HEADERS and (column := self._column(field)) is not None:
                columns[column] = nodes.Name(field, rule.field[0].span)
        for column, text in header.texts.items():
            if column not in {
                *self.columns,
                *self._ignored,
                *self.reader.filtered_by,
            } and not header.holds_words(column):
                self.columns[column], columns[column] = "recipe", nodes.Name(text, header.span(column))
        return columns

    def _in_their_unit(
        self, recipe: list[tuple[nodes.Name, _Part]], column: int
    ) -> Iterator[tuple[nodes.Name, _Part]]:
        """Bare shares are fractions or per cent, and their sum tells which. History needs true amounts."""
        unit = heading(self._header.texts[column]).unit
        if unit is None and self.columns[column] == "used":
            unit = amount_in(self._header.texts[column], after_per=False)
        is_share = self.columns[column] == "share" or unit == PERCENT
        whole = sum(part.value.value for _, part in recipe if isinstance(part.value, nodes.Number))
        for product, part in recipe:
            value = part.value
            if is_share and isinstance(value, nodes.Number) and not value.percent:
                value = nodes.Number(value.value / (100 if whole > 10 else 1), True, value.span)
            elif self.kind == "made" and unit and unit.is_amount:
                value = in_unit(value, unit.name)
            yield product, part._replace(value=value)

    def _over_periods(self, parts: list[_Part]) -> Iterator[nodes.Score]:
        named = {key(part.period.text): part.period for part in parts if part.period}
        periods = [key(name) for name in self._periods]
        if len(named) <= 1:
            yield from (nodes.Score(part.source, part.value) for part in parts)
            return
        # Last week's plan began a period earlier than this one.
        if self._header.grid.origin.sheet == PLAN_SHEET and not named.keys().isdisjoint(periods):
            named = {text: period for text, period in named.items() if text in periods}
            parts = [part for part in parts if part.period and key(part.period.text) in named]
        for name in (period for text, period in named.items() if text not in periods):
            hint = f'Keep one period of the table, as in `{{ where "Period" == "{name.text}" }}`.'
            raise Mistake(Code.UNMATCHED, name.span, f"the model has no period `{name.text}`", hint)
        by_source: dict[str, dict[str, _Part]] = {}
        for part in parts:
            assert part.period
            if (
                first := by_source.setdefault(part.source.text, {}).setdefault(key(part.period.text), part)
            ) is not part:
                message = f"`{part.source.text}` stands twice in one recipe"
                raise Mistake(Code.REPEATED_FIELD, part.source.span, message, "Keep one.", first.source.span)
        for found in by_source.values():
            first = next(iter(found.values()))
            none = nodes.Number(
                0.0, isinstance(first.value, nodes.Number) and first.value.percent, first.value.span
            )
            values = tuple(found[period].value if period in found else none for period in periods)
            yield nodes.Score(first.source, nodes.Listed(values, first.value.span))
