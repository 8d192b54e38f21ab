"""Each row of a table as the block that would state the same."""

import re
from collections.abc import Iterator, Sequence

from teablend_dsl.diagnostics import Code, Findings, Mistake, Span
from teablend_dsl.syntax import nodes
from teablend_dsl.tables.cells import Broken, Grid, as_text
from teablend_dsl.tables.headers import WORD_FIELDS, Layout, Meaning
from teablend_dsl.tables.spelling import Speller, broken

_LISTED = re.compile(r'\s*(?:["“]([^"”]*)["”]|(.+?))\s*(?:[,;|→]|[-–=]?>|$)')
_RANGED = ("supply", "demand")


def holds_words(meaning: Meaning) -> bool:
    return meaning.role == "field" and meaning.key in WORD_FIELDS


class RowReader:
    def __init__(
        self, grid: Grid, layout: Layout, speller: Speller, periods: Sequence[str], findings: Findings
    ) -> None:
        self._grid, self._layout, self._speller, self._periods, self._findings = (
            grid,
            layout,
            speller,
            periods,
            findings,
        )

    def block(self, kind: str, row: int, blank_cells: dict[tuple[str, str], Span]) -> nodes.Block:
        grid, names = self._grid, self._layout.names
        name = nodes.Name(as_text(grid.at(row, names)), grid.span(row, names))
        values: dict[Meaning, tuple[nodes.Expr, ...]] = {}
        for meaning, columns in self._layout.columns.items():
            span = grid.span(row, next(iter(columns.values())))
            found: tuple[nodes.Expr, ...] = (nodes.Invalid(span),)
            with self._findings:
                found = (
                    self._words(meaning, row, columns[None])
                    if holds_words(meaning)
                    else self._number(meaning, row, columns)
                )
            if found:
                values[meaning] = found
            elif kind != "product":
                blank_cells.setdefault((name.text, meaning.key), span)
        return nodes.Block(kind, name, tuple(self._items(values)))

    def _words(self, meaning: Meaning, row: int, column: int) -> tuple[nodes.Expr, ...]:
        cell, span = self._grid.at(row, column), self._grid.span(row, column)
        if isinstance(cell, Broken):
            raise broken(cell, span)
        text = as_text(cell)
        if re.fullmatch(r"#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)", text):
            raise Mistake(
                Code.BAD_CELL, span, f"this cell is the error {text}", "Mend the formula, or type the value."
            )
        words = (
            [text]
            if meaning.key in ("enters", "product")
            else [match[1] or match[2] for match in _LISTED.finditer(text)]
        )
        return tuple(nodes.Name(word, span) for word in words if word)

    def _number(self, meaning: Meaning, row: int, columns: dict[int | None, int]) -> tuple[nodes.Expr, ...]:
        ranged = meaning.role == "field" and meaning.key in _RANGED
        cells = {period: self._speller.value(row, column, ranged) for period, column in columns.items()}
        plain = cells.pop(None, None)
        if not (first := next(filter(None, cells.values()), None)):
            return (plain,) if plain else ()
        items = []
        for period, name in enumerate(self._periods):
            item = (
                cells.get(period)
                or plain
                or (nodes.Between(None, None, first.span) if ranged and period in cells else None)
            )
            if not item:
                span = (
                    self._grid.span(row, columns[period])
                    if period in columns
                    else first.span._replace(line=self._layout.header + 1)
                )
                hint = "Give it a value in every period, or add a plain column for the periods without one."
                self._findings.error(
                    Code.LIST_LENGTH, span, f"`{meaning.key}` has no value for `{name}`", hint
                )
            items.append(item or nodes.Invalid(first.span))
        return (
            nodes.Invalid(first.span)
            if nodes.Invalid in map(type, items)
            else nodes.Listed(tuple(items), first.span),
        )

    def _items(self, values: dict[Meaning, tuple[nodes.Expr, ...]]) -> Iterator[nodes.Item]:
        scores, storage = [], []
        product = values.pop(Meaning("field", "product"), (None,))[0]
        for meaning, found in values.items():
            role, value, span = meaning.role, found[0], found[0].span
            key = nodes.Name(meaning.key, span)
            if role == "score":
                scores.append(nodes.Score(key, value))
            elif role == "storage":
                storage.append(nodes.Field(key, found, None, span))
            elif role == "field":
                header = span._replace(line=self._layout.header + 1)
                yield nodes.Field(
                    key,
                    found,
                    nodes.Scope(nodes.Name(meaning.product, header)) if meaning.product else None,
                    span,
                )
            elif role == "target":
                weight = values.get(meaning._replace(role="weight"), (None,))[0]
                yield nodes.Target(key._replace(text="target"), key, value, weight, span)
            elif role in ("min", "max"):
                yield nodes.Limit(
                    key._replace(text="limit"),
                    None,
                    False,
                    (key, value),
                    (">=" if role == "min" else "<=",),
                    span,
                )
            elif role == "range_max" or (
                role == "range_min" and meaning._replace(role="range_max") not in values
            ):
                low, high = (
                    values.get(meaning._replace(role=end), (None,))[0] for end in ("range_min", "range_max")
                )
                yield nodes.Field(key, (nodes.Between(low, high, span),), None, span)
        if scores and not isinstance(product, nodes.Invalid):
            scope = nodes.Scope(product) if isinstance(product, nodes.Name) else None
            yield nodes.Scores(scores[0].quality._replace(text="scores"), scope, tuple(scores))
        if storage:
            yield nodes.Storage(storage[0].key._replace(text="storage"), tuple(storage))
