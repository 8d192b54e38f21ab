"""The unit that a header gives to the bare cells below it. The checker does the converting."""

from collections.abc import Iterator, Sequence

from teablend_dsl.diagnostics import Code
from teablend_dsl.plant.units import PERCENT, Unit
from teablend_dsl.syntax import nodes
from teablend_dsl.tables.cells import as_text
from teablend_dsl.tables.columns.layout import Layout
from teablend_dsl.tables.columns.meanings import Meaning, Role
from teablend_dsl.tables.grid.headings import amount_in, heading

_AMOUNTS = (
    "supply",
    "demand",
    "min_order",
    "lot",
    "min_use",
    "capacity",
    "opening",
    "closing",
    "step",
    "batch",
    "load",
)
_FOR_EACH_AMOUNT = ("price", "cost", "surplus")
_FRACTIONS = ("yield", "loss", "share")
_OF_QUALITIES = (Role.SCORE, Role.VALUE, Role.MINIMUM, Role.MAXIMUM, Role.TARGET, Role.SD, Role.AGEING)


_OF_RANGES = (Role.FIELD, Role.MOST, Role.LEAST)
_OWNERS = {
    Role.SD: (Role.SCORE,),
    Role.AGEING: (Role.SCORE,),
    Role.TOLERANCE: _OF_RANGES,
    Role.WITHIN: _OF_RANGES,
    Role.FROM: (Role.FIELD,),
    Role.BEYOND: (Role.FIELD,),
}


def in_unit(value: nodes.Expr, unit: str) -> nodes.Expr:
    if isinstance(value, nodes.Between):
        low, high = (end and in_unit(end, unit) for end in (value.low, value.high))
        return nodes.Between(low, high, value.span)
    if isinstance(value, nodes.Number) and not value.percent and not value.unit:
        return nodes.Number(value.value, False, value.span, unit, True)
    return value


def _unit_in(header: str, meaning: Meaning) -> Unit | None:
    unit = heading(header).unit
    if unit is None and meaning.field in (*_AMOUNTS, *_FOR_EACH_AMOUNT):
        return amount_in(header, after_per=meaning.field in _FOR_EACH_AMOUNT)
    return unit


class HeaderUnits:
    def __init__(self, layout: Layout, rows: Sequence[int]) -> None:
        self._layout, self._rows = layout, rows
        self._unit_columns = (
            layout.header.headed(["unit", "units", "uom"]) if layout.columns(Meaning(Role.VALUE)) else []
        )
        layout.ignored.update(self._unit_columns)
        self._units = {
            (meaning, formula.sole_column): self._unit(meaning, formula.sole_column)
            for meaning, formulas in layout.formulas.items()
            for formula in formulas.values()
            if formula.sole_column is not None and not meaning.holds_words
        }

    def of(self, meaning: Meaning, column: int | None) -> str:
        return "" if column is None else self._units[meaning, column]

    def left_as_they_stand(self) -> Iterator[nodes.Name]:
        """The unit of each formula's columns, where no factor in it can have converted them."""
        texts = self._layout.header.texts
        for meaning, formulas in self._layout.formulas.items():
            for formula in formulas.values() if meaning.field in (*_AMOUNTS, *_FOR_EACH_AMOUNT) else ():
                units = {_unit_in(texts[column], meaning) for column in formula.columns.values()}
                names = {unit.name for unit in units if unit and unit.is_amount}
                is_bare = all(leaf in formula.columns for leaf in nodes.leaves(formula.expr))
                if formula.sole_column is None and is_bare and len(names) == 1:
                    yield nodes.Name(names.pop(), formula.expr.span)

    def unit_text(self, row: int) -> str:
        """In a long table, each row may give its own unit."""
        texts = [as_text(self._layout.header.grid.at(row, column)) for column in self._unit_columns]
        return f"x ({texts[0]})" if any(texts) else ""

    def _unit(self, meaning: Meaning, column: int) -> str:
        unit = _unit_in(self._layout.header.texts[column], meaning)
        if unit is None:
            return self._unit_of_owner(meaning)
        if meaning.role in (Role.TOLERANCE, Role.WITHIN, Role.CONFIDENCE):
            return unit.name
        if meaning.field in _AMOUNTS and unit.is_amount:
            return unit.name
        if meaning.field in _FOR_EACH_AMOUNT and unit.is_amount:
            return f"/{unit.name}"
        if meaning.field in _FRACTIONS and not unit.is_amount:
            return unit.name if unit != PERCENT or self._is_in_percent(meaning, column) else ""
        return unit.name if meaning.role in _OF_QUALITIES and not unit.is_amount else ""

    def _unit_of_owner(self, meaning: Meaning) -> str:
        """A column such as `protein sd` has the unit of the column that it belongs to."""
        for role in _OWNERS.get(meaning.role, ()):
            owner = meaning._replace(role=role, threshold="")
            for formula in self._layout.formulas.get(owner, {}).values():
                if formula.sole_column is not None and (unit := self._unit(owner, formula.sole_column)):
                    return unit
        return ""

    def _is_in_percent(self, meaning: Meaning, column: int) -> bool:
        """Under `Yield (%)`, 0.9 is a fraction all the same."""
        layout = self._layout
        twins = [
            each for role in (Role.LEAST, Role.MOST) for each in layout.columns(meaning._replace(role=role))
        ]
        cells = (layout.reader.value(row, each) for row in self._rows for each in (column, *twins))
        largest = max(
            (cell.value for cell in cells if isinstance(cell, nodes.Number) and not cell.percent), default=0
        )
        if meaning.field == "yield" or not 0 < largest <= 1:
            return largest > (2 if meaning.field == "yield" else 1)
        is_share, text = meaning.field == "share", layout.header.texts[column]
        message = f"{largest:g} under `{text}` was read as {largest if is_share else 100 * largest:g}%"
        hint = f'Say which you mean: `{{ {meaning} = "{text}" / 100 }}` for per cent, or `* 1` for fractions.'
        layout.reader.findings.warn(Code.MIXED_PERCENT, layout.header.span(column), message, hint)
        return is_share
