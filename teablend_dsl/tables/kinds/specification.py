"""`limits from`: a table of limits and targets, in either of its two shapes.

In one, each row is a quality or a source, with a column for its minimum and one for its maximum. In the
other, each column is one, and rows are labelled min or max.
"""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from teablend_dsl.diagnostics import Code, Mistake
from teablend_dsl.diagnostics.phrases import ticked
from teablend_dsl.syntax import nodes
from teablend_dsl.tables.cells import MERGED, SEARCHED_ROWS, Cell, Grid, as_text
from teablend_dsl.tables.columns.header_units import in_unit
from teablend_dsl.tables.columns.meanings import Vocabulary
from teablend_dsl.tables.grid import spelling
from teablend_dsl.tables.grid.header_row import HeaderRow, likely_header
from teablend_dsl.tables.grid.headings import ENDS, SHORT_ENDS, heading, key
from teablend_dsl.tables.grid.opening import Opener
from teablend_dsl.tables.grid.reader import Arithmetic, Formula, Reader
from teablend_dsl.tables.grid.rules import Rules
from teablend_dsl.tables.kinds.totals import is_too_long

BOUNDS = ("min", "max", "target")
# Further columns that a row's limits may have.
_EXTRAS = ("weight", "tolerance", "confidence")
_OWN_COLUMNS = ("product", "place", "name", "unit", *_EXTRAS)
_NAME_HEADERS = ("name", "nutrient", "quality", "element", "elements", "parameter", "property")


class Requirement(NamedTuple):
    product: nodes.Name
    subject: nodes.Name
    """As the table calls it, or as the block renames it."""
    bound: str
    value: nodes.Expr
    extras: dict[str, nodes.Expr]
    at: nodes.At | None = None


