"""Numbers as people and locales write them. A doubtful one is settled by its column, then by its file."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

from teablend_dsl.diagnostics import Code, Diagnostic, Findings, Mistake, Span
from teablend_dsl.diagnostics.diagnostic import cells
from teablend_dsl.diagnostics.phrases import literal, ticked
from teablend_dsl.plant.units import unit_named
from teablend_dsl.syntax import nodes
from teablend_dsl.syntax.builder import hundredths
from teablend_dsl.tables.cells import Broken, Cell, Grid, Shown, error_cell

_PLAIN = re.compile(r"0|[1-9]\d{0,14}")
_SIGNS = r"[A-Z]{0,2}[$¢£¥\u0e3f\u20a0-\u20cf]"
_BODY = re.compile(r"([-+]?) ?([\d.,][\d.,'’ _]*?)([eE][-+]?\d+)? ?(-?)(%?)")
_GROUPED = {
    mark: re.compile(
        rf"(?:\d*|[^\D0]\d{{0,2}}([{other}'’ _])(?:(?:\d{{3}}\1)*|(?:\d{{2}}\1)+)\d{{3}})(?:[{mark}]\d*)?"
    )
    for mark, other in (".,", ",.")
}
_WITH_UNIT = re.compile(r"(.*?\d\W??) ?(/)? ?([A-Za-z][\w/]*)")
_NOT_A_NUMBER = "is not a number"
ERROR_TEXT = re.compile(r"#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|SPILL!|CALC!)")
SETTLE = 'Settle it in the model: add `decimal "."` or `decimal ","` after the file name.'


class Reading(NamedTuple):
    values: dict[str, float]
    """The value under each decimal mark that gives one."""
    percent: bool = False
    currency: str = ""

    @property
    def doubtful(self) -> bool:
        return len(set(self.values.values())) > 1


@lru_cache(maxsize=100_000)
def read(text: str, currency: str) -> Reading:
    if _PLAIN.fullmatch(text):
        return Reading(dict.fromkeys(".,", float(text)))
    if len(text) > 60:
        return Reading({})
    text = re.sub(
        "[−–‒]", "-", re.sub("[\uff01-\uff5e]", lambda wide: unicodedata.normalize("NFKC", wide[0]), text)
    )
    sign = re.search(_SIGNS + (f"|(?i:{re.escape(currency)})" if currency[:1].isalpha() else ""), text)
    text = (text.replace(sign[0], "", 1) if sign else text).strip().removeprefix("'")
    in_brackets = text.startswith("(") and text.endswith(")")
    match = _BODY.fullmatch(text[1:-1].strip() if in_brackets else text)
    if not match or not re.search(r"\d", match[2]) or in_brackets + bool(match[1]) + bool(match[4]) > 1:
        return Reading({})
    values = {}
    for mark, shape in _GROUPED.items():
        # 0042 is a code, and 1.250E+03 has no thousands.
        if (
            (found := shape.fullmatch(match[2]))
            and not re.match(r"0\d", match[2])
            and not (match[3] and found[1])
        ):
            value = float(re.sub(rf"[^\d{mark}]", "", match[2]).replace(",", ".") + (match[3] or ""))
            value = -value if in_brackets or "-" in (match[1], match[4]) else value
            values[mark] = hundredths(value) if match[5] else value
    if match[5] and len(set(values.values())) > 1:
        values = dict([min(values.items(), key=lambda item: abs(item[1]))])  # no share is 1,250%
    return Reading(
        values, bool(match[5]), sign[0] if sign and sign[0].casefold() != currency.casefold() else ""
    )


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or (isinstance(cell, str) and cell != "" and bool(read(cell, "").values))


def _texts(cell: Cell) -> list[str]:
    return [end.strip() for end in cell.split("..", 1)] if isinstance(cell, str) else []


class Speller:
    def __init__(
        self,
        grid: Grid,
        rows: Sequence[int],
        columns: Sequence[int],
        stated: str | None,
        currency: str,
        findings: Findings,
    ) -> None:
        self._grid, self._stated, self._currency, self._findings = grid, stated, currency, findings
        self._rows, self._columns = rows, columns
        self._sign: tuple[str, Span] | None = None

    @cached_property
    def _marks(self) -> dict[int | None, set[str]]:
        """The decimal marks seen in each column, and under None in all. Only a doubtful number needs them."""
        marks: dict[int | None, set[str]] = {column: set() for column in self._columns}
        doubtful: list[tuple[str, Span]] = []
        for column in self._columns:
            for row, text, reading in self._readings(self._rows, column):
                if len(reading.values) == 1:
                    marks[column].update(reading.values)
                elif reading.doubtful:
                    doubtful.append((text, self._grid.span(row, column)))
        marks[None] = set().union(*marks.values()) or (self._likely(doubtful) if doubtful else set())
        return marks

    def _readings(self, rows: Sequence[int], column: int) -> Iterator[tuple[int, str, Reading]]:
        for row in rows:
            for text in _texts(self._grid.at(row, column)):
                yield row, text, read(text, self._currency)

    def _likely(self, doubtful: list[tuple[str, Span]]) -> set[str]:
        """With no number to settle it, the delimiter and the look of the doubtful ones may."""
        delimiter, (first, span) = self._grid.delimiter, doubtful[0]
        seen = {"," if "," in text else "." for text, _ in doubtful}
        if seen == {"."} and delimiter == ",":
            return seen
        all_round = all(re.search(r"00\D*$", text) for text, _ in doubtful) and (seen, delimiter) != (
            {","},
            ";",
        )
        if len(seen) == 1 and len(doubtful) > 1 and (seen == {delimiter} or all_round):
            mark = "," if seen == {"."} else "."
        elif seen == {"."} and delimiter != ";":
            mark = "."
        else:
            return set()
        value = read(first, self._currency).values[mark]
        message = f"`{first}` was read as {literal(value)}, and others like it in the same way"
        self._findings.warn(
            Code.AMBIGUOUS_NUMBER,
            span,
            message,
            f'If that is right, add `decimal "{mark}"` after the file name.',
        )
        return {mark}

    def value(self, row: int, column: int, ranged: bool = False) -> nodes.Expr | None:
        """None for an empty cell."""
        cell, span = self._grid.at(row, column), self._grid.span(row, column)
        if isinstance(cell, float):
            return nodes.Number(float(cell), isinstance(cell, Shown) and cell.percent, span)
        if cell == "":
            return None
        try:
            if isinstance(cell, Broken):
                raise broken(cell, span)
            if ranged and ".." in cell and cell != "..":
                low, high = (self._number(end, column, span) if end else None for end in _texts(cell))
                return nodes.Between(low, high, span)
            return self._number(cell, column, span)
        except Mistake as mistake:
            return nodes.Unreadable(mistake.diagnostics[0], span)

    def _number(self, text: str, column: int, span: Span) -> nodes.Number:
        reading, unit = read(text, self._currency), ""
        if (
            not reading.values
            and (found := _WITH_UNIT.fullmatch(text[:60]))
            and (known := unit_named(found[3]))
        ):
            reading, unit = read(found[1], self._currency), (found[2] or "") + known.name
        if not reading.values:
            if ERROR_TEXT.fullmatch(text):
                raise broken(error_cell(text), span)
            raise Mistake(Code.BAD_CELL, span, f"`{text[:60]}` {_NOT_A_NUMBER}", "Type a number.")
        if self._stated and self._stated not in reading.values:
            message = f'`{text}` is not a number with `decimal "{self._stated}"`'
            raise Mistake(Code.BAD_CELL, span, message, "Mend the cell, or change `decimal` in the model.")
        marks = set(reading.values)
        if reading.doubtful:
            marks = {self._stated} if self._stated else self._marks.get(column) or self._marks[None]
            if len(marks) != 1:
                low, high = sorted(reading.values.values(), key=abs)
                message = f"`{text}` could be {literal(high)} or {literal(low)}"
                raise Mistake(Code.AMBIGUOUS_NUMBER, span, message, SETTLE)
        if reading.currency:
            self._sign = sign, first = self._sign or (reading.currency, span)
            if sign != reading.currency:
                message = f"this is in {reading.currency}, and another cell is in {sign}"
                raise Mistake(Code.BAD_CELL, span, message, "State all prices in one currency.", first)
        return nodes.Number(reading.values[next(iter(marks))], reading.percent, span, unit)


def report(cell: nodes.Unreadable, findings: Findings) -> None:
    """All the markers of a table get one message, with the lines that would explain them."""
    if cell.problem.message.endswith(_NOT_A_NUMBER):
        findings.gather(("markers", cell.span.origin), cell.span, _markers)
    else:
        findings.add(cell.problem)


def _markers(spans: list[Span]) -> Diagnostic:
    spans = sorted(set(spans), key=lambda span: (span.line, span.column))
    texts = list(dict.fromkeys(span.text[:40] for span in spans))
    message = f"{ticked(texts, most=6)} {_NOT_A_NUMBER if len(texts) == 1 else 'are not numbers'}"
    if len(spans) > 1:
        message += f", in {len(spans):,} cells: {cells(spans)}"
    meanings = ", ".join(f'"{text}" means {likely_meaning(text)}' for text in texts[:8])
    hint = f"Type a number, or say what each means after the table's line, such as `{{ {meanings} }}`."
    return Diagnostic(Code.BAD_CELL, message, hint, spans[0])


def likely_meaning(text: str) -> str:
    return "0" if re.fullmatch(r"[-–—]+|<.*|tr\.?|traces?|nil", text, re.IGNORECASE) else "empty"


def broken(cell: Broken, span: Span) -> Mistake:
    return Mistake(Code.BAD_CELL, span, f"this cell is {cell.cause}", cell.remedy)
