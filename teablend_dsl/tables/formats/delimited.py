"""CSV and TSV. The delimiter is the one under which the header makes most sense."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from operator import itemgetter

from teablend_dsl.diagnostics import Code, Findings, Mistake, Origin, Span
from teablend_dsl.diagnostics.phrases import listing
from teablend_dsl.files.reading import GUESSED, decode, other_readings, tidy
from teablend_dsl.tables.cells import SEARCHED_ROWS, Cell, Grid, Sense, check_size, cleaned

_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*(?=\n|$)', re.IGNORECASE)


# A sign is safe to take as it stands, unless it is part of a word: `£ubin` is `Łubin` in Windows-1250.
_MAY_BE_LETTER = re.compile(
    r"[^\x00-\x7f\xa0€£¥°]|[€£¥][a-z]{2}|[A-Za-z][€£¥°][A-Za-z]{2}|[£¥][A-Z]{2}|[A-Z]{3}[£¥]"
)


def read_delimited(data: bytes, path: str, encoding: str | None, sense: Sense, findings: Findings) -> Grid:
    whole = Span(Origin(path))
    text, used = decode(
        data, whole, 'Save it as UTF-8, or name its code page in the model: `encoding "{}"`.', encoding
    )
    if used == GUESSED and not encoding and _MAY_BE_LETTER.search(text):
        message = "this file is not UTF-8, so it was read as Windows-1252"
        hint = 'If the names look right, add `encoding "cp1252"`.'
        others = [f'`encoding "{name}"` for `{sample}`' for name, sample in other_readings(data)]
        hint += f" If not, try {listing(others, 'or')}." if others else ""
        findings.warn(Code.GUESSED_ENCODING, whole, message, hint)
    text = tidy(text)
    if declared := _DECLARED.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        head = text[:1_000_000]
        delimiter = max(
            ",;\t|", key=lambda each: _fit(list(islice(_leniently(head, each), SEARCHED_ROWS)), sense)
        )
    rows: list[list[Cell]] = []
    grid = Grid(Origin(path, cells=rows), rows, delimiter)
    # Spaces after a closing quote are harmless, and the strict reader would refuse them.
    mark = re.escape(delimiter)
    text = re.sub(f'" +(?={mark}|$)', '"', text, flags=re.MULTILINE)
    try:
        for row in csv.reader(
            io.StringIO(text.rstrip("\n")), delimiter=delimiter, skipinitialspace=True, strict=True
        ):
            check_size(len(rows) + 1, len(row), whole)
            rows.append(_cells(row))
    except csv.Error:
        hint = 'Close the quote. A quote inside a quoted cell is written twice: "5"" pipe".'
        raise Mistake(
            Code.TABLE_SHAPE, grid.span(len(rows), 0), "a quote in this row is not closed properly", hint
        ) from None
    return grid


def _fit(rows: list[list[Cell]], sense: Sense) -> tuple[int, int, int]:
    """Known headers count first. Failing those, a table's rows are all of one length."""
    length, count = max(
        Counter(len(row) for row in rows if len(row) > 1).items(), key=itemgetter(1), default=(0, 0)
    )
    return max(map(sense, rows), default=0), count, length


def _cells(row: list[str]) -> list[Cell]:
    # ="0042" is how exports keep a code from turning into a number.
    return [cleaned(cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell) for cell in row]


def _leniently(text: str, delimiter: str) -> Iterator[list[Cell]]:
    try:
        yield from map(_cells, csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return
