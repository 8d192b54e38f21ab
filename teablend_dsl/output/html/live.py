"""A table's cells in a form that the page can work out for a mix of two plans.

Between two corners of the frontier, every amount moves in a straight line. A figure is such an amount, with
its value in each solved plan. A cell is a fixed text, or a format with one figure or the ratio of two. So the
page only interpolates and formats, and all that is decided is decided here.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

from teablend_dsl.plant.units import Notation
from teablend_dsl.results.tables.table import Column, Kind, Mean, Row, Table, Total, Whole, grouped
from teablend_dsl.results.tables.text import cell_text

Cell: TypeAlias = str | list[Any]
RowKey: TypeAlias = tuple[Any, ...]


class Format(NamedTuple):
    """`style` names a function of `numbers.js`."""

    style: str
    unit: str = ""
    power: float | None = None
    """If the figure is a blending index."""


class Figures:
    """Figures and formats are known by their places in two lists, which hold no repeats."""

    def __init__(self) -> None:
        self._figures: dict[tuple[float, ...], int] = {}
        self._formats: dict[Format, int] = {}

    def of(self, values: Iterable[float]) -> int:
        return self._figures.setdefault(tuple(values), len(self._figures))

    def cell(self, form: Format, *figures: Any) -> Cell:
        return [self._formats.setdefault(form, len(self._formats)), *figures]

    def data(self) -> dict[str, Any]:
        figures = [[float(f"{value:.12g}") or 0 for value in values] for values in self._figures]
        return {"figures": figures, "formats": [each._asdict() for each in self._formats]}


class LiveTable:
    """One table in one period, or added up over all, in every plan. Its rows are known by their keys."""

    def __init__(self, table: Table, plans: Sequence[Sequence[Row]], figures: Figures) -> None:
        self._table, self._plans, self._figures = table, plans, figures
        self._names = [key for key in table.keys if key != "period"]
        self._by_key = [{key: row for key, [row] in grouped(rows, *self._names).items()} for rows in plans]
        self.rows: dict[RowKey, Row] = {}
        """Each row as some plan has it, for what is the same in all."""
        for rows in self._by_key:
            self.rows |= rows
        self._wholes: dict[str, list[dict[RowKey, list[Row]]]] = {}

    def in_each_plan(self, key: RowKey) -> list[Row | None]:
        return [rows.get(key) for rows in self._by_key]

    def values(self, key: RowKey, name: str) -> list[float]:
        """0 in a plan that has no such row. A `Whole` is there if a row that shares it is."""
        if not isinstance(how := self._table.columns[name].total, Whole):
            return [(row[name] or 0.0) if row else 0.0 for row in self.in_each_plan(key)]
        if name not in self._wholes:
            self._wholes[name] = [grouped(rows, *how.among) for rows in self._plans]
        group = tuple(self.rows[key][each] for each in how.among)
        return [groups[group][0][name] if group in groups else 0.0 for groups in self._wholes[name]]

    def figure(self, key: RowKey, name: str) -> int:
        return self._figures.of(self.values(key, name))

    def ratio(self, key: RowKey, name: str) -> tuple[int, int]:
        """Of a column that is a mean."""
        how = self._table.columns[name].total
        assert isinstance(how, Mean)
        weighed = (how.weighed(row, name) if row else 0.0 for row in self.in_each_plan(key))
        return self._figures.of(weighed), self.figure(key, how.weight)

    def cell(self, key: RowKey, column: Column) -> Cell:
        name, how, rows = column.name, column.adds_up_by, self.in_each_plan(key)
        if (
            column.kind is Kind.CEILING
            or how is Total.SAME
            or all(not row or row[name] is None for row in rows)
        ):
            # What follows from a plan, and not in a straight line, is shown only where all plans agree.
            texts = {cell_text(column, row) for row in rows if row}
            return texts.pop() if len(texts) == 1 else self._each_plan(column, rows)
        if how is Total.COMMON:
            # A limit binds in a mix just if it binds in both plans.
            tags = dict.fromkeys(tag for row in rows if row for tag in row[name])
            lacking = {
                tag: self._figures.of(float(bool(row and tag not in row[name])) for row in rows)
                for tag in tags
            }
            return self._figures.cell(Format("tags"), lacking) if tags else ""
        figures = self.ratio(key, name) if isinstance(how, Mean) else (self.figure(key, name),)
        return self._figures.cell(_format(column, self.rows[key]), *figures)

    def _each_plan(self, column: Column, rows: list[Row | None]) -> Cell:
        return self._figures.cell(Format("texts"), [cell_text(column, row) if row else "" for row in rows])


def _format(column: Column, row: Row) -> Format:
    if column.kind not in (Kind.OWN, Kind.MISS):
        return Format("share" if column.kind is Kind.SHARE else "amount")
    notation: Notation = row["notation"]
    unit = "fraction" if notation.percent else notation.unit or ""
    if column.kind is Kind.MISS:
        return Format("miss", unit)
    blending = row["blending"] if isinstance(column.total, Mean) and column.total.by_index else None
    return Format("own", unit, blending.power if blending else None)
