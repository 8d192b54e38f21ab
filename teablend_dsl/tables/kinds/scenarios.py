"""Reads `scenarios from`: a row for each, with its chance and each `let` or field that it sets."""

import re
from collections.abc import Sequence

from teablend_dsl.diagnostics import Code, Mistake, Span
from teablend_dsl.syntax import nodes
from teablend_dsl.syntax.builder import hundredths
from teablend_dsl.tables.cells import Cell, as_text
from teablend_dsl.tables.columns.header_units import in_unit
from teablend_dsl.tables.grid import spelling
from teablend_dsl.tables.grid.header_row import HeaderRow, find_header
from teablend_dsl.tables.grid.headings import heading, key
from teablend_dsl.tables.grid.opening import Opener
from teablend_dsl.tables.grid.reader import Arithmetic, Formula, Reader
from teablend_dsl.tables.grid.rules import Rules
from teablend_dsl.tables.kinds.requirements import Lookup
from teablend_dsl.tables.kinds.totals import plain_rows

_NAMES = ("name", "scenario", "scenarios", "future", "case")
_CHANCES = ("chance", "probability", "prob", "likelihood")
_FIELD_IN_WORDS = re.compile(r"(.+?)[ _.](price|supply|demand|cost|capacity|yield)", re.IGNORECASE)


class ScenarioTable:
    def __init__(self, table: nodes.Table, opener: Opener, arithmetic: Arithmetic, currency: str) -> None:
        self._rules, self._findings, self._lets = Rules(table), opener.findings, Lookup(arithmetic.lets)
        grid = opener.grid(table, self._rules, self._sense)
        header = self._header = HeaderRow(grid, find_header(grid, self._sense, ["name", "chance"]))
        self.reader = reader = Reader(header, self._rules, arithmetic, currency, opener.findings)
        filled, self.rows = plain_rows(header, reader, self._findings)
        self.skipped = {"by `where`": len(filled) - len(self.rows)}
        if filled and not self.rows and self._rules.filters:
            raise reader.keeps_nothing(filled)
        if not self.rows:
            raise Mistake(
                Code.TABLE_SHAPE, Span(grid.origin), "this table holds no scenario", "Add a row for each."
            )
        self.columns: dict[int, str] = {}
        self._formulas = self._layout()

    def _sense(self, row: Sequence[Cell]) -> int:
        named = set(map(key, self._rules.named_headers()))
        texts = [
            heading(cell).bare
            for cell in row
            if isinstance(cell, str) and cell and not spelling.is_number(cell)
        ]
        return sum(
            bool(key(text) in (*_NAMES, *_CHANCES, *named) or self._lets.find(text) or _is_field(text))
            for text in texts
        )

    def _layout(self) -> dict[nodes.Name, Formula]:
        """By what each sets. A header that is no `let` or field is left for the checker to refuse."""
        header, reader = self._header, self.reader
        found = {
            rule.field[0]._replace(text=".".join(each.text for each in rule.field)): reader.formula(
                rule.value
            )
            for rule in self._rules.assignments
        }
        taken = {column for each in found.values() for column in each.columns.values()} | reader.filtered_by
        taken |= {column for name in self._rules.ignoring for column in header.matches(name.text)}
        for column, text in ((each, text) for each, text in header.texts.items() if each not in taken):
            meant, is_named = self._meant(text), any(each.text == "name" for each in found)
            if (
                not is_named
                and column == min(header.texts)
                and not header.headed(_NAMES)
                and header.holds_words(column)
            ):
                meant = "name"
            if meant not in ("name", "chance") and not self._lets.find(meant) and not _is_field(meant):
                if header.holds_words(column):
                    continue  # a remark
                meant = meant or header.label(column)
            found[nodes.Name(meant, header.span(column))] = reader.column(column)
        self.columns = {column: name.text for name, each in found.items() for column in each.columns.values()}
        return found

    def _meant(self, text: str) -> str:
        bare = heading(text).bare
        if let := self._lets.find(text) or self._lets.find(bare):
            return let
        if key(bare) in (*_NAMES, *_CHANCES):
            return "name" if key(bare) in _NAMES else "chance"
        spelt = _FIELD_IN_WORDS.fullmatch(bare)
        return f"{spelt[1]}.{spelt[2].lower()}" if spelt else bare

    def declarations(self) -> list[nodes.Scenario]:
        grid, formulas = (
            self.reader.grid,
            {each: found for each, found in self._formulas.items() if each.text != "name"},
        )
        names = [
            column
            for each, found in self._formulas.items()
            if each.text == "name"
            for column in found.columns.values()
        ]
        if not names:
            hint = "Add a column `name`, or say which it is: `{ name = Year }`."
            raise Mistake(
                Code.TABLE_SHAPE,
                self._header.span(min(self._header.texts)),
                "these scenarios have no names",
                hint,
            )
        self.reader.spell_by(
            self.rows, [column for each in formulas.values() for column in each.columns.values()]
        )
        found = []
        for row in self.rows:
            name = nodes.Name(
                " ".join(as_text(grid.at(row, each)) for each in names).strip(), grid.span(row, names[0])
            )
            if name.text.casefold() in ("total", "sum"):
                self.skipped["as a total"] = 1
                continue
            changes = (self._change(target, formula, row) for target, formula in formulas.items())
            found.append(nodes.Scenario(name, tuple(filter(None, changes))))
        return found

    def _change(self, target: nodes.Name, formula: Formula, row: int) -> nodes.Change | None:
        """An empty cell leaves the base as it is."""
        value = self.reader.result(
            formula, row, ranged=target.text.endswith((".supply", ".demand", ".share"))
        )
        if isinstance(value, nodes.Unreadable):
            spelling.report(value, self._findings)
            return None
        if value and formula.sole_column is not None:
            unit = _unit_in(self._header.texts[formula.sole_column], target.text)
            if unit == "%" and isinstance(value, nodes.Number) and not (value.percent or value.unit):
                value = value._replace(value=hundredths(value.value), percent=True)
            value = in_unit(value, unit) if unit else value
        return value and nodes.Change(target, nodes.Field(target, (value,), None, value.span))


def _is_field(text: str) -> bool:
    return bool(re.fullmatch(r".*\S\.[^\W\d][\w.]*", text))


def _unit_in(header: str, target: str) -> str:
    found = heading(header)
    is_price = target.endswith(("price", "cost", ".surplus")) or bool(found.currency)
    return "/" * (is_price and found.unit.is_amount) + found.unit.name if found.unit else ""
