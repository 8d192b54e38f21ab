"""Puts each table's rows in the place of the line that names it."""

from collections.abc import Collection, Iterator, Sequence
from functools import partial
from pathlib import Path

from teablend_dsl.diagnostics import Code, Diagnostic, Findings, Mistake, Span, ceilings
from teablend_dsl.files.reading import read_bytes
from teablend_dsl.syntax import nodes
from teablend_dsl.tables.delimited import read_delimited
from teablend_dsl.tables.headers import Headers, Vocabulary
from teablend_dsl.tables.rows import RowReader, holds_words
from teablend_dsl.tables.spelling import Speller
from teablend_dsl.tables.totals import data_rows
from teablend_dsl.tables.workbooks import is_workbook, read_workbook

_KINDS = {"sources": "source", "products": "product", "scores": "scores"}
_MARKS = {".": ".", "point": ".", ",": ",", "comma": ","}


def expand_tables(
    declarations: Sequence[nodes.Declaration],
    vocabulary: Vocabulary,
    findings: Findings,
    blank_cells: dict[tuple[str, str], Span],
) -> list[nodes.Declaration]:
    """`blank_cells` is filled with the place of each empty cell, by row and column, for later messages."""
    declared = {block.name.text.casefold() for block in declarations if isinstance(block, nodes.Block)}
    expanded: list[nodes.Declaration] = []
    for declaration in declarations:
        if not isinstance(declaration, nodes.Table):
            expanded.append(declaration)
            continue
        with findings:
            expanded += _blocks(declaration, vocabulary, declared, findings, blank_cells)
            continue
        findings.muted.append(partial(_follows_from_unread, declaration.kind))
    return expanded


def _follows_from_unread(kind: str, found: Diagnostic) -> bool:
    if kind == "scores":
        return found.code == Code.MISSING_SCORE
    in_block = not (found.span and found.span.in_table)
    if found.code == Code.UNKNOWN_NAME:
        return found.message.startswith("there is no") and _KINDS[kind] in found.message.partition("`")[0]
    if kind == "products":
        return found.code in (Code.EMPTY_MODEL, Code.FREE_AMOUNT)
    return found.code == Code.UNREACHABLE_PRODUCT or (
        in_block and found.code in (Code.MISSING_PRICE, Code.MISSING_SCORE)
    )


def _options(table: nodes.Table) -> tuple[dict[str, nodes.Name], list[str]]:
    options: dict[str, nodes.Name] = {}
    ignoring: list[str] = []
    for key, values in table.options:
        if key.text == "ignoring":
            ignoring += [value.text for value in values]
        elif (first := options.setdefault(key.text, values[0])) is not values[0]:
            raise Mistake(
                Code.REPEATED_FIELD,
                values[0].span,
                f"`{key.text}` is stated twice",
                "Keep one of the two.",
                first.span,
            )
    if (mark := options.get("decimal")) and mark.text not in _MARKS:
        raise Mistake(
            Code.WRONG_VALUE,
            mark.span,
            f"`{mark.text}` is not a decimal mark",
            'Write `decimal "."` or `decimal ","`.',
        )
    return options, ignoring


def _blocks(
    table: nodes.Table,
    vocabulary: Vocabulary,
    declared: Collection[str],
    findings: Findings,
    blank_cells: dict[tuple[str, str], Span],
) -> Iterator[nodes.Block]:
    (options, ignoring), headers = _options(table), Headers(table.kind, vocabulary)
    data = read_bytes(Path(table.path.text), ceilings.TABLE_BYTES, table.path.span)
    if is_workbook(data):
        grid = read_workbook(data, table.path, options.get("sheet"), headers.sense, findings)
    else:
        if sheet := options.get("sheet"):
            findings.warn(Code.NO_EFFECT, sheet.span, "a text file has no sheets", "Leave out `sheet`.")
        encoding = options["encoding"].text if "encoding" in options else None
        grid = read_delimited(data, table.path.text, encoding, headers.sense, findings)
    layout = headers.layout(grid, ignoring, findings)
    numeric = [
        column
        for meaning, columns in layout.columns.items()
        if not holds_words(meaning)
        for column in columns.values()
    ]
    errors = findings.errors
    rows = data_rows(grid, layout, numeric, declared, findings)
    if not rows and findings.errors > errors:
        raise Mistake
    if not rows:
        findings.warn(
            Code.NO_EFFECT,
            grid.span(layout.header, layout.names),
            "no row under this header was read",
            "Check the file.",
        )
    mark = _MARKS[options["decimal"].text] if "decimal" in options else None
    reader = RowReader(
        grid,
        layout,
        Speller(grid, rows, numeric, mark, vocabulary.currency, findings),
        vocabulary.periods,
        findings,
    )
    return (reader.block(_KINDS[table.kind], row, blank_cells) for row in rows)