class Specification:
    def __init__(
        self, table: nodes.Table, opener: Opener, arithmetic: Arithmetic, vocabulary: Vocabulary
    ) -> None:
        self.table, self.rules, self._findings = table, Rules(table), opener.findings
        self._assigned = {
            " ".join(word.text for word in rule.field): rule.value for rule in self.rules.assignments
        }
        if "quality" in self._assigned:
            self._assigned["name"] = self._assigned.pop("quality")
        self._labels = {
            word: end for word, end in (ENDS | {"target": "target"}).items() if end not in self._assigned
        }
        self._labels |= {key(name.text): end for end in BOUNDS for name in self._names_of(end)}
        self._renamed = {
            text: self._names_of(text) for text in self._assigned if text not in (*BOUNDS, *_OWN_COLUMNS)
        }
        self.basis = next(iter(self.rules.settings.get("basis", ())), None)
        self.columns: dict[int, str] = {}
        """What each column that was read means."""
        grid = opener.grid(table, self.rules, self._sense)
        row = None if "bound" in self.rules.settings else self._header_with_bounds(grid)
        labelled = {} if row is not None else self._labelled_rows(grid)
        header = HeaderRow(grid, self._header_above(grid, labelled) if row is None else row)
        self.reader = reader = Reader(header, self.rules, arithmetic, vocabulary.currency, opener.findings)
        self._ignored = {column for name in self.rules.ignoring for column in header.matches(name.text)}
        filled, rows = self._rows_to_read()
        reader.spell_by(rows, list(header.texts))
        self._product_column = self._column("product")
        self._place_column = self._places(vocabulary.places) if vocabulary.places else None
        if self._product_column is None and not self.rules.products:
            hint = (
                f'Add `for PRODUCT`, or name the column that says so: `{{ product = "Diet" }}`. '
                f"{header.listed()}"
            )
            raise Mistake(
                Code.TABLE_SHAPE, table.path.span, "nothing says which product these limits are for", hint
            )
        self.requirements = self._chosen(
            list(self._by_columns(rows, labelled) if row is None else self._by_rows(rows))
        )
        spans = (each.value.span for each in self.requirements)
        self.rows = sorted({span.column if grid.transposed else span.line for span in spans})
        self.skipped = {
            "by `where`": len(filled) - len(rows),
            "with no limit": max(0, len(rows) - len(self.rows)),
        }
        if not self.requirements:
            raise Mistake(Code.TABLE_SHAPE, table.path.span, "no limit was found in this table", _SHAPES)

    def _rows_to_read(self) -> tuple[list[int], list[int]]:
        """The rows that are not empty, and those of them that are kept."""
        reader, grid, header = self.reader, self.reader.grid, self.reader.header
        below = range(header.first_row, len(grid.rows))
        filled = [each for each in below if any(cell != "" for cell in grid.rows[each])]
        lengths = {len(grid.rows[each]) for each in filled}
        rows = [
            each
            for each in filled
            if reader.keeps(each) and not is_too_long(grid, header.row, each, lengths, self._findings)
        ]
        if filled and not rows:
            raise reader.keeps_nothing(filled) if self.rules.filters else Mistake()
        return filled, rows

    def _places(self, places: Sequence[str]) -> int | None:
        header, endings = self.reader.header, tuple(f" at {each.casefold()}" for each in places)
        for column, text in header.texts.items():
            if heading(text).bare.casefold().endswith(endings) and column not in self._ignored:
                hint = "Give it a column `place`, and a row for each limit that differs there."
                raise Mistake(
                    Code.TABLE_SHAPE, header.span(column), "a specification's header takes no `at`", hint
                )
        return self._column("place", ["place", "site"])

    def _at(self, row: int) -> nodes.At | None:
        grid, column = self.reader.grid, self._place_column
        if column is None or not (text := as_text(grid.at(row, column))):
            return None
        return nodes.At(nodes.Name(text, grid.span(row, column)), grid.span(row, column))

    def _names_of(self, field: str) -> list[nodes.Name]:
        return nodes.names_in(self._assigned[field]) if field in self._assigned else []

    def _label(self, cell: Cell) -> str | None:
        if not isinstance(cell, str) or not cell:
            return None
        found = self._labels.get(key(cell)) or self._labels.get(key(heading(cell).bare).rstrip("."))
        return found or (None if SHORT_ENDS.get(cell) in self._assigned else SHORT_ENDS.get(cell))

    def _sense(self, row: Sequence[Cell]) -> int:
        if "bound" in self.rules.settings:
            return int(sum(map(spelling.is_number, row)) > 0)
        return sum(self._label(cell) is not None for cell in row)

    def _header_with_bounds(self, grid: Grid) -> int | None:
        """The row in which a word such as `min` heads a column of numbers."""
        if any(isinstance(self._assigned.get(end), nodes.Column) for end in BOUNDS):
            return likely_header(grid)
        wanted = self._assigned.keys() & BOUNDS or set(BOUNDS)
        for row, cells in enumerate(grid.rows[:SEARCHED_ROWS]):
            for column in (column for column, cell in enumerate(cells) if self._label(cell) in wanted):
                below = [grid.at(each, column) for each in range(row + 1, len(grid.rows))]
                others = {self._label(cell) for cell in below} - {None, self._label(cells[column])}
                if any(map(spelling.is_number, below)) and not others:
                    return row
        return None

    def _labelled_rows(self, grid: Grid) -> dict[int, tuple[str, int | None]]:
        """For each row that holds limits: which bound it is, and the column of its label."""
        if bound := self.rules.settings.get("bound"):
            if bound[0].text not in BOUNDS:
                raise Mistake(
                    Code.WRONG_VALUE,
                    bound[0].span,
                    f"`{bound[0].text}` is not a bound",
                    "Write min, max or target.",
                )
            return dict.fromkeys(range(len(grid.rows)), (bound[0].text, None))
        found: dict[int, tuple[str, int | None]] = {
            row: (label, column)
            for row, cells in enumerate(grid.rows)
            for column, cell in enumerate(cells)
            if (label := self._label(cell)) and any(map(spelling.is_number, cells))
        }
        for end in BOUNDS:
            for name in self._names_of(end) if end not in {label for label, _ in found.values()} else ():
                header = likely_header(grid)
                listed = "" if header is None else HeaderRow(grid, header).listed()
                message = f"no column or row of this table is labelled `{name.text}`"
                raise Mistake(
                    Code.UNKNOWN_COLUMN, name.span, message, f"Check the spelling. {listed}".strip()
                )
        return found

    def _header_above(self, grid: Grid, labelled: dict[int, tuple[str, int | None]]) -> int:
        row = likely_header(grid, min(labelled, default=0) or SEARCHED_ROWS)
        if row is None or not labelled:
            listed = "" if row is None else f" {HeaderRow(grid, row).listed()}"
            message = "no column or row of this table is labelled min, max or target"
            raise Mistake(Code.TABLE_SHAPE, self.table.path.span, message, _SHAPES + listed)
        return row

    def _column(self, field: str, headers: Sequence[str] = ()) -> int | None:
        header, named = self.reader.header, self._assigned.get(field)
        if isinstance(named, nodes.Name | nodes.Column):
            column: int | None = header.require(named)
        elif named:
            raise Mistake(
                Code.WRONG_VALUE, named.span, f"`{field}` holds words, not numbers", "Name one column."
            )
        else:
            column = next(
                (each for each in header.headed(headers or [field]) if each not in self._ignored), None
            )
        if column is not None:
            self.columns[column] = field
        return column

    def _formula(self, field: str) -> Formula | None:
        header = self.reader.header
        if field in self._assigned:
            formula = self.reader.formula(self._assigned[field])
        else:
            headed = [
                each for each, text in header.texts.items() if (self._label(text) or key(text)) == field
            ]
            if not (found := [each for each in headed if each not in self._ignored]):
                return None
            if len(found) > 1:
                hint = (
                    f"Say which to read: `{{ {field} = column {header.label(found[0])} }}`, "
                    "or give a `range`."
                )
                raise Mistake(Code.REPEATED_FIELD, header.span(found[1]), f"`{field}` has two columns", hint)
            formula = self.reader.column(found[0])
        self.columns |= dict.fromkeys(formula.columns.values(), field)
        return formula

    def _products(self, row: int) -> list[nodes.Name]:
        """A product's name may stand in its first row alone.

        With `for`, other products' rows are left out.
        """
        grid, column, wanted = self.reader.grid, self._product_column, self.rules.products
        if column is None:
            return wanted
        above = range(row, self.reader.header.first_row - 1, -1)
        if (
            named := next((each for each in above if grid.at(each, column) not in ("", MERGED)), None)
        ) is None:
            raise Mistake(
                Code.TABLE_SHAPE, grid.span(row, column), "this row names no product", "Fill it in."
            )
        name = nodes.Name(as_text(grid.at(named, column)), grid.span(named, column))
        return (
            [each for each in wanted if nodes.loose(each.text) == nodes.loose(name.text)]
            if wanted
            else [name]
        )

    def _by_rows(self, rows: Sequence[int]) -> Iterator[Requirement]:
        header, grid = self.reader.header, self.reader.grid
        bounds = {end: formula for end in BOUNDS if (formula := self._formula(end))}
        extras = {field: formula for field in _EXTRAS if (formula := self._formula(field))}
        units, first = self._column("unit", ["unit", "units", "uom"]), min(self.columns, key=self._distance)
        names = self._column("name") if "name" in self._assigned else self._names_column(first)
        assert names is not None
        self.columns[names] = "name"
        for row in rows:
            subject = nodes.Name(as_text(grid.at(row, names)), grid.span(row, names))
            unit = f"x ({as_text(grid.at(row, units))})" if units is not None else ""
            more = {
                field: value for field, each in extras.items() if (value := self.reader.result(each, row))
            }
            for end, formula in bounds.items():
                column = formula.sole_column
                if (value := self.reader.result(formula, row)) and not (
                    column is not None and self._label(grid.at(row, column))
                ):
                    texts = [] if column is None else [unit, subject.text, header.texts[column]]
                    if tolerance := more.get("tolerance"):
                        more = more | {"tolerance": self._with_unit(tolerance, texts)}
                    yield from (
                        Requirement(each, subject, end, self._with_unit(value, texts), more, self._at(row))
                        for each in self._products(row)
                    )

    def _distance(self, column: int) -> tuple[bool, int]:
        return self.columns[column] not in BOUNDS, column

    def _names_column(self, first_bound: int) -> int:
        """The nearest column of words to the left, so that the table may stand beside another."""
        header = self.reader.header
        free = [
            each
            for each in header.texts
            if each not in {*self.columns, *self._ignored, *self.reader.filtered_by}
        ]
        left = [each for each in reversed(free) if each < first_bound]
        block = list(
            takewhile(lambda each: all(between in header.texts for between in range(each, first_bound)), left)
        )
        headed = [each for each in block if each in header.headed(_NAME_HEADERS)]
        if not (found := [*headed, *filter(header.holds_words, [*reversed(block), *left, *free])]):
            hint = f'Name it: `{{ name = "Nutrient" }}`. {header.listed()}'
            raise Mistake(Code.TABLE_SHAPE, header.span(first_bound), "no column says what is limited", hint)
        return found[0]

    def _by_columns(
        self, rows: Sequence[int], labelled: dict[int, tuple[str, int | None]]
    ) -> Iterator[Requirement]:
        header = self.reader.header
        self.columns |= {column: "label" for _, column in labelled.values() if column is not None}
        skipped = {*self.columns, *self._ignored, *self.reader.filtered_by}
        for column, text in header.texts.items():
            values = {
                row: self.reader.value(row, column)
                for row in rows
                if row in labelled and column not in skipped
            }
            if not any(value and not isinstance(value, nodes.Unreadable) for value in values.values()):
                continue  # a column of words, such as the diet's name
            self.columns[column], subject = "limits", nodes.Name(text, header.span(column))
            for row, value in values.items():
                for product in self._products(row) if value else ():
                    assert value
                    bound = self._with_unit(value, [text])
                    yield Requirement(product, subject, labelled[row][0], bound, {}, self._at(row))

    def _with_unit(self, value: nodes.Expr, texts: Sequence[str]) -> nodes.Expr:
        """A total is an amount, and any other limit is in a quality's unit."""
        is_total = bool(self.basis and self.basis.text == "total")
        units = [unit for text in texts if (unit := heading(text).unit) and (is_total or not unit.is_amount)]
        return in_unit(value, units[0].name) if units else value

    def _chosen(self, found: list[Requirement]) -> list[Requirement]:
        """Renamed as the block says, and with `only` applied."""
        subjects = list(dict.fromkeys(each.subject.text for each in found))
        known = [*subjects, *self.reader.header.texts.values(), *self._unlimited_names()]
        new_names = {
            old: new
            for new, names in self._renamed.items()
            for name in names
            for old in _matches(name, known)
        }
        kept = set(subjects)
        if only := self.rules.settings.get("only"):
            renamed = {old for old, new in new_names.items() if new in (name.text for name in only)}
            kept = renamed.union(*(_matches(name, known) for name in only if name.text not in self._renamed))
        return [
            each._replace(
                subject=each.subject._replace(text=new_names.get(each.subject.text, each.subject.text))
            )
            for each in found
            if each.subject.text in kept
        ]

    def _unlimited_names(self) -> list[str]:
        columns = [column for column, meaning in self.columns.items() if meaning == "name"]
        return [
            as_text(self.reader.grid.at(row, each))
            for each in columns
            for row in range(len(self.reader.grid.rows))
        ]


_SHAPES = (
    'Name the column or the label of each, as in `{ min = "Lower", max = "Upper" }`. '
    "If every row holds minima, add `{ bound min }`."
)


def _matches(name: nodes.Name, texts: Sequence[str]) -> list[str]:
    whole = [text for text in texts if key(text) == key(name.text)]
    if not (found := whole or [text for text in texts if key(heading(text).bare) == key(name.text)]):
        hint = f"It has {ticked(dict.fromkeys(filter(None, texts)), most=30)}."
        raise Mistake(Code.UNKNOWN_COLUMN, name.span, f"this table has nothing called `{name.text}`", hint)
    return found
