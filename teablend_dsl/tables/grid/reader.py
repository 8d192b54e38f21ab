"""The values of a table as its block says to read them: markers, formulas and filters."""

import operator
from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple

from teablend_dsl.diagnostics import Code, Findings, Mistake
from teablend_dsl.diagnostics.phrases import ticked
from teablend_dsl.syntax import nodes
from teablend_dsl.tables.cells import Cell, as_text
from teablend_dsl.tables.grid import spelling
from teablend_dsl.tables.grid.header_row import HeaderRow
from teablend_dsl.tables.grid.rules import Rules, folded, is_empty

_COMPARE: dict[str, Callable[[Any, Any], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class Arithmetic(NamedTuple):
    """The model's `let`s, and its way of working a number out."""

    lets: Collection[str]
    number: Callable[[nodes.Expr], float]


class Formula(NamedTuple):
    expr: nodes.Expr
    columns: dict[nodes.Expr, int]
    """The column of each leaf that is one."""

    @property
    def sole_column(self) -> int | None:
        return self.columns.get(self.expr)


class Reader:
    def __init__(
        self, header: HeaderRow, rules: Rules, arithmetic: Arithmetic, currency: str, findings: Findings
    ) -> None:
        self.header, self.grid, self.rules, self.findings = header, header.grid, rules, findings
        self._arithmetic, self._currency = arithmetic, currency
        self.filtered_by: set[int] = set()
        self._tests = [self._test(rule) for rule in rules.filters]
        for marker in rules.markers.values():
            if not is_empty(marker.value):
                arithmetic.number(marker.value)
        self.spell_by(range(header.first_row, len(self.grid.rows)), sorted(self.filtered_by))

    def spell_by(self, rows: Sequence[int], columns: Sequence[int]) -> None:
        """These cells settle what a number such as 1,250 means."""
        mark = self.rules.decimal_mark
        self._speller = spelling.Speller(self.grid, rows, columns, mark, self._currency, self.findings)

    def formula(self, expr: nodes.Expr) -> Formula:
        columns: dict[nodes.Expr, int] = {}
        for leaf in nodes.leaves(expr, through_calls=True):
            if isinstance(leaf, nodes.Name | nodes.Column):
                if (column := self.header.find(leaf)) is not None:
                    columns[leaf] = column
                elif isinstance(leaf, nodes.Name) and leaf.text not in self._arithmetic.lets:
                    raise self.header.missing(leaf)
        return Formula(expr, columns)

    def column(self, column: int) -> Formula:
        leaf = nodes.Column(self.header.label(column), self.header.span(column))
        return Formula(leaf, {leaf: column})

    def cell(self, row: int, column: int) -> Cell:
        """Empty too where a marker says so."""
        cell = self.grid.at(row, column)
        marker = self.rules.markers.get(folded(as_text(cell))) if self.rules.markers and cell != "" else None
        return "" if marker and is_empty(marker.value) else cell

    def value(self, row: int, column: int, ranged: bool = False, is_score: bool = False) -> nodes.Expr | None:
        """None for an empty cell."""
        if self.rules.markers:
            cell = self.cell(row, column)
            marker = self.rules.markers.get(folded(as_text(cell))) if cell != "" or is_score else None
            if marker and not is_empty(marker.value):
                meant = marker.value
                return (
                    meant._replace(span=self.grid.span(row, column))
                    if isinstance(meant, nodes.Number)
                    else meant
                )
            if cell == "":
                return None
        return self._speller.value(row, column, ranged)

    def result(
        self, formula: Formula, row: int, ranged: bool = False, is_score: bool = False
    ) -> nodes.Expr | None:
        """The formula with this row's cells in it. The checker works it out, as it does any arithmetic."""
        if (column := formula.sole_column) is not None:
            return self.value(row, column, ranged, is_score)
        cells: dict[nodes.Expr, nodes.Expr] = {}
        for leaf, column in formula.columns.items():
            value = self.value(row, column, is_score=is_score)
            if value is None or isinstance(value, nodes.Unreadable):
                return value
            cells[leaf] = value
        if not cells:
            return formula.expr
        if isinstance(formula.expr, nodes.Between):
            return nodes.with_leaves(formula.expr, cells)
        span = self.grid.span(row, next(iter(formula.columns.values())))
        return nodes.Chain(nodes.with_leaves(formula.expr, cells), (), span)

    def as_number(self, expr: nodes.Expr) -> nodes.Number:
        if isinstance(expr, nodes.Number):
            return expr
        return nodes.Number(self._arithmetic.number(expr), False, expr.span)

    def keeps(self, row: int) -> bool:
        return all(test(row) for test in self._tests)

    def keeps_nothing(self, rows: Sequence[int]) -> Mistake:
        tests = zip(self.rules.filters, self._tests, strict=True)
        rule = next((rule for rule, test in tests if not any(map(test, rows))), self.rules.filters[0])
        column = self.header.require(rule.column)
        held = dict.fromkeys(as_text(self.grid.at(row, column)) for row in rows)
        hint = f"`{self.header.texts[column]}` holds {ticked(filter(None, held), most=8) or 'nothing'}."
        return Mistake(
            Code.UNMATCHED, rule.column.span.to(rule.value.span), "this `where` keeps no row", hint
        )

    def _test(self, rule: nodes.Filter) -> Callable[[int], bool]:
        column, compare, right = self.header.require(rule.column), _COMPARE[rule.sense], rule.value
        self.filtered_by.add(column)
        if isinstance(right, nodes.Name) and (is_empty(right) or right.is_quoted):
            if rule.sense not in ("==", "!="):
                raise Mistake(
                    Code.WRONG_VALUE,
                    right.span,
                    f"`{rule.sense}` needs a number",
                    "For text, use `==` or `!=`.",
                )
            wanted = "" if is_empty(right) else folded(right.text)
            return lambda row: compare(wanted in map(folded, self._texts(row, column)), True)
        try:
            formula = self.formula(right)
        except Mistake as mistake:
            if isinstance(right, nodes.Name):
                hint = f'For a value, put it in quotes: "{right.text}". {self.header.listed()}'
                raise Mistake(Code.UNKNOWN_COLUMN, right.span, mistake.diagnostics[0].message, hint) from None
            raise
        self.filtered_by.update(formula.columns.values())
        fixed = None if formula.columns else self._arithmetic.number(right)
        return lambda row: self._holds(row, column, rule.sense, formula, fixed)

    def _texts(self, row: int, column: int) -> tuple[str, str]:
        return as_text(self.cell(row, column)), as_text(self.grid.at(row, column))

    def _holds(self, row: int, column: int, sense: str, formula: Formula, fixed: float | None) -> bool:
        left, right = self.value(row, column), self.result(formula, row)
        unread = [side for side in (left, right) if isinstance(side, nodes.Unreadable)]
        if unread and sense in ("==", "!=") and unread[0].problem.code != Code.AMBIGUOUS_NUMBER:
            other = formula.sole_column
            texts = [folded(as_text(self.grid.at(row, each))) for each in (column, other) if each is not None]
            return _COMPARE[sense](len(texts) == 2 and texts[0] == texts[1], True)
        if left is None or right is None:
            return sense == "!="
        if unread:
            if self.grid.at(row, column) != self.grid.at(self.header.row, column):
                spelling.report(unread[0], self.findings)
            return False
        number = self._arithmetic.number
        return _COMPARE[sense](number(left), number(right) if fixed is None else fixed)
