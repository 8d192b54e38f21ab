"""The one renderer of errors and warnings."""

from collections.abc import Sequence

from rich.cells import cell_len

from teablend_dsl.diagnostics import Diagnostic, Span
from teablend_dsl.diagnostics.phrases import plural, printable
from teablend_dsl.output.terminal.screen import Screen

MOST_SHOWN = 200
_EXCERPT = 70
_COLOURS = {"error": "red", "warning": "yellow", "note": "cyan"}


def show_diagnostics(screen: Screen, diagnostics: Sequence[Diagnostic]) -> None:
    shown = (
        diagnostics
        if len(diagnostics) <= MOST_SHOWN
        else sorted(diagnostics, key=lambda each: each.severity != "error")
    )
    for diagnostic in shown[:MOST_SHOWN]:
        colour = _COLOURS[diagnostic.severity]
        # Not wrapped, so that a message can be searched for and a place stays one link.
        screen.unwrapped(
            printable(f"{diagnostic.severity}[{diagnostic.code}]: {diagnostic.message}"), f"bold {colour}"
        )
        if diagnostic.span and diagnostic.severity == "note":
            screen.unwrapped(printable(f"  --> {diagnostic.span.place}"))
        elif diagnostic.span:
            _place(screen, "-->", diagnostic.span, colour)
        if diagnostic.other:
            _place(screen, "see", diagnostic.other, "cyan")
        screen.unwrapped(printable(f"  = {diagnostic.hint}"))
        screen.line()
    if len(diagnostics) > MOST_SHOWN:
        screen.line(f"{plural(len(diagnostics) - MOST_SHOWN, 'more message')}. `--json` lists them all.")


def _place(screen: Screen, lead: str, span: Span, colour: str) -> None:
    screen.unwrapped(printable(f"  {lead} {span.place}"))
    if not span.line or span.is_flag or not (span.origin.text or span.origin.cells):  # or of a saved plan
        return
    before, marked, after = _row_around(span) if span.in_table else _line_around(span)
    before = before if len(before) <= _EXCERPT // 2 + 10 else "..." + before[-_EXCERPT // 2 :]
    marked = marked[:_EXCERPT]
    room = max(0, _EXCERPT - len(before) - len(marked))
    after = after if len(after) <= room + 3 else after[:room] + "..."
    before, marked, after = (printable(part.replace("\t", "  ")) for part in (before, marked, after))
    gutter = f"{span.line:>5} | "
    screen.unwrapped((gutter + before + marked + after).rstrip())
    screen.unwrapped(
        " " * (len(gutter) - 2) + "| " + " " * cell_len(before) + "^" * max(1, cell_len(marked)), colour
    )


def _line_around(span: Span) -> tuple[str, str, str]:
    text = span.origin.text
    start = max(span.start - span.column + 1, span.start - 2 * _EXCERPT)
    rest = text[span.start : span.start + 3 * _EXCERPT].split("\n", 1)[0]
    return text[start : span.start], rest[: span.end - span.start], rest[span.end - span.start :]


def _row_around(span: Span) -> tuple[str, str, str]:
    row = (
        span.origin.cells[span.line - 1] if span.origin.cells and span.line <= len(span.origin.cells) else ()
    )
    columns = range(max(1, span.column - 8), max(span.column, min(len(row), span.column + 8)) + 1)
    cells = [span._replace(column=column).text[:_EXCERPT] for column in columns]
    at = span.column - columns[0]
    return (
        "".join(f"{cell} | " for cell in cells[:at]),
        cells[at],
        "".join(f" | {cell}" for cell in cells[at + 1 :]),
    )
